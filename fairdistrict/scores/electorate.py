"""Who lives in each unit, as far as scores ask: two parties' votes, and groups of people."""

from dataclasses import dataclass, replace

from fairdistrict.cluster.arrays import Floats
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.units import Units
from fairdistrict.read.columns import named
from fairdistrict.read.roles.units import column_values

VOTE_SHARE = "vote_share"
ROUNDING = 1e-9
MOST_UNITS_ABOVE, MOST_EXCESS = 0.02, 0.001
"""Published estimates, such as of citizens by precinct, put a part above its whole here and there. That is only warned
of, while it is in no more than this share of the units, and the excess is no more than this share of everyone."""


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
    warning: str | None = None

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

    def __bool__(self) -> bool:
        return bool(self.votes or self.groups)

    @property
    def vote_columns(self) -> tuple[str, str] | None:
        return (self.votes.first_column, self.votes.second_column) if self.votes else None

    @property
    def group_columns(self) -> tuple[tuple[str, str], ...]:
        return tuple((group.part_column, group.whole_column) for group in self.groups)

    @property
    def warnings(self) -> list[str]:
        return [group.warning for group in self.groups if group.warning]

    @property
    def fractions(self) -> dict[str, tuple[Floats, Floats]]:
        """Each share that a district has, by name: the units' values above and below the line."""
        of_votes = {VOTE_SHARE: (self.votes.first, self.votes.first + self.votes.second)} if self.votes else {}
        return of_votes | {group.share_name: (group.part, group.whole) for group in self.groups}


def read_electorate(
    units: Units, votes: tuple[str, str] | None = None, groups: tuple[tuple[str, str], ...] = ()
) -> Electorate:
    """The units' columns as ``--votes FIRST,SECOND`` and each ``--group PART/WHOLE`` name them."""
    electorate = Electorate(
        _read_votes(units, *votes) if votes else None, tuple(_read_group(units, *group) for group in groups)
    )
    taken = {VOTE_SHARE.casefold()}
    for group in electorate.groups:
        if group.share_name.casefold() in taken:
            raise InputError(
                f"Two results would both be called {group.share_name!r}. "
                f"Give --group {group.part_column!r} only once, or copy that column under another name."
            )
        taken.add(group.share_name.casefold())
    return electorate


def _read_votes(units: Units, first: str, second: str) -> Votes:
    first, second = _two_columns(units, first, second, "--votes", "one for each party")
    votes = Votes(first, second, _counts(units, first), _counts(units, second))
    if not (votes.first.any() or votes.second.any()):
        raise InputError(f"{first!r} and {second!r} are 0 in every unit. Give --votes two columns that hold votes.")
    return votes


def _read_group(units: Units, part: str, whole: str) -> Group:
    part, whole = _two_columns(units, part, whole, "--group", "the group, then everyone that it is part of")
    group = Group(part, whole, _counts(units, part), _counts(units, whole))
    above = group.part > group.whole * (1 + ROUNDING)
    if above.any():
        fault = f"{part!r} is greater than {whole!r} in {counted(int(above.sum()), 'unit')}"
        fault += f": {listing(units.ids[above])}."
        excess = (group.part - group.whole)[above].sum()
        if above.mean() > MOST_UNITS_ABOVE or excess > MOST_EXCESS * group.whole.sum():
            raise InputError(f"{fault} Give --group the part first and its whole second, or correct those units.")
        return replace(group, warning=f"{fault} Survey estimates can be off like this. They were summed as they are.")
    if not group.whole.any():
        raise InputError(f"{whole!r} is 0 in every unit. Give --group a whole that counts people.")
    return group


def _two_columns(units: Units, one: str, other: str, option: str, meaning: str) -> tuple[str, str]:
    columns = list(units.attributes.columns)
    one, other = (named(columns, wanted, option, units.source.name) for wanted in (one, other))
    if one == other:
        raise InputError(f"{option} names {one!r} twice. It needs two different columns: {meaning}.")
    return one, other


def _counts(units: Units, column: str) -> Floats:
    values = column_values(units, column)
    negative = values < 0
    if negative.any():
        raise InputError(
            f"{column!r} is negative in {counted(int(negative.sum()), 'unit')}: {listing(units.ids[negative])}. "
            "It must count votes or people. If such a number stands for none, write 0."
        )
    return values
