"""From the options of fixed sites to the fields of Settings that they fill."""

from collections.abc import Mapping
from typing import Any

from fairdistrict.geo.units import Units
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.sites import read_sites


def site_settings(units: Units, options: Mapping[str, Any]) -> dict[str, Any]:
    if options.get("sites") is None:
        return {}
    details = (options.get(f"sites_{detail}") for detail in ("column", "layer", "crs"))
    sites = read_sites(SideFile("sites", options["sites"], *details))
    return {"sites": sites, "k": len(sites) if options["k"] is None else options["k"]}
