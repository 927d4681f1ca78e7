"""Columns whose names say that they hold two parties' votes, or a group. They are offered, and never assumed."""

import re
from collections.abc import Iterator

from fairdistrict.errors import InputError
from fairdistrict.geo.units import Units
from fairdistrict.read.columns import plain
from fairdistrict.scores.electorate import read_electorate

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
