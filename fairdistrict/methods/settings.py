"""The choices behind one comparison."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from fairdistrict.cluster.solvers import solver_named
from fairdistrict.errors import InputError
from fairdistrict.geo.trips import Sites, Trips
from fairdistrict.geo.units import Units
from fairdistrict.methods import all_methods, method_named
from fairdistrict.methods.method import Method
from fairdistrict.options.lottery import DEFAULT_METHOD, EXAMPLE_SEED, PLAN, LotteryChoices
from fairdistrict.options.option import Decides
from fairdistrict.options.sites import SITE_FILES, SiteChoices
from fairdistrict.options.study import CHOICES, STUDY, is_given
from fairdistrict.read.roles.plans import GivenPlan
from fairdistrict.read.roles.slates import GivenSlate

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.given import GivenRules

OF_A_DRAFT = (
    *("seed", "pick", "seed_source", "strike", "strike_reason", "add_maps"),
    *("title", "organizer", "contact", "draws", "tally", "votes", "group"),
)
"""What may still change once a slate's maps are stored."""


@dataclass(frozen=True, eq=False)
class Origin:
    """The record that a slate's maps were taken from, which tells how they were first made."""

    record: Mapping[str, Any]

    @property
    def settings(self) -> dict[str, Any]:
        saving = ("format", "zones_only", "blocks", *(option.name for option in PLAN))
        return {name: value for name, value in self.record["settings"].items() if name not in (*OF_A_DRAFT, *saving)}


@dataclass(frozen=True, kw_only=True)
class Settings(LotteryChoices, SiteChoices):
    """The options' values, checked once, here, with the method's defaults filled in; and the side files, read."""

    sites: Sites | None = None
    """Those that get a district."""
    trips: Trips | None = None
    """The trips to the sites. They hold the sites too, which then need not be given."""
    current: GivenPlan | None = None
    slate: GivenSlate | None = None
    today: GivenPlan | None = None
    rules: "GivenRules | None" = None
    add_maps: GivenSlate | None = None
    origin: Origin | None = None

    def __post_init__(self) -> None:
        self._set({"method": self.method or DEFAULT_METHOD})
        for option in CHOICES:
            value = getattr(self, option.name)
            self._set({option.name: option.check(value) if is_given(value) else option.default})
        solver_named(self.solver)
        if self.psi is not None and self.delta_km is not None:
            raise InputError("Both psi and delta-km set the lottery's scale. Give only one of them.")
        if self.trips is not None:
            self._set({"sites": self.trips.sites})
        refuse_idle(self.algorithm, [name for name, value in vars(self).items() if is_given(value)])
        defaults = self.algorithm.defaults(self)
        self._set({name: value for name, value in defaults.items() if value is not None and vars(self)[name] is None})
        self.algorithm.check(self)
        if self.trips is not None and self.k < len(self.trips.sites):
            kept = self.algorithm.trips_in_use(self, self.trips)
            self._set({"trips": kept, "sites": kept.sites})

    def _set(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    @classmethod
    def of_those_taken(cls, method: str, **values: Any) -> "Settings":
        """Settings from a panel of controls, some of which the method has no use for."""
        idle = idle_options(method_named(method))
        return cls(method=method, **{name: value for name, value in values.items() if name not in idle})

    def with_method(self, method: str, **changes: Any) -> "Settings":
        """The same choices under another method, as far as it takes them."""
        values = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "method"}
        return self.of_those_taken(method, **values | changes)

    @property
    def algorithm(self) -> Method:
        """The method itself."""
        return method_named(self.method)

    @property
    def in_force(self) -> GivenPlan | None:
        """Today's map. With a current plan alone, that is it."""
        return self.today or self.current

    @property
    def given_maps(self) -> str | None:
        """The name of the file that a slate's maps came from, or None if they were searched for, now or earlier."""
        if self.origin:
            return self.origin.settings["slate"]
        return self.slate.name if self.slate else None

    @property
    def is_commitment(self) -> bool:
        """With neither a seed nor a pick nothing has been drawn yet, and the fair plan is only an example."""
        return self.seed is None and self.pick is None

    @property
    def drawing_seed(self) -> str:
        return EXAMPLE_SEED if self.seed is None else self.seed

    def trips_from(self, units: Units) -> Trips | None:
        """The trips to the sites, if there are any: straight lines, where none were given."""
        return self.trips or (Trips.straight(units, self.sites) if self.sites else None)

    def with_seed(self, seed: Any = None, pick: int | None = None) -> "Settings":
        return replace(self, seed=seed, pick=pick)

    def before_strikes(self) -> "Settings":
        """Without strikes and added maps, which can change with no new search."""
        return replace(self, strike=(), strike_reason=(), pick=None, add_maps=None)

    def key(self, step: Decides) -> Hashable:
        """All that decides this step, and those before it. Whatever was read from a file decides the base."""
        return tuple(value for name, value in vars(self).items() if name not in STUDY or STUDY[name].decides <= step)

    def recorded(self) -> dict[str, Any]:
        """The ``settings`` of summary.json, in which files appear by name."""
        values = {option.name: _as_json(getattr(self, option.name)) for option in CHOICES}
        values["seed"] = str(self.drawing_seed) if self.pick is None else None
        for name in ("sites", "current", "slate", "today", "rules"):
            file = getattr(self, name)
            values |= {name: None} if file is None else file.options
        values |= self.trips.options if self.trips else {}
        values |= {option.name: None for option in SITE_FILES if option.name not in values}
        earlier = self.origin.record["settings"].get("add_maps") if self.origin else None
        values["add_maps"] = self.add_maps.name if self.add_maps else earlier
        return values | (self.origin.settings if self.origin else {})


def idle_options(method: Method) -> set[str]:
    """The options that other methods take, and this one does not."""
    return {name for other in all_methods() for name in other.takes} - set(method.takes)


def refuse_idle(method: Method, given: Iterable[str]) -> None:
    idle = idle_options(method)
    for name in given:
        if name in idle:
            takers = " or ".join(other.name for other in all_methods() if name in other.takes)
            raise InputError(
                method.why_not(name)
                or f"{STUDY[name].flag} means nothing for the {method.name} method. "
                f"Leave it out, or use --method {takers}."
            )


def _as_json(value: Any) -> Any:
    return [_as_json(item) for item in value] if isinstance(value, tuple) else value
