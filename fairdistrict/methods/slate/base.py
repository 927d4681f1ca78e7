"""The base of a slate's draw: its maps and the strikes; and its chances, which are counts over the maps."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.caching import Memory, cached_property
from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.cluster.extent import best_member
from fairdistrict.cluster.groups import Groups
from fairdistrict.errors import counted, listing
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.method import Base
from fairdistrict.methods.odds import Odds, Sample
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate.adopting import TurnedAway, joined
from fairdistrict.methods.slate.maps import Maps
from fairdistrict.methods.slate.maps_file import MAPS_FILE, maps_file
from fairdistrict.methods.slate.rules.storing import RULES_FILE, rules_file, rules_record
from fairdistrict.methods.slate.slate import Making, Slate, number_ranges
from fairdistrict.methods.stored import Stored
from fairdistrict.methods.stored_sites import site_files, trips_fine_print
from fairdistrict.scores import Electorate
from fairdistrict.wording import percent

MOST_ADDED = 0.2
"""Whoever adds a greater share of the maps in the draw comes to own the lottery."""
FEW_MAPS = 20
"""With fewer different maps than this, whoever made or struck them has nearly chosen the outcome."""
LITTLE_CHANGE, MOSTLY_UNTOUCHED = 0.1, 0.5
"""Maps are nearly all alike if fewer of the people move from one to the next, or more of the districts stay."""


class MapDrawer:
    """Draws one of the maps, each as likely as any other."""

    def __init__(self, plans: Ints) -> None:
        self.plans = plans

    def draw(self, tickets: Floats) -> Ints:
        return self.plans[(tickets[:, 0, 0] * len(self.plans)).astype(int)]


class SlateBase(Base):
    slate: Slate

    def __init__(self, maps: Maps, settings: Settings, making: Making, additions: Memory | None = None) -> None:
        """``maps`` are without those that the settings add."""
        self._before_additions, self._settings, self.making = maps, settings, making
        self._additions = additions or Memory(2)
        given = settings.add_maps
        turned_away: Sequence[TurnedAway] = ()
        if given is not None:
            maps, turned_away = self._additions.recall(given, partial(joined, maps, given))
        self.units, self.k, self.maps, self.trips = maps.units, maps.k, maps, maps.trips
        self.slate = Slate(maps, settings.strike, making, turned_away)

    def for_settings(self, settings: Settings) -> "SlateBase":
        return SlateBase(self._before_additions, settings, self.making, self._additions)

    def judged(self, plan: Plan) -> Plan:
        return self.maps.book.judged(plan)

    @property
    def classic(self) -> Plan:
        return self.maps.plan(self.slate.classic)

    @cached_property
    def centers(self) -> list[str]:
        """Each classic district's most central inhabited unit; blank for an empty district."""
        if self.classic.names:
            return list(self.classic.names)
        places, inhabited = self.units.places, self.units.inhabited
        districts = Groups.from_labels(self.classic.labels[inhabited], self.k)
        members = [places.of_unit[inhabited[rows]] for rows in districts]
        return [
            self.units.ids[places.unit[best_member(places.space, each)[0]]] if len(each) else "" for each in members
        ]

    @property
    def ball_radius(self) -> float:
        # From map 1, since the classic map changes with the strikes.
        return self.maps.plan(1).radius / 4

    def plan(self, place_labels: Ints) -> Plan:
        return self.maps.book.plan(place_labels[self.place_of_unit])

    def draw(self, settings: Settings) -> Plan:
        return self.maps.plan(self.slate.drawn(settings.drawing_seed, settings.pick))

    def lottery(self, settings: Settings) -> MapDrawer:
        return MapDrawer(self.slate.in_draw(self.maps.place_labels))

    def sample(self, settings: Settings) -> Sample:
        drawer = self.lottery(settings)
        sample = Sample(self, drawer)
        sample.adopt(drawer.plans)
        return sample

    def largest_radii(self, plans: Ints) -> Floats:
        """``plans`` are the maps in the draw, whose radii are known."""
        return self.maps.radius[self.slate.rows]

    def record(self, settings: Settings) -> dict[str, Any]:
        record = {"maps": self.maps.hashes, "struck": self.slate.struck, "seed_source": settings.seed_source}
        return record | ({"sites": list(settings.sites.names)} if settings.sites else {})

    def verify(self, settings: Settings, stored: Stored) -> None:
        stored.checks.expect(
            "the copies of struck maps are struck too",
            stored.base["struck"] == self.slate.struck,
            f"A struck map's copies must be struck too, which makes these: {listing(self.slate.struck, 20)}.",
        )

    def verify_origin(self, settings: Settings, stored: Stored) -> None:
        stored.checks.note("how the maps were made", "a slate is judged by its maps, whoever made them")

    def described(self, settings: Settings) -> dict[str, Any]:
        maps, first_added = self.maps, len(self.maps) - len(self.maps.added) + 1
        keys = rules_record(maps.book) | {"columns_seen": self.columns_seen(settings), "making": asdict(self.making)}
        if maps.added:
            keys["added_maps"] = [
                {"map": number, "origin": name} for number, name in enumerate(maps.added, first_added)
            ]
        turned_away = self.slate.not_added(settings)
        return keys | ({"maps_not_added": turned_away} if turned_away else {})

    def columns_seen(self, settings: Settings) -> list[str]:
        """Every column, or file, that the search could see."""
        if settings.origin and "columns_seen" in settings.origin.record:
            return settings.origin.record["columns_seen"]
        if settings.given_maps:
            return []
        units, capacity = self.units, self.trips and self.trips.sites.options.get("capacity")
        # A bundled data set has its populations without anyone choosing their column.
        is_bundled = "population" not in units.source.columns and "population" in units.attributes.columns
        read = [*(["population"] if is_bundled else []), *units.source.columns.values(), *units.water.columns]
        plans = [given.name for given in (settings.current, settings.today) if given]
        chosen = [capacity] if capacity and isinstance(capacity, str) else []
        return sorted({*read, *plans, *chosen, *self.maps.book.columns_seen})

    def files(self) -> dict[str, Callable[[], bytes]]:
        files: dict[str, Callable[[], bytes]] = {MAPS_FILE: partial(maps_file, self.maps), **site_files(self.trips)}
        if self._settings.rules or self._settings.today:
            files[RULES_FILE] = partial(rules_file, self.units, self._settings)
        return files

    def fingerprints(self) -> dict[str, str]:
        today, trips = self._settings.today, self.trips
        hashes = {"today": today and today.plan.sha256, "trips": trips and trips.sha256}
        hashes["capacities"] = trips and trips.sites.capacity_sha256
        return {name: sha256 for name, sha256 in hashes.items() if sha256}

    def caveats(self, settings: Settings, fair: Plan) -> Iterator[str]:
        yield from self.making.warnings
        yield from self.maps.book.caveats()
        yield from self._additions_told(settings)
        if settings.given_maps:  # The search returns only valid maps.
            yield from self._faults()
            yield from self._likeness(settings)
        if self.slate.different < FEW_MAPS and self.k > 1:
            yield (
                f"The draw is among only {counted(self.slate.different, 'different map')}. With fewer than "
                f"{FEW_MAPS}, whoever makes or strikes the maps comes close to choosing the outcome."
            )

    def _additions_told(self, settings: Settings) -> Iterator[str]:
        yield from settings.add_maps.warnings if settings.add_maps else ()
        for each in self.slate.turned_away:
            yield f"Not added to the slate: {each.origin}, which {each.reason}."
        if self.slate.added_share > MOST_ADDED:
            added = [number for number in self.slate.remaining if self.maps.is_added[number - 1]]
            yield (
                f"Added maps ({number_ranges(added)}) are {percent(self.slate.added_share)} of the draw, which is more "
                "than a fifth. Whoever adds many maps owns the lottery."
            )

    def _faults(self) -> Iterator[str]:
        for fault, _, numbers in self.slate.faults():
            yield (
                f"Not valid by these rules, with {fault}, but kept in the draw: "
                f"{counted(len(numbers), 'map')} ({listing(numbers, 12)}). Other tools have other rules."
            )

    def _likeness(self, settings: Settings) -> Iterator[str]:
        if settings.current or settings.sites or self.k == 1 or len(self.slate.remaining) == 1:
            return  # There, likeness is the aim, or cannot be helped.
        moved, untouched = self.slate.step
        if moved < LITTLE_CHANGE or untouched >= MOSTLY_UNTOUCHED:
            yield (
                f"The maps are nearly all alike: from one to the next, {percent(moved)} of the people change district "
                f"and {percent(untouched)} of the districts are untouched. If they are consecutive steps of a chain, "
                "keep only every hundredth or so."
            )

    def fine_print(self, settings: Settings) -> Iterator[str]:
        yield (
            "A slate’s chances are exact counts over its maps. Unlike the paper’s, they are not bounded by distance, "
            "and they hold only for one draw from a seed that nobody chose."
        )
        checked = " The rules listed were checked, but no law was." if self.maps.book.written else ""
        if settings.given_maps:
            yield (
                f"However these maps were made, they are no sample of all lawful maps.{checked} Nothing here checks "
                "them against the Voting Rights Act or any state’s own rules."
            )
        else:
            yield (
                f"The maps come from a search, and are no sample of all lawful maps.{checked} The search checks "
                f"neither the Voting Rights Act nor any state’s own rules. {self._what_was_seen(settings)}"
            )
        if self.maps.added:
            yield "The added maps were made elsewhere, and nothing here knows what their makers saw."
        yield from trips_fine_print(self.trips)

    def _what_was_seen(self, settings: Settings) -> str:
        columns = self.columns_seen(settings)
        places = "where the units are" + (", the sites with their capacities, the trips" if self.trips else "")
        if not columns:
            return f"It sees neither race nor party, but only {places}."
        return (
            f"It saw {places}, and only these columns: {', '.join(columns)}. So it sees neither race nor party, "
            "unless one of those holds them."
        )


class CountedOdds(Odds):
    """Each count over all the maps is made once, so that a strike only takes the struck maps' share away."""

    exact = counted = True

    def __init__(self, sample: Sample, draws: int) -> None:
        assert sample.base.slate is not None
        self.slate, self.maps = sample.base.slate, sample.base.slate.maps
        super().__init__(sample, len(self.slate.rows))

    @property
    def status(self) -> str:
        return f"exact, counted over {counted(self.draws, 'map')}"

    @property
    def unit_plans(self) -> Ints:
        return self.slate.in_draw(self.maps.labels)

    @cached_property
    def neighbors(self) -> Floats:
        in_struck = self.base.units.neighbors.groups.times_split(self.maps.place_labels[self.slate.is_struck])
        return (self.maps.times_separated - in_struck) / self.draws

    def between_units(self, pairs: Ints, of_their_places: Floats) -> Floats:
        # A place goes with its first unit. Another tool's maps may part the others from it, so those are counted anew.
        places = self.base.units.places
        others = np.flatnonzero((places.unit[places.of_unit[pairs]] != pairs).any(axis=1))
        chances = of_their_places.copy()
        chances[others] = Groups.from_pairs(pairs[others]).times_split(self.unit_plans) / self.draws
        return chances

    def communities(self, communities: Communities) -> Floats:
        return np.where(communities.too_small, np.nan, (self.pieces(communities) > 1).mean(axis=0))

    def pieces(self, communities: Communities) -> Ints:
        return self.maps.pieces(communities)[self.slate.rows]

    def scores(self, communities: Communities, electorate: Electorate) -> pd.DataFrame:
        return self.maps.scores(communities, electorate).iloc[self.slate.rows].reset_index(drop=True)
