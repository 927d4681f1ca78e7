"""From the options of fixed sites to the fields of Settings that they fill."""

from collections.abc import Mapping
from typing import Any

from fairdistrict.geo.units import Units
from fairdistrict.options.sites import SITE_FILES
from fairdistrict.read.roles.site_options import read_site_options


def site_settings(units: Units, options: Mapping[str, Any]) -> dict[str, Any]:
    trips = read_site_options(units, **{option.name: options.get(option.name) for option in SITE_FILES})
    if trips is None:
        return {}
    return {"trips": trips, "k": len(trips.sites) if options["k"] is None else options["k"]}
