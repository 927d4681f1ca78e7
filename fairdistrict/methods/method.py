"""What every method must answer: how its base is made, recorded, rebuilt, checked and drawn from."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.cluster.extent import largest_radii
from fairdistrict.cluster.lotteries.lottery import ticket_from_seed
from fairdistrict.errors import InputError, counted
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.trips import Trips
from fairdistrict.geo.units import Units
from fairdistrict.methods.odds import Odds, Sample
from fairdistrict.methods.stored import Stored
from fairdistrict.options.option import Decides

if TYPE_CHECKING:
    from fairdistrict.methods.settings import Settings
    from fairdistrict.methods.slate.slate import Slate


class Drawer(Protocol):
    def draw(self, tickets: Floats) -> Ints:
        """One plan for each ticket: each place's district, shape (tickets, places)."""


class Base(ABC):
    """All that a draw starts from: the classic plan, and the way to a lottery round it."""

    units: Units
    k: int
    slate: "Slate | None" = None
    """The list of all possible outcomes, where the lottery has one."""
    trips: Trips | None = None
    """Where the districts belong to fixed sites: those sites, and the trips to them."""

    @property
    @abstractmethod
    def classic(self) -> Plan: ...

    @property
    @abstractmethod
    def centers(self) -> list[str]:
        """In district order: the ids of the districts' central units, or the sites' names."""

    @abstractmethod
    def lottery(self, settings: "Settings") -> Drawer: ...

    @abstractmethod
    def record(self, settings: "Settings") -> dict[str, Any]:
        """The ``base`` of summary.json. With the input and the committed settings, it must decide every draw."""

    @abstractmethod
    def verify(self, settings: "Settings", stored: Stored) -> None:
        """Checks whatever of a stored base follows from the rest of it. This base was rebuilt from that one."""

    def verify_origin(self, settings: "Settings", stored: Stored) -> None:
        """Checks that the base was found as the record says, and not chosen by hand. This may take seconds."""
        stored.checks.skip("how the base was found", "the method gives no way to check it")

    @property
    def place_of_unit(self) -> Ints:
        """The place that each unit goes with."""
        return self.units.places.of_unit

    def plan(self, place_labels: Ints) -> Plan:
        """The plan of one draw."""
        return Plan(self.units, place_labels.astype(np.intp)[self.place_of_unit], range(1, self.k + 1))

    def for_settings(self, settings: "Settings") -> "Base":
        """This base, after the settings that are cheap to change, such as strikes."""
        return self

    def draw(self, settings: "Settings") -> Plan:
        """The fair plan that the seed picks."""
        ticket = ticket_from_seed(settings.drawing_seed, self.k)
        return self.plan(self.lottery(settings).draw(ticket[None])[0])

    def sample(self, settings: "Settings") -> Sample:
        return Sample(self, self.lottery(settings))

    @property
    def ball_radius(self) -> float:
        """Kilometers. Data that names no communities gets the paper's: balls of a quarter of the classic radius."""
        return self.classic.radius / 4

    def largest_radii(self, plans: Ints) -> Floats:
        """Each draw's ``radius``, for many draws at once."""
        return largest_radii(self.units.places.space, plans)

    def judged(self, plan: Plan) -> Plan:
        """A plan that someone else drew, as it is measured beside this base's own."""
        return plan

    def described(self, settings: "Settings") -> dict[str, Any]:
        """Further keys of summary.json, which say how the base was made."""
        return {}

    def files(self) -> dict[str, Callable[[], bytes]]:
        """What must be stored beside summary.json for the base to be rebuilt, by file name."""
        return {}

    def fingerprints(self) -> dict[str, str]:
        """Hashes of what does not decide the draw, but stands behind the method's own figures."""
        return {}

    def caveats(self, settings: "Settings", fair: Plan) -> Iterator[str]:
        """What is unusual about this base, or about this draw from it."""
        yield from ()

    def fine_print(self, settings: "Settings") -> Iterator[str]:
        """What holds for every result of this kind, and a reader must know before quoting it."""
        yield from ()


@dataclass(frozen=True)
class Method(ABC):
    name: str

    title: ClassVar[str]
    """For menus."""
    summary: ClassVar[str]
    """One line on how it works."""
    maps_called: ClassVar[str] = "maps"
    """Its outcomes, as in "a comparison with compact, equal-population maps"."""
    takes: ClassVar[Mapping[str, Any]] = {}
    """Of the options that not every method has, its own, each with its default."""
    committed: ClassVar[tuple[str, ...]] = ("k", "psi", "delta_km", "method", "solver")
    """The settings that are hashed with its base."""
    odds: ClassVar[type[Odds]] = Odds
    """How its chances are found: estimated, exact or counted."""
    uses_solver: ClassVar[bool] = False
    """Whether its classic plan is a k-center solver's, which the lower bound is about."""
    curve_draws: ClassVar[int] = 100
    """Draws behind each point of a trade-off curve."""
    file_names: ClassVar[tuple[str, ...]] = ()
    """Every name that its bases' ``files`` can have."""

    @abstractmethod
    def find_base(self, units: Units, settings: "Settings") -> Base: ...

    @abstractmethod
    def rebuild(self, units: Units, settings: "Settings", stored: Stored) -> Base | None:
        """The base of a record, with no search. If there can be none, None, and ``stored.checks`` says why."""

    def defaults(self, settings: "Settings") -> dict[str, Any]:
        """The values for those of its options that were not given."""
        return dict(self.takes)

    def check(self, settings: "Settings") -> None:
        """Refuses settings that the method cannot work with."""
        return

    def trips_in_use(self, settings: "Settings", trips: Trips) -> Trips:
        """The trips to the sites that get a district, where there are more sites than k."""
        return trips

    def why_not(self, option: str) -> str | None:
        """Its own words for refusing an option that it does not take."""
        return None

    def base_key(self, settings: "Settings") -> Hashable:
        """Settings with the same key share a base."""
        return self.name, settings.key(Decides.BASE)

    def stored_settings(self, stored: Stored, units: Units) -> dict[str, Any]:
        """The fields of Settings that a record holds in place of files, such as its sites or its maps."""
        return {}

    def verify_record(self, settings: "Settings", stored: Stored) -> None:
        """Checks what needs nothing but the record itself."""
        return

    def describe(self, settings: "Settings") -> str:
        """Its own settings in a few words, for captions."""
        return ""


def refuse_too_many_districts(units: Units, k: int) -> None:
    places = len(units.places)
    if k > places:
        raise InputError(
            f"k = {k} is more than the {counted(places, 'distinct inhabited place')} in this data. "
            f"Choose a k of at most {places:,}."
        )
