"""The slate as a method: its options, and how its maps are found, read, or taken from a record."""

from dataclasses import asdict
from typing import Any, ClassVar

from fairdistrict.errors import InputError, counted
from fairdistrict.geo.trips import Sites
from fairdistrict.geo.units import Units
from fairdistrict.methods.method import Base, Method
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate import records
from fairdistrict.methods.slate.adopting import adopted_labels
from fairdistrict.methods.slate.base import CountedOdds, SlateBase
from fairdistrict.methods.slate.maps import Maps
from fairdistrict.methods.slate.maps_file import MAPS_FILE
from fairdistrict.methods.slate.rules.book import Rulebook
from fairdistrict.methods.slate.rules.storing import RULES_FILE
from fairdistrict.methods.slate.search import search_slate
from fairdistrict.methods.slate.slate import Making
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
        **dict.fromkeys(["current", "slate", "strike", "pick", "rules", "today", "add_maps", "strike_reason"]),
        **dict.fromkeys(["sites", "trips", "min_fill", "max_fill", "max_detour", "max_trip"]),
    }
    committed = ("k", "method")
    odds = CountedOdds
    file_names = (MAPS_FILE, TRIPS_FILE, CREDIT_FILE, RULES_FILE)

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
        # A record's limit is what it says, even where its rules are not at hand to show why it has none.
        if settings.origin and settings.origin.record.get("rules_sha256"):
            values["max_spread"] = None
        if settings.rules and settings.rules.replace_default_spread:
            values["max_spread"] = None
        return values

    def check(self, settings: Settings) -> None:
        if settings.pick is not None and settings.seed is not None:
            raise InputError("Both --seed and --pick say which map is drawn. Give only one of them.")
        if settings.sites:
            _check_sites(settings, settings.sites)
        for given in (settings.slate, settings.add_maps):
            if given is not None and settings.k not in (None, given.k):
                raise InputError(
                    f"The maps of {given.name} have {counted(given.k, 'district')}, and here there are "
                    f"{settings.k:,}. Use maps with as many districts as the plan, the sites or -k."
                )
        if settings.slate is None and settings.add_maps is None:
            self._check_numbers(settings)
        for name in OF_THE_SEARCH if settings.slate else ():
            if getattr(settings, name) is not None:
                raise InputError(f"--{name} steers the search, and --slate searches for nothing. Leave one out.")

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
        book = Rulebook.of(units, settings)
        plain = settings.before_strikes()
        if settings.slate is None:
            assert settings.maps and settings.protect
            found = search_slate(book, settings.maps, settings.protect)
            gains = {name: list(map(asdict, each)) for name, each in found.slack_gains.items()}
            maps = Maps(book.settled(found.maps, found.fewest_cuts), found.maps)
            return SlateBase(maps, plain, Making(found.warnings, gains))
        if settings.origin is None:
            labels = adopted_labels(book, settings.slate)
            return SlateBase(Maps(book.settled(labels), labels), plain, Making(settings.slate.warnings))
        record, labels = settings.origin.record, settings.slate.labels
        added = [each["origin"] for each in record.get("added_maps", ())]
        maps = Maps(book.settled(labels[: len(labels) - len(added)]), labels, added)
        return SlateBase(maps, plain, Making(**record.get("making", {})))

    def verify_record(self, settings: Settings, stored: Stored) -> None:
        records.verify_record(settings, stored)

    def stored_settings(self, stored: Stored, units: Units) -> dict[str, Any]:
        return records.stored_settings(stored, units)

    def rebuild(self, units: Units, settings: Settings, stored: Stored) -> Base | None:
        if settings.slate is None:
            return None
        return records.committed_base(self.find_base(units, settings), settings, stored)

    def describe(self, settings: Settings) -> str:
        if settings.given_maps:
            return f"maps from {settings.given_maps}"
        made = settings.recorded() if settings.origin else vars(settings)
        limits = [f"under {settings.rules.name}"] if settings.rules else []
        if settings.max_fill is not None:
            limits.append(f"sites {(settings.min_fill or 0) * 100:g}% to {settings.max_fill * 100:g}% full")
        if settings.max_spread is not None:
            limits.append(
                f"spread at most {settings.max_spread * 100:g}%" if settings.max_spread else "within one person"
            )
        if settings.max_detour is not None:
            limits.append(f"detour at most {settings.max_detour * 100:g}%")
        if settings.max_trip is not None:
            limits.append(f"no trip over {settings.max_trip:g} {settings.trips.unit if settings.trips else 'km'}")
        return f"{counted(made['maps'], 'map')}, {', '.join(limits)}, protecting {made['protect']}"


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
    if (settings.min_fill or 0) > (settings.max_fill or 0):
        raise InputError(f"--min-fill {settings.min_fill:g} is above --max-fill {settings.max_fill:g}. Lower it.")
