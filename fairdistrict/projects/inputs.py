"""A project's inputs, and reading them.

Inputs go by the names of the options of ``load`` and of fixed sites, with ``data`` for the input itself. They come from
visitors, so a file is always an Upload, and a text is never opened as a path.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from fairdistrict.caching import Memory
from fairdistrict.errors import InputError, listing
from fairdistrict.geo.trips import Trips
from fairdistrict.geo.units import Units
from fairdistrict.methods.method import Base
from fairdistrict.methods.settings import Settings
from fairdistrict.options.reading import READING
from fairdistrict.options.sites import SITE_FILES
from fairdistrict.read.columns import named
from fairdistrict.read.load import Input, read_input, read_units, with_plan_column
from fairdistrict.read.options import NO_COLUMN, ReadOptions
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.site_options import read_site_options
from fairdistrict.read.sources.areas import Area, areas_of
from fairdistrict.read.sources.congress import is_plan_name
from fairdistrict.read.sources.datasets import catalog, dataset_state
from fairdistrict.read.table import Upload
from fairdistrict.study import school_example
from fairdistrict.study.prepared import adopt_centers
from fairdistrict.study.workbench import Workbench

Value = TypeVar("Value")
Inputs = Mapping[str, Any]

OF_UNITS = ("data", "area", "congress", *(option.name for option in READING))
"""``area`` is a county, city or school district to keep, and ``congress`` a ready-made plan to add as a column."""
OF_SITES = tuple(option.name for option in SITE_FILES)
FILES = ("join", "within", "sites", "roads", "distances")
FILES_OR_NAMES = ("data", "communities")
OF_COLUMNS = ("population", "blank_population", "communities", "community_column", "community_layer", "community_crs")
SLATE_METHOD = "slate"


class NoSlateYet(InputError):
    def __init__(self, k: int) -> None:
        super().__init__(f"No slate has been made for this data under your rules, with {k:,} districts.")
        self.k = k


class NoSearchWorkbench(Workbench):
    """A search takes minutes, so only a button may start one. This has the one slate that it is given, or none."""

    def __init__(self, units: Units, slate: Base | None = None) -> None:
        super().__init__(units)
        self._slate = slate

    def base(self, settings: Settings) -> Base:
        if self._slate is not None and settings.method == SLATE_METHOD:
            return self._slate.for_settings(settings)
        if settings.maps is not None:
            raise NoSlateYet(settings.k)
        return super().base(settings)


@dataclass(frozen=True, eq=False)
class Data:
    bench: Workbench
    trips: Trips | None = None
    """To every site, open or not."""

    @property
    def units(self) -> Units:
        return self.bench.units


_public = Memory(5)
"""Shared by all visitors, and so only ever for data that nobody uploaded."""
_public_in_use: WeakValueDictionary[Hashable, Workbench] = WeakValueDictionary()
"""A visitor's slate keeps its data alive, and must not lose it to a second copy."""


def public_bench(name: str) -> Workbench:
    def find() -> Workbench:
        bench = _public_in_use.get(name)
        if bench is None:
            bench = NoSearchWorkbench(read_units(name, ReadOptions()))
            adopt_centers(bench)
        return _public_in_use.setdefault(name, bench)

    return _public.recall(name, find)


def is_example(inputs: Inputs) -> bool:
    """Whether they stand for the made-up schools."""
    return "data" not in inputs and "sites" not in inputs


def listed_name(inputs: Inputs) -> str | None:
    """The name of the data set in the catalog, if they ask for one just as it is."""
    return inputs["data"] if set(inputs) == {"data"} and inputs["data"] in catalog() else None


def check_inputs(inputs: Inputs) -> None:
    """For inputs that were read from a file, and so may hold anything."""
    for name, value in inputs.items():
        if name == "closed":
            fits = isinstance(value, list) and all(isinstance(each, str) for each in value)
        elif name in FILES:
            fits = isinstance(value, Upload)
        else:
            fits = isinstance(value, (str, Upload) if name in FILES_OR_NAMES else str) and name in OF_UNITS + OF_SITES
        if not fits:
            raise InputError(f"The project’s {listing([name])} is no file in it, and no setting. Use an unedited copy.")


class Reader:
    """Remembers each stage, so that choosing another column does not read a file again.

    It remembers refusals too, so that a download that failed is not tried again at every click.
    """

    def __init__(self) -> None:
        self._tables, self._benches, self._trips = Memory(1), Memory(3), Memory(2)
        self._refusals: dict[Hashable, str] = {}

    def try_again(self) -> None:
        self._refusals.clear()

    def data(self, inputs: Inputs) -> Data:
        if is_example(inputs):
            return _public.recall(None, _example)
        bench, sites = self.bench(inputs), _among(inputs, OF_SITES)
        if "sites" not in sites:
            return Data(bench)
        key = (bench, *sites.items())
        return self._recall(self._trips, key, lambda: Data(bench, read_site_options(bench.units, **sites)))

    def bench(self, inputs: Inputs) -> Workbench:
        chosen = _among(inputs, OF_UNITS)
        if name := listed_name(chosen):
            return public_bench(name)
        return self._recall(self._benches, tuple(chosen.items()), lambda: NoSearchWorkbench(self._units(chosen)))

    def table(self, inputs: Inputs) -> Input:
        """The rows, chosen and joined, before their population and communities are."""
        chosen = _among(inputs, tuple(name for name in OF_UNITS if name not in (*OF_COLUMNS, "congress")))
        return self._recall(self._tables, tuple(chosen.items()), lambda: _table(chosen))

    def _units(self, inputs: Inputs) -> Units:
        opened = self.table(inputs)
        column = inputs.get("communities")
        if isinstance(column, str) and column != NO_COLUMN:
            found = named(list(opened.table.frame.columns), column, "--communities", opened.table.name)
            inputs = {**inputs, "communities": found}
        units = opened.units(read_options(inputs), side_file(inputs, "communities", "community"))
        if "congress" not in inputs:
            return units
        if not is_plan_name(inputs["congress"]):
            raise InputError(f"There is no ready-made plan {inputs['congress']!r}. Choose the place again.")
        return with_plan_column(units, inputs["congress"], "CD119")

    def _recall(self, memory: Memory, key: Hashable, make: Callable[[], Value]) -> Value:
        if (memory, key) in self._refusals:
            raise InputError(self._refusals[memory, key])
        try:
            return memory.recall(key, make)
        except InputError as error:
            self._refusals = {(memory, key): str(error)}
            raise


def read_options(inputs: Inputs) -> ReadOptions:
    return ReadOptions(**{option.name: inputs.get(option.name) for option in fields(ReadOptions)})


def side_file(values: Mapping[str, Any], name: str, kind: str | None = None) -> SideFile | None:
    """``values[name]``, with what they say about reading it."""
    kind = kind or name
    details = (values.get(f"{kind}_{detail}") for detail in ("column", "layer", "crs"))
    return SideFile(kind, values[name], *details) if name in values else None


def _among(inputs: Inputs, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: inputs[name] for name in names if name in inputs}


def _table(inputs: Inputs) -> Input:
    source = inputs.get("data")
    within: SideFile | Area | None = side_file(inputs, "within")
    if not isinstance(source, Upload):
        state = dataset_state(str(source))  # It refuses any text but the name of a data set.
        if within and "area" in inputs:
            raise InputError("Both a place and an area to keep are chosen. Remove the file, or choose the whole state.")
        within = _area(state, inputs["area"]) if "area" in inputs else within
        if source not in catalog() and not within:
            raise InputError("For blocks, choose a county, city or school district, and press Go again.")
    return read_input(inputs["data"], read_options(inputs), side_file(inputs, "join"), within)


def _area(state: str, name: str) -> Area:
    problems: list[str] = []
    for area in areas_of(state, problems):
        if area.name == name:
            return area
    raise InputError(" ".join([f"No county, city or school district called {name!r} was found.", *problems[:1]]))


def _example() -> Data:
    units = school_example.example_units()
    return Data(NoSearchWorkbench(units), school_example.example_trips(units))
