"""How a slate is taken from its record, and the checks that are made on the way."""

from typing import Any

import numpy as np

from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.units import Units
from fairdistrict.methods.method import Base
from fairdistrict.methods.settings import Origin, Settings
from fairdistrict.methods.slate.maps_file import MAPS_FILE
from fairdistrict.methods.slate.rules.storing import stored_rules
from fairdistrict.methods.slate.slate import winning_number
from fairdistrict.methods.stored import Stored
from fairdistrict.methods.stored_sites import recorded_sites, recorded_trips, verify_sites_file
from fairdistrict.read.roles.slates import GivenSlate, read_slate


def verify_record(settings: Settings, stored: Stored) -> None:
    """The draw needs only the maps' hashes, so the public can check it even where the maps are private."""
    checks, listed = stored.checks, stored.record["slate"]
    hashes, struck = stored.base["maps"], stored.base["struck"]
    asked = stored.record["settings"]["strike"]
    remaining = sorted(set(range(1, len(hashes) + 1)) - set(struck))
    if not checks.expect(
        "the number of maps and the strikes are those committed",
        listed["maps"] == len(hashes) and listed["struck"] == struck and set(asked) <= set(struck),
        "The record's number of maps, or its strikes, are not those of its base.",
    ):
        return
    if settings.pick is None:
        number = winning_number(remaining, settings.drawing_seed)
    else:
        number = settings.pick
        checks.note(f"that ball {number} was the one drawn", "only those who watched can vouch for a pick")
    checks.expect(
        f"the plan is map {number}, which is in the draw" + ("" if settings.pick else " and has the lowest hash"),
        number in remaining
        and stored.record["plan_sha256"] == hashes[number - 1]
        and listed["drawn"] == (None if settings.is_commitment else number),
        f"The record's seed or pick gives map {number}, which is struck or is not the plan that it names.",
    )


def stored_settings(stored: Stored, units: Units) -> dict[str, Any]:
    given = _stored_maps(stored, units)
    maps: dict[str, Any] = {"maps": len(stored.base["maps"])}
    if given:
        maps = {"slate": given, "maps": None, "protect": None, "origin": Origin(stored.record)}
    pick = stored.record["settings"]["pick"]
    if pick in stored.base["struck"]:
        stored.checks.differences.append(f"The record's pick, map {pick}, was struck.")
        maps["pick"] = None
    return maps | {"strike": stored.base["struck"]} | _stored_sites(stored, units) | stored_rules(stored, units)


def committed_base(base: Base, settings: Settings, stored: Stored) -> Base | None:
    """The base that was made from the maps beside a record, with its strikes, if those are the committed maps."""
    assert base.slate is not None
    changed = np.flatnonzero(np.array(base.slate.maps.hashes) != np.array(stored.base["maps"])) + 1
    problem = f"These maps of {MAPS_FILE} are not those that were committed: {listing(changed)}."
    is_whole = stored.checks.expect(f"every cell of {MAPS_FILE}", len(changed) == 0, problem)
    # Without the trips, straight lines stand in, so that all that does not rest on trips is still recounted.
    return base.for_settings(settings) if is_whole else None


def _stored_sites(stored: Stored, units: Units) -> dict[str, Any]:
    """The record's sites, with their trips if those are at hand."""
    if "sites" not in stored.base:
        return {}
    sites, fingerprints = recorded_sites(stored), stored.record["fingerprints"]
    stored.checks.expect(
        "the sites are those committed, with the capacities that were fingerprinted",
        list(sites.names) == stored.base["sites"] and sites.capacity_sha256 == fingerprints.get("capacities"),
        "The record's sites or their capacities are not those that its slate was made for.",
    )
    verify_sites_file(stored, sites)
    return {"sites": sites, "trips": recorded_trips(stored, units, sites, fingerprints["trips"])}


def _stored_maps(stored: Stored, units: Units) -> GivenSlate | None:
    """The maps beside a record, if they are there and have its shape."""
    checks, file = stored.checks, stored.find(MAPS_FILE)
    if file is None:
        checks.skip(
            "the maps, and every figure counted from them", f"{MAPS_FILE} is not beside the record. Put it there"
        )
        return None
    try:
        given = read_slate(units, file)
    except InputError as error:
        checks.differences.append(f"{MAPS_FILE} is not the file that was committed. {error}")
        return None
    count, k = len(stored.base["maps"]), stored.record["settings"]["k"]
    if not given.own or given.labels.min() < 0 or (len(given.labels), given.k) != (count, k):
        checks.differences.append(
            f"{MAPS_FILE} is not the file that was committed, which gives every unit a district from 1 to {k} in "
            f"each of {counted(count, 'map')}."
        )
        return None
    return given
