"""The slate as a method: its options, and how its maps are found, read, or taken from a record."""

from dataclasses import fields
from typing import Any, ClassVar

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError, counted
from fairdistrict.geo.trips import Sites
from fairdistrict.geo.units import Units
from fairdistrict.methods.method import Base, Method
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate import records
from fairdistrict.methods.slate.adopting import adopted_labels
from fairdistrict.methods.slate.base import SlateBase
from fairdistrict.methods.slate.maps import Maps
from fairdistrict.methods.slate.maps_file import MAPS_FILE
from fairdistrict.methods.slate.odds import CountedOdds
from fairdistrict.methods.slate.previews import announce
from fairdistrict.methods.slate.search import Rules, search_slate
from fairdistrict.methods.slate.zones import ZoneMaps, adopted_zones
from fairdistrict.methods.slate.zoning import Limits, search_zones
from fairdistrict.methods.stored import Stored
from fairdistrict.methods.stored_sites import CREDIT_FILE, TRIPS_FILE
from fairdistrict.options.lottery import DEFAULT_MAPS, DEFAULT_MAX_SPREAD
from fairdistrict.options.sites import DEFAULT_MAX_DETOUR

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
        **dict.fromkeys(["sites", "trips", "min_fill", "max_fill", "max_detour", "max_trip"]),
    }
    committed = ("k", "method")
    odds = CountedOdds
    file_names = (MAPS_FILE, TRIPS_FILE, CREDIT_FILE)

    def why_not(self, option: str) -> str | None:
        if option in ("psi", "delta_km"):
            return "A slate has no scale: its chances are counted over its maps. Leave out --psi and --delta-km."
        return None

    def defaults(self, settings: Settings) -> dict[str, Any]:
        values = {name: value for name, value in self.takes.items() if not (settings.slate and name in OF_THE_SEARCH)}
        if settings.sites:
            values["max_detour"] = DEFAULT_MAX_DETOUR
        if settings.sites and settings.sites.capacity:
            values |= {"max_spread": None, "min_fill": 0.0, "max_fill": 1.0}
        return values

    def check(self, settings: Settings) -> None:
        if settings.pick is not None and settings.seed is not None:
            raise InputError("Both --seed and --pick say which map is drawn. Give only one of them.")
        if settings.sites:
            _check_sites(settings, settings.sites)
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
        trips = settings.trips_from(units)
        if settings.slate:
            if trips:
                labels = adopted_zones(trips, settings.slate, _limits(settings))
            else:
                labels = adopted_labels(units, settings.slate, current)
            return self._base(units, labels, settings, settings.slate.warnings)
        assert settings.maps and settings.protect
        rules = Rules(settings.k, settings.maps, settings.max_spread or 0.0, settings.protect, current)
        if trips:
            found = search_zones(trips, rules, _limits(settings), announce)
        else:
            found = search_slate(units, rules, announce)
        return self._base(units, found.maps, settings, found.warnings)

    def _base(self, units: Units, labels: Ints, settings: Settings, warnings: tuple[str, ...]) -> SlateBase:
        current = settings.current.plan if settings.current else None
        trips, max_spread = settings.trips_from(units), settings.max_spread or 0.0
        if trips:
            return SlateBase(ZoneMaps(trips, labels, max_spread, _limits(settings), current), warnings)
        return SlateBase(Maps(units, labels, settings.k, max_spread, current), warnings)

    def verify_record(self, settings: Settings, stored: Stored) -> None:
        records.verify_record(settings, stored)

    def stored_settings(self, stored: Stored, units: Units) -> dict[str, Any]:
        return records.stored_settings(stored, units)

    def rebuild(self, units: Units, settings: Settings, stored: Stored) -> Base | None:
        if settings.slate is None:
            return None
        return records.committed_base(self._base(units, settings.slate.labels, settings, ()), settings, stored)

    def describe(self, settings: Settings) -> str:
        if settings.slate:
            return f"maps from {settings.slate.name}"
        assert settings.maps
        if settings.max_fill is not None:
            limits = [f"sites {(settings.min_fill or 0) * 100:g}% to {settings.max_fill * 100:g}% full"]
        else:
            limits = [f"spread at most {settings.max_spread * 100:g}%" if settings.max_spread else "within one person"]
        if settings.max_detour is not None:
            limits.append(f"detour at most {settings.max_detour * 100:g}%")
        if settings.max_trip is not None:
            limits.append(f"no trip over {settings.max_trip:g} {settings.trips.unit if settings.trips else 'km'}")
        return f"{counted(settings.maps, 'map')}, {', '.join(limits)}, protecting {settings.protect}"


def _limits(settings: Settings) -> Limits:
    given = {limit.name: getattr(settings, limit.name) for limit in fields(Limits)}
    return Limits(**{name: value for name, value in given.items() if value is not None})


def _check_sites(settings: Settings, sites: Sites) -> None:
    if settings.k != len(sites):
        raise InputError(
            f"A slate has a zone for each of the {counted(len(sites), 'site')}, not {settings.k:,}. Leave out k, or "
            "remove sites from their file. Under carve or shift, a smaller k says which to keep."
        )
    if sites.capacity_fault:
        raise InputError(f"{sites.capacity_fault} To do without capacities, pass --capacity ''.")
    if settings.min_fill is None and settings.max_fill is None:
        return
    if sites.capacity is None:
        raise InputError(
            "--min-fill and --max-fill are shares of capacities, and the sites have none. Give --capacity a column "
            "or a number, or leave them out."
        )
    if settings.max_spread is not None:
        raise InputError(
            "--max-spread means nothing where sites have capacities. Use --min-fill and --max-fill, or else do "
            "without capacities with --capacity ''."
        )
    limits = _limits(settings)
    if limits.min_fill > limits.max_fill:
        raise InputError(f"--min-fill {limits.min_fill:g} is above --max-fill {limits.max_fill:g}. Lower it.")
