"""The slate as a method: its options, and how its maps are found, read, or taken from a record."""

from typing import Any, ClassVar

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.units import Units
from fairdistrict.methods.method import Base, Method, refuse_too_many_districts
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate.adopting import adopted_labels
from fairdistrict.methods.slate.base import SlateBase
from fairdistrict.methods.slate.maps import Maps
from fairdistrict.methods.slate.maps_file import MAPS_FILE
from fairdistrict.methods.slate.odds import CountedOdds
from fairdistrict.methods.slate.previews import announce
from fairdistrict.methods.slate.search import Rules, search_slate
from fairdistrict.methods.slate.slate import winning_number
from fairdistrict.methods.stored import Stored
from fairdistrict.options.lottery import DEFAULT_MAPS, DEFAULT_MAX_SPREAD
from fairdistrict.read.roles.slates import GivenSlate, read_slate

OF_THE_SEARCH = ("maps", "protect")
"""The options that mean nothing once the maps are given."""


class SlateMethod(Method):
    title = "Slate of published maps"
    summary = "One map is drawn from a published list, each connected and within a population limit"
    maps_called = "a slate’s maps"
    takes: ClassVar = {
        "maps": DEFAULT_MAPS,
        "max_spread": DEFAULT_MAX_SPREAD,
        "protect": "both",
        **dict.fromkeys(["current", "slate", "strike", "pick"]),
    }
    committed = ("k", "method")
    odds = CountedOdds
    file_names = (MAPS_FILE,)

    def why_not(self, option: str) -> str | None:
        if option in ("psi", "delta_km"):
            return "A slate has no scale: its chances are counted over its maps. Leave out --psi and --delta-km."
        return None

    def defaults(self, settings: Settings) -> dict[str, Any]:
        return {name: value for name, value in self.takes.items() if not (settings.slate and name in OF_THE_SEARCH)}

    def check(self, settings: Settings) -> None:
        if settings.pick is not None and settings.seed is not None:
            raise InputError("Both --seed and --pick say which map is drawn. Give only one of them.")
        if settings.slate is None:
            return self._check_numbers(settings)
        for name in OF_THE_SEARCH:
            if getattr(settings, name) is not None:
                raise InputError(f"--{name} steers the search, and --slate searches for nothing. Leave one out.")
        if settings.k not in (None, settings.slate.k):
            raise InputError(
                f"The maps of {settings.slate.name} have {counted(settings.slate.k, 'district')}, and here there are "
                f"{settings.k:,}. Use maps with as many districts as the plan, the sites or -k."
            )

    def _check_numbers(self, settings: Settings) -> None:
        """Before the search, so that a slip of the finger does not cost a minute."""
        assert settings.maps is not None
        if max([*settings.strike, settings.pick or 1]) > settings.maps:
            raise InputError(f"The slate has {counted(settings.maps, 'map')}. Strike and pick numbers up to that.")
        if settings.pick in settings.strike:
            raise InputError(f"Map {settings.pick} was struck. Pick one that is still in the draw.")
        if len(settings.strike) == settings.maps:
            raise InputError("That strikes every map, and leaves none to draw. Strike fewer.")

    def find_base(self, units: Units, settings: Settings) -> Base:
        current = settings.current.plan if settings.current else None
        if settings.slate:
            return self._base(units, adopted_labels(units, settings.slate, current), settings, settings.slate.warnings)
        refuse_too_many_districts(units, settings.k)
        assert settings.maps and settings.protect and settings.max_spread is not None
        rules = Rules(settings.k, settings.maps, settings.max_spread, settings.protect, current)
        found = search_slate(units, rules, announce)
        return self._base(units, found.maps, settings, found.warnings)

    def _base(self, units: Units, labels: Ints, settings: Settings, warnings: tuple[str, ...]) -> SlateBase:
        assert settings.max_spread is not None
        current = settings.current.plan if settings.current else None
        return SlateBase(Maps(units, labels, settings.k, settings.max_spread, current), warnings)

    def verify_record(self, settings: Settings, stored: Stored) -> None:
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
            checks.skip(f"that ball {number} was the one drawn", "only those who watched can vouch for a pick")
        checks.expect(
            f"the plan is map {number}, which is in the draw" + ("" if settings.pick else " and has the lowest hash"),
            number in remaining
            and stored.record["plan_sha256"] == hashes[number - 1]
            and listed["drawn"] == (None if settings.is_commitment else number),
            f"The record's seed or pick gives map {number}, which is struck or is not the plan that it names.",
        )

    def stored_settings(self, stored: Stored, units: Units) -> dict[str, Any]:
        given = _stored_maps(stored, units)
        maps: dict[str, Any] = {"maps": len(stored.base["maps"])}
        if given:
            maps = {"slate": given, "maps": None, "protect": None}
        pick = stored.record["settings"]["pick"]
        if pick in stored.base["struck"]:
            stored.checks.differences.append(f"The record's pick, map {pick}, was struck.")
            maps["pick"] = None
        return maps | {"strike": stored.base["struck"]}

    def rebuild(self, units: Units, settings: Settings, stored: Stored) -> Base | None:
        if settings.slate is None:
            return None
        base = self._base(units, settings.slate.labels, settings, ())
        changed = np.flatnonzero(np.array(base.maps.hashes) != np.array(stored.base["maps"])) + 1
        problem = f"These maps of {MAPS_FILE} are not those that were committed: {listing(changed)}."
        is_whole = stored.checks.expect(f"every cell of {MAPS_FILE}", len(changed) == 0, problem)
        return base.under(settings) if is_whole else None

    def describe(self, settings: Settings) -> str:
        if settings.slate:
            return f"maps from {settings.slate.name}"
        assert settings.maps and settings.max_spread is not None
        limit = f"spread at most {settings.max_spread * 100:g}%" if settings.max_spread else "within one person"
        return f"{counted(settings.maps, 'map')}, {limit}, protecting {settings.protect}"


def _stored_maps(stored: Stored, units: Units) -> GivenSlate | None:
    """The maps beside a record, if they are there and have its shape."""
    checks, file = stored.checks, stored.find(MAPS_FILE)
    if file is None:
        checks.skip("the maps, and every figure counted from them", f"{MAPS_FILE} is not beside the record")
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
