"""Which column is which, from what people and the Census Bureau call them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from fairdistrict.errors import InputError, listing

_YEAR = r"(\d\d|\d{4})?"
_PART_OR_RATE = re.compile(r"[%+/<>]|\b(per|percent|pct|density|share|over|under)\b", re.I)

# For each role, patterns from the most telling name to the least.
PATTERNS = {
    "id": [
        r"geoid20",
        rf"geoid{_YEAR}|geocode",
        r"id",
        r"(unit|student|block|precinct|site|school|place)id|uid|fips",
        r"featureid",
    ],
    "lon": [
        r"longitude|lon|long|lng",
        r"intptlong?20",
        rf"intptlong?{_YEAR}",
        r".*longitude.*|longitud",
        r"(point|coord)?x(coord|coordinate)?|easting",
        r"loncod(\d\d)?|(c|cent|centroid)(x|lon|long|lng)",
    ],
    "lat": [
        r"latitude|lat",
        r"intptlat20",
        rf"intptlat{_YEAR}",
        r".*latitude.*|latitud",
        r"(point|coord)?y(coord|coordinate)?|northing",
        r"latcod(\d\d)?|(c|cent|centroid)(y|lat)",
    ],
    "population": [
        r"population",
        r"pop(20|2020|100)?|tot(al)?pop(ulation)?(20|2020)?|population(20|2020)|p0010001|p1001n",
        r"t\d\dcenstotal",  # Dave's Redistricting
        rf"(tot|total)?pop(ulation|n)?(all|tot|total|est|estimate|count)?{_YEAR}",
        rf"(census|acs)?{_YEAR}(census|acs)?(tot|total|resident)?pop(ulation)?(census|acs)?{_YEAR}(census)?",
        r"p001001|p1001|dp10001c|b0100[13]001e?|b0100[13]e001|dp050001e|u7b001",  # The totals of the Bureau's tables
        r"p2001n|p0020001|b0(2001|3002|3003)001e|tot20\d\dtot",
        r"t\d\dacstotal",
        r"(total)?(people|persons|residents|inhabitants)|einwohner|poblacion|populacao|habitantes|habitants",
    ],
    "communities": [r"community|neighbou?rhood", r"(community|neighbou?rhood|nta)name", r"county(name)?"],
    "site": [r"(school|site)(name)?|name", r"sch(ool)?n(a?m|ame)(\d\d)?|instnm|pinst|(facility|campus)(name)?"],
    "state": [r"state(name|abbr|code)?|stusps|stusab|statefp(\d\d)?"],
    "name": [r"name", rf"name(lsad)?{_YEAR}", r"community|neighbou?rhood|school|site|label|title", r".*name"],
    "district": [
        r"district|districtr|plan|assignment",
        r"dist(rict)?(id|no|num|number|name)?|(cd|sld[ul]|sd|hd)\d*(fp|st)?|ward",
    ],
    "district_like": [r".*district.*|.*dist(id|no|num)?\d*|(ward|zone|seat)(id|no|num|number|name)?"],
    "geometry": [r"geometry|wkt|geom|thegeom"],
}


def plain(name: str) -> str:
    """A column name without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def words(name: str) -> list[str]:
    """A name's words and numbers, in small letters: "TotalPop_2020" has total, pop and 2020."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def _stem(column: str) -> str:
    return plain(re.sub(r"\(.*\)$|(?<=\w)\s*\[.*\].*", "", column))


def matching(columns: Iterable[str], role: str) -> list[str]:
    """The columns that could play a role, likeliest first. A note in brackets is passed over."""
    names = {column: _stem(column) for column in columns}
    if role == "population":
        names = {column: name for column, name in names.items() if not _PART_OR_RATE.search(column)}
    found = (column for pattern in PATTERNS[role] for column, name in names.items() if re.fullmatch(pattern, name))
    return list(dict.fromkeys(found))


def county_columns(columns: Iterable[str]) -> list[str]:
    return [column for column in matching(columns, "communities") if plain(column).startswith("county")]


def rank(column: str, role: str) -> int:
    """How telling a matching column's name is: lower is more so."""
    name = _stem(column)
    return next(position for position, pattern in enumerate(PATTERNS[role]) if re.fullmatch(pattern, name))


def header_score(cells: Sequence[str], named: Iterable[str] = ()) -> int:
    """How many roles, or columns that the user named, a row seems to be the header of."""
    cells = [cell for cell in cells if cell and len(cell) < 100]
    roles = ("id", "lon", "lat", "population", "district", "geometry")
    # Most rows hold only data, which one pattern for all the roles rules out quickly.
    any_role = re.compile("|".join(pattern for role in roles for pattern in PATTERNS[role]))
    names = [cell for cell in cells if any_role.fullmatch(_stem(cell))]
    known = sum(bool(matching(names, role)) for role in roles) if names else 0
    return known + len({plain(name) for name in named} & set(map(plain, cells)))


def lookup(columns: Sequence[str], wanted: str) -> str | None:
    """The column of that name, exactly or else whatever its case and spacing."""
    if wanted in columns:
        return wanted
    alike = [column for column in columns if plain(column) == plain(wanted)]
    # A nested property may be asked for by its whole path.
    alike = alike or [column for column in columns if "." in column and wanted.endswith(f".{column}")]
    return alike[0] if len(alike) == 1 else None


def named(columns: Sequence[str], wanted: str, option: str, source: str) -> str:
    column = lookup(columns, wanted)
    if column is None:
        raise InputError(f"{source} has no column {wanted!r}. Give {option} one of: {listing(columns, 40) or 'none'}.")
    return column
