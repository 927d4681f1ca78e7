"""Who lives in each unit, as far as scores ask: two parties' votes, and groups of people."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fairdistrict.cluster.arrays import Floats
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.units import Units
from fairdistrict.read.columns import named
from fairdistrict.read.roles.units import column_values

VOTE_SHARE = "vote_share"
ROUNDING = 1e-9
MOST_EXCESS = 0.01
"""Published estimates, such as of citizens by precinct, put a part a hair above its whole in many units. That is only
warned of, while all the excess together is no more than this share of the whole."""


@dataclass(frozen=True, eq=False)
class Votes:
    """Two parties' columns, and each unit's votes for them."""

    first_column: str
    second_column: str
    first: Floats
    second: Floats


@dataclass(frozen=True, eq=False)
class Group:
    """A group's people in each unit, such as Black adults, beside the whole that they are part of."""

    part_column: str
    whole_column: str
    part: Floats
    whole: Floats

    @property
    def share_name(self) -> str:
        return f"{self.part_column}_share"

    @property
    def majority_name(self) -> str:
        return f"{self.part_column}_majority"


@dataclass(frozen=True, eq=False)
class Electorate:
    """The votes and groups to score plans by. It is false if it has neither."""

    votes: Votes | None = None
    groups: tuple[Group, ...] = ()
    warnings: Sequence[str] = ()

    def __bool__(self) -> bool:
        return bool(self.votes or self.groups)

    @property
    def vote_columns(self) -> tuple[str, str] | None:
        return (self.votes.first_column, self.votes.second_column) if self.votes else None

    @property
    def group_columns(self) -> tuple[tuple[str, str], ...]:
        return tuple((group.part_column, group.whole_column) for group in self.groups)

    @property
    def fractions(self) -> dict[str, tuple[Floats, Floats]]:
        """Each share that a district has, by name: the units' values above and below the line."""
        of_votes = {VOTE_SHARE: (self.votes.first, self.votes.first + self.votes.second)} if self.votes else {}
        return of_votes | {group.share_name: (group.part, group.whole) for group in self.groups}


def read_electorate(
    units: Units, votes: tuple[str, str] | None = None, groups: tuple[tuple[str, str], ...] = ()
) -> Electorate:
    """The units' columns as ``--votes FIRST,SECOND`` and each ``--group PART/WHOLE`` name them."""
    warnings: list[str] = []
    parties = _read_votes(units, *votes, warnings) if votes else None
    peoples = tuple(_read_group(units, *group, warnings) for group in groups)
    electorate = Electorate(parties, peoples, list(dict.fromkeys(warnings)))
    taken = {VOTE_SHARE.casefold()}
    for group in electorate.groups:
        if group.share_name.casefold() in taken:
            raise InputError(
                f"Two results would both be called {group.share_name!r}. "
                f"Give --group {group.part_column!r} only once, or copy that column under another name."
            )
        taken.add(group.share_name.casefold())
    return electorate


def _read_votes(units: Units, first: str, second: str, warnings: list[str]) -> Votes:
    first, second = _two_columns(units, first, second, "--votes", "one for each party")
    votes = Votes(first, second, *_counts(units, (first, second), warnings))
    if not (votes.first.any() or votes.second.any()):
        raise InputError(f"{first!r} and {second!r} are 0 in every unit. Give --votes two columns that hold votes.")
    return votes


def _read_group(units: Units, part: str, whole: str, warnings: list[str]) -> Group:
    part, whole = _two_columns(units, part, whole, "--group", "the group, then everyone that it is part of")
    group = Group(part, whole, *_counts(units, (part, whole), warnings))
    above = group.part > group.whole * (1 + ROUNDING)
    if above.any():
        fault = f"{part!r} is greater than {whole!r} in {counted(int(above.sum()), 'unit')}"
        fault += f": {listing(units.ids[above])}."
        excess = (group.part - group.whole)[above].sum()
        if excess > MOST_EXCESS * group.whole.sum() or group.part.sum() > group.whole.sum():
            raise InputError(f"{fault} Give --group the part first and its whole second, or correct those units.")
        warnings.append(
            f"{fault} The excess is {excess:,.0f} in all. Survey estimates can be off like this, and were summed as "
            "they are."
        )
    if not group.whole.any():
        raise InputError(f"{whole!r} is 0 in every unit. Give --group a whole that counts people.")
    return group


def _two_columns(units: Units, one: str, other: str, option: str, meaning: str) -> tuple[str, str]:
    columns = list(units.attributes.columns)
    one, other = (named(columns, wanted, option, units.source.name) for wanted in (one, other))
    if one == other:
        raise InputError(f"{option} names {one!r} twice. It needs two different columns: {meaning}.")
    return one, other


def _counts(units: Units, columns: tuple[str, str], warnings: list[str]) -> tuple[Floats, Floats]:
    """Publishers leave out an election where no one voted in it, so a blank counts as 0."""
    counts = np.array([column_values(units, column, keep_blanks=True) for column in columns])
    for column, negative in zip(columns, counts < 0, strict=True):
        if negative.any():
            raise InputError(
                f"{column!r} is negative in {counted(int(negative.sum()), 'unit')}: {listing(units.ids[negative])}. "
                "It must count votes or people. If such a number stands for none, write 0."
            )
    blank = np.isnan(counts)
    names = [repr(column) for column, blanks in zip(columns, blank, strict=True) if blanks.any()]
    if blank.all(axis=1).any():
        raise InputError(f"{columns[blank.all(axis=1).argmax()]!r} is blank in every unit. Choose another column.")
    if names:
        rows = blank.any(axis=0)
        people = counted(round(units.population[rows].sum()), "person lives", "people live")
        warnings.append(
            f"Blanks in {' and '.join(names)} were counted as 0 in {counted(int(rows.sum()), 'unit')}, where "
            f"{people}: {listing(units.ids[rows])}."
        )
    one, other = np.nan_to_num(counts)
    return one, other
