"""The base of a slate's draw: its maps, and the strikes."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.cluster.extent import best_member
from fairdistrict.cluster.groups import Groups
from fairdistrict.errors import counted, listing
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.method import Base
from fairdistrict.methods.odds import Sample
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate.maps import Maps
from fairdistrict.methods.slate.maps_file import MAPS_FILE, maps_file
from fairdistrict.methods.slate.slate import Slate
from fairdistrict.methods.stored import Stored
from fairdistrict.methods.stored_sites import site_files, trips_fine_print
from fairdistrict.wording import percent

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

    def __init__(self, maps: Maps, warnings: Sequence[str] = (), strikes: Sequence[int] = ()) -> None:
        self.units, self.k, self.maps, self.trips = maps.units, maps.k, maps, maps.trips
        self.warnings, self.slate = tuple(warnings), Slate(maps, strikes)

    def for_settings(self, settings: Settings) -> "SlateBase":
        return SlateBase(self.maps, self.warnings, settings.strike)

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
        return self.maps.plan_of(place_labels[self.place_of_unit])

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

    def files(self) -> dict[str, Callable[[], bytes]]:
        return {MAPS_FILE: partial(maps_file, self.maps), **site_files(self.trips)}

    def fingerprints(self) -> dict[str, str]:
        return self.maps.fingerprints()

    def caveats(self, settings: Settings, fair: Plan) -> Iterator[str]:
        yield from self.warnings
        yield from self.maps.caveats()
        if settings.slate:  # The search returns only valid maps.
            yield from self._faults()
            yield from self._likeness(settings)
        if self.slate.different < FEW_MAPS and self.k > 1:
            yield (
                f"The draw is among only {counted(self.slate.different, 'different map')}. With fewer than "
                f"{FEW_MAPS}, whoever makes or strikes the maps comes close to choosing the outcome."
            )

    def _faults(self) -> Iterator[str]:
        for fault, numbers in self.slate.faults().items():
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
        if settings.slate:
            yield (
                "However these maps were made, they are no sample of all lawful maps. Nothing here checks them "
                "against the Voting Rights Act or any state’s own rules."
            )
        else:
            yield (
                "The maps come from a search, and are no sample of all lawful maps. It sees neither race nor party, "
                "and checks neither the Voting Rights Act nor any state’s own rules."
            )
        yield from trips_fine_print(self.trips)
