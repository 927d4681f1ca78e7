"""Who lives in each unit, as far as scores ask: two parties' votes, and groups of people."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fairdistrict.cluster.arrays import Floats
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.units import Units
from fairdistrict.read.columns import named, plain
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


# Columns whose names say that they hold two parties' votes, or a group. They are offered, and never assumed.

Pair = tuple[str, str]

PARTIES = (
    # What comes before the party names the election: DEM_VOTES, E_20_PRES.Dem, pre_20_dem_bid.
    (r"(.*?)dem(?:ocrat(?:ic|s)?)?(.*)", r"(.*?)(?:rep(?:ublicans?)?|gop)(.*)"),
    # VEST's G20PREDBID and G20PRERTRU.
    (r"([gpsr]\d\d[a-z]{3})d([a-z]{3})", r"([gpsr]\d\d[a-z]{3})r([a-z]{3})"),
    # MGGG's PRES16D and PRES16R.
    (r"(.*\d\d[a-z]{0,4})d()", r"(.*\d\d[a-z]{0,4})r()"),
)
GROUP = re.compile(
    r"(.*?)(?:^nh)?(?:black|hisp(?:anic)?|latin[oax]|asian|native|amin|pacific|minority|^[bh](?=c?vap))(.*)"
)
"""As in BLACK_VAP, V_20_VAP.Black, vap_black and BVAP. Its whole has "total", or nothing, in the group's place."""


def suggested_votes(units: Units) -> list[Pair]:
    """Democrats' and Republicans' columns of the same election, the latest first."""
    pairs = dict.fromkeys(pair for patterns in PARTIES for pair in _party_pairs(units, *patterns))
    return sorted((pair for pair in pairs if _can_be_read(units, pair, ())), key=lambda pair: -_year(pair[0]))


def suggested_groups(units: Units) -> list[Pair]:
    """Groups with their wholes. Those of voting age come first, since voting rights cases turn on them."""
    columns = {plain(column): column for column in units.attributes.columns}
    pairs = []
    for name, part in columns.items():
        found = GROUP.fullmatch(name)
        if found:
            wholes = [columns.get(word.join(found.groups())) for word in ("total", "tot", "")]
            if not any(found.groups()):
                wholes.append(units.source.columns.get("population"))
            pairs += [(part, whole) for whole in wholes if whole][:1]
    readable = [pair for pair in pairs if _can_be_read(units, None, (pair,))]
    return sorted(readable, key=lambda pair: ("vap" not in plain(pair[1]), -_year(pair[1])))


def _year(column: str) -> int:
    found = re.search(r"(?:20)?(\d\d)", column)
    return int(found[1]) if found else 0


def _party_pairs(units: Units, first_pattern: str, second_pattern: str) -> Iterator[Pair]:
    seconds = _named_like(units, second_pattern)
    for first, (election, rest) in _named_like(units, first_pattern).items():
        rivals = [column for column, parts in seconds.items() if parts[0] == election]
        # What follows the party is either shared, as "votes" is, or a candidate's name.
        rivals = [column for column in rivals if seconds[column][1] == rest] or rivals
        if len(rivals) == 1:
            yield first, rivals[0]


def _named_like(units: Units, pattern: str) -> dict[str, tuple[str, ...]]:
    matches = {column: re.fullmatch(pattern, plain(column)) for column in units.attributes.columns}
    return {column: found.groups() for column, found in matches.items() if found}


def _can_be_read(units: Units, votes: Pair | None, groups: tuple[Pair, ...]) -> bool:
    try:
        read_electorate(units, votes, groups)
    except InputError:
        return False
    return True
