"""Takes a slate's maps one by one, from whatever source, and refuses those that do not belong together."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.plans import UNASSIGNED
from fairdistrict.geo.units import Units
from fairdistrict.limits import MAX_K, MAX_MAPS, MAX_SAMPLED_LABELS
from fairdistrict.read.roles.assignments import IdMatcher
from fairdistrict.read.roles.labels import natural
from fairdistrict.read.roles.units import id_text
from fairdistrict.read.table import as_names

NO_DISTRICT = re.compile(r"(?i)|zz+|na|n/a|nan|none|null|unassigned|-1")
"""A blank, the Census Bureau's ZZ, or what R and Python write for a missing value."""
PLACEHOLDERS = ("0", "99", "999", "9999")


@dataclass(frozen=True, eq=False)
class GivenSlate:
    """Maps that were read, not searched for."""

    name: str
    labels: Ints
    """Shape (maps, units): districts from 0 to k − 1, and −1 for an uninhabited unit that a map leaves out."""
    k: int
    own: bool
    """Whether it is a table like maps.csv.gz, with columns and districts numbered from 1. Its labels must stay."""
    district_names: tuple[tuple[str, ...], ...]
    """For each map, what the file calls its districts, in natural order, which is that of the labels."""
    map_names: tuple[str, ...]
    """Where each map was found: its file, column or line."""
    warnings: tuple[str, ...]
    options: dict[str, str | None]
    is_of_several_files: bool = False
    """Whether each map's name already says which file it came from."""

    @property
    def origins(self) -> tuple[str, ...]:
        """Where each map came from, in full."""
        if self.is_of_several_files:
            return self.map_names
        return (self.name,) if len(self.labels) == 1 else tuple(f"{self.name}: {name}" for name in self.map_names)


@dataclass(frozen=True, eq=False)
class Match:
    ids: pd.Series
    rows: Ints
    strangers: tuple[str, ...]
    """The ids that are no unit's."""
    ignores_zeros: bool


class Gathering:
    """The maps read so far. Each reader hands its maps to ``add``."""

    def __init__(self, units: Units, name: str) -> None:
        self.units, self.name = units, name
        self.matcher = IdMatcher(units)
        self.warnings: list[str] = []
        self.numbered_columns = False
        """Set by the reader of a table whose maps are headed 1, 2, and so on."""
        self._labels: list[Ints] = []
        self._districts: list[tuple[str, ...]] = []
        self._places: list[str] = []
        self._unmatched: dict[str, None] = {}
        self._last_match: Match | None = None
        self._names: dict[Any, str] = {}

    def check_count(self, maps: int) -> None:
        most = min(MAX_MAPS, MAX_SAMPLED_LABELS // len(self.units))
        if maps > most:
            raise InputError(
                f"There are more than {most:,} maps in {self.name}, the limit for this data. "
                "Keep fewer, such as every hundredth step of a chain."
            )

    def match(self, ids: pd.Series) -> Match:
        """An ensemble's files usually list the same ids, which are then matched only once."""
        if self._last_match is None or not self._last_match.ids.equals(ids):
            text = id_text(ids)
            rows, rescued = self.matcher.rows(text)
            self._last_match = Match(ids, rows, tuple(text[(rows < 0) & (text != "")]), bool(rescued.any()))
        return self._last_match

    def rows_of(self, ids: pd.Series) -> Ints:
        """Each id's unit, or −1. Whatever did not match exactly will be among the warnings."""
        match = self.match(ids)
        if match.ignores_zeros:
            self.warnings.append(f"Some ids in {self.name} were matched only by ignoring their leading zeros.")
        self._unmatched |= dict.fromkeys(match.strangers)
        return match.rows

    def add(self, place: str, rows: Ints, districts: Any) -> None:
        """A map, as a district for each of some units' rows. ``place`` says where it is, such as "column '3'"."""
        self.check_count(len(self._labels) + 1)
        title = f"Map {len(self._labels) + 1} of {self.name} ({place})"
        matched = rows >= 0
        rows = rows[matched]
        codes, names = self._coded(title, pd.Series(districts)[matched])
        labels = np.full(len(self.units), UNASSIGNED, np.int16)
        labels[rows] = codes
        self._check_units(title, labels, torn=rows[labels[rows] != codes])
        names = self._drop_placeholders(labels, names)
        if self._districts and len(names) != len(self._districts[0]):
            raise InputError(
                f"{title} has {counted(len(names), 'district')}, but map 1 ({self._places[0]}) has "
                f"{len(self._districts[0]):,}. All must have the same number: remove whichever is no map of this slate."
            )
        self._labels.append(labels)
        self._districts.append(names)
        self._places.append(place)

    def _coded(self, title: str, districts: pd.Series) -> tuple[Ints, tuple[str, ...]]:
        """Each row's district as a position among the districts' names."""
        try:
            codes, values = pd.factorize(districts)
        except TypeError:
            raise InputError(f"{title} gives a unit several districts. Give each one number or name.") from None
        texts = self._names_of(values.tolist())
        names = sorted({text for text in texts if not NO_DISTRICT.fullmatch(text)}, key=natural)
        if len(names) > MAX_K:
            raise InputError(f"{title} has {len(names):,} districts, over the limit of {MAX_K:,}. Is it a map?")
        position = {name: label for label, name in enumerate(names)}
        # A missing value has the code −1, which finds the last entry.
        labels = np.array([*(position.get(text, UNASSIGNED) for text in texts), UNASSIGNED])
        return labels[codes], tuple(names)

    def _drop_placeholders(self, labels: Ints, names: tuple[str, ...]) -> tuple[str, ...]:
        """Programs put water in a district 0 or 999. As in a single plan, it is none if nobody lives there."""
        for name in PLACEHOLDERS:
            is_in_sequence = 0 < int(name) <= len(names)
            if name not in names or is_in_sequence:
                continue
            label = names.index(name)
            if not (labels[self.units.inhabited] == label).any():
                labels[labels == label] = UNASSIGNED
                labels[labels > label] -= 1
                names = names[:label] + names[label + 1 :]
                self.warnings.append(f"Where nobody lives in a map's district {name}, it was taken to mean unassigned.")
        return names

    def _names_of(self, values: list[Any]) -> list[str]:
        if not self._names.keys() >= set(values):
            # A column with a blank in it is often written as floats, so 3.0 is district 3.
            texts = as_names(pd.Series(values, dtype=object)).str.replace(r"^(-?\d+)[.,]0$", r"\1", regex=True)
            self._names = dict(zip(values, texts, strict=True))
        return [self._names[value] for value in values]

    def _check_units(self, title: str, labels: Ints, torn: Ints) -> None:
        units = self.units
        if len(torn):
            raise InputError(
                f"{title} puts one unit in two districts: {listing(units.ids[np.unique(torn)])}. Keep one row for each."
            )
        missed = units.inhabited[labels[units.inhabited] == UNASSIGNED]
        if len(missed):
            strangers = f" These of its ids match no unit: {listing(self._unmatched, 3)}." if self._unmatched else ""
            raise InputError(
                f"{title} gives no district to {counted(len(missed), 'inhabited unit')}: {listing(units.ids[missed])}. "
                f"Every map must place everyone, so check that it was made for this data and these ids.{strangers}"
            )

    def finished(self, options: dict[str, str | None]) -> GivenSlate:
        if not self._labels:
            raise InputError(f"There are no maps in {self.name}. Give --slate at least one.")
        if self._unmatched:
            count = counted(len(self._unmatched), "id")
            self.warnings.append(f"{count} in {self.name} matched no unit: {listing(sorted(self._unmatched))}.")
        k = len(self._districts[0])
        numbers = tuple(str(number) for number in range(1, k + 1))
        own = self.numbered_columns and all(names == numbers for names in self._districts)
        warnings = tuple(dict.fromkeys(self.warnings))
        districts, places = tuple(self._districts), tuple(self._places)
        return GivenSlate(self.name, np.array(self._labels), k, own, districts, places, warnings, options)
