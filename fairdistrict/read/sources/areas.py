"""A state's counties, cities, towns and school districts, found by name.

Counties' names are bundled. The others come with their outlines, in one small file of the Census Bureau's for each
kind. A name that is written in full is looked for kind by kind, so a county needs no download. A shorter name, such
as "Frederick", is held against all kinds, and must fit just one area.
"""

import difflib
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import shapely

from fairdistrict.errors import InputError, listing
from fairdistrict.read.columns import plain
from fairdistrict.read.sources import bundled, bureau
from fairdistrict.read.sources.download import NotPublishedError, UnreachableError


@dataclass(frozen=True)
class Kind:
    noun: str
    outlines: str = ""
    """Its name among the Bureau's cartographic boundary files."""
    blocks: str = ""
    """Its name among the block assignment files."""


COUNTY = Kind("county")
PLACE = Kind("city or town", "place", "INCPLACE_CDP")
TOWNSHIP = Kind("town or township", "cousub", "MCD")
DOWNLOADED_KINDS = (
    PLACE,
    Kind("school district", "unsd", "SDUNI"),
    Kind("elementary school district", "elsd", "SDELM"),
    Kind("secondary school district", "scsd", "SDSEC"),
    TOWNSHIP,
)
_STATUS = (
    r"(city and )?borough|county|parish|census area|municipality|municipio|city|town|village|(charter )?township|cdp"
    r"|zona urbana|comunidad|((unified|independent|consolidated|central|public) )*(school district|schools)|isd"
)
_ABBREVIATIONS = {"saint": "st", "mount": "mt", "fort": "ft", "co": "county", "isd": "independent school district"}


@dataclass(frozen=True)
class Area:
    name: str
    """No two areas of a state share one, but for a county that is also a city, or a city that is also a town."""
    kind: Kind
    code: str
    """The Bureau's GEOID, which starts with the state's code."""
    outline: shapely.Geometry | None = field(default=None, repr=False)


def counties_of(state: str) -> list[Area]:
    # Connecticut's planning regions took the place of its counties only after the 2020 Census.
    names = bundled.counties()
    names = names[(names.index.str[:2] == state) & ~names.index.str.startswith("091")]
    areas = [Area(name, COUNTY, code) for code, name in names.items()]
    return areas + [Area(name, COUNTY, code) for name, code in bundled.BOROUGHS.values() if code[:2] == state]


def areas_of(state: str, problems: list[str]) -> Iterator[Area]:
    """Counties first, then each other kind as it is downloaded. ``problems`` gets the lists that could not be had."""
    areas = counties_of(state)
    yield from areas
    taken = {area.name for area in areas}
    for kind in DOWNLOADED_KINDS:
        try:
            areas = _downloaded(state, kind)
        except InputError as error:
            # Every state has places, but not every state has each of the other kinds.
            if kind is PLACE or not isinstance(error, NotPublishedError):
                problems.append(str(error))
            if isinstance(error, UnreachableError):
                return
            continue
        yield from (area for area in areas if area.name not in taken)
        taken |= {area.name for area in areas}


def find_area(wanted: str, state: str) -> Area:
    """The area that a name or a GEOID stands for. Otherwise the error suggests what may have been meant."""
    seen: list[Area] = []
    problems: list[str] = []
    full_name = _key(wanted)
    for area in areas_of(state, problems):
        if _key(area.name) == full_name or area.code == wanted.strip():
            return area
        seen.append(area)
    fitting = [area for area in seen if full_name in _short_keys(area.name)]
    if len({area.code for area in fitting}) == 1 and not problems:
        return fitting[0]

    state_name = bundled.states().set_index("fips").name[state]
    names = listing([f'"{area.name}"' for area in fitting or _similar(wanted, seen)], 12)
    suggestion = f" Did you mean {names}?" if names else ""
    if problems:
        raise InputError(
            f"{wanted!r} could not be looked up among all the places of {state_name}.{suggestion} {problems[0]}"
        )
    if fitting:
        raise InputError(f"{wanted!r} could be several places in {state_name}. Give --within one of: {names}.")
    raise InputError(
        f"{state_name} has no county, city or school district called {wanted!r}, and no such file exists.{suggestion} "
        "Give --within a name as the Census Bureau writes it, or a file of polygons."
    )


def split_off_state(wanted: str) -> tuple[str, str | None]:
    """A name without the ", MD" or ", Maryland" that may follow it, and that state's code."""
    name, _, last = wanted.rpartition(",")
    states = bundled.states()
    named = states.fips[(states.code == plain(last)) | (states.name.map(plain) == plain(last))]
    return (name, named.iloc[0]) if name and len(named) else (wanted, None)


def _downloaded(state: str, kind: Kind) -> list[Area]:
    file = f"geo/tiger/GENZ2020/shp/cb_2020_{state}_{kind.outlines}_500k.zip"
    path, _ = bureau.fetch_shapefile(file, "Try again, or give --within a county's full name or a file of polygons.")
    frame = bureau.read_shapefile(path, ["GEOID", "NAME"], ["NAMELSAD"], read_geometry=True)
    names = frame.get("NAMELSAD", frame.NAME)
    areas = [
        Area(name, kind, code, shape) for name, code, shape in zip(names, frame.GEOID, frame.geometry, strict=True)
    ]
    if kind is TOWNSHIP:  # The file also holds divisions that exist only for statistics or elections.
        areas = [area for area in areas if area.name.endswith((" town", " township"))]
    repeats = Counter(area.name for area in areas)
    distinct = (_told_apart(area) if repeats[area.name] > 1 else area for area in areas)
    return sorted(distinct, key=lambda area: area.name)


def _told_apart(area: Area) -> Area:
    """Ohio has dozens of Washington townships. A township's code holds its county; other areas show where they lie."""
    if area.kind is TOWNSHIP:
        return replace(area, name=f"{area.name} ({bundled.counties().get(area.code[:5], '')}, {area.code})")
    point = shapely.point_on_surface(area.outline)
    return replace(area, name=f"{area.name} (at {point.y:.1f}, {point.x:.1f}; {area.code})")


def _words(name: str) -> str:
    """A name in lower case, with abbreviations spelled one way, and "City of X" as "X city"."""
    words = [_ABBREVIATIONS.get(word, word) for word in map(plain, name.split())]
    text = " ".join(word for word in words if word).removeprefix("the ")
    return re.sub(rf"^({_STATUS}) of (.+)", lambda found: f"{found[found.re.groups]} {found[1]}", text)


def _key(name: str) -> str:
    return plain(_words(name))


def _short_keys(name: str) -> set[str]:
    """What else an area is called: "Frederick city" is "Frederick" too."""
    words = _words(re.sub(r" \([^()]*\)$", "", name))
    # Nashville is listed as "Nashville-Davidson metropolitan government (balance)".
    merged = re.match(r"([^-/]+)[-/].*(government|county|\(balance\))", name, re.I)
    short = {words, re.sub(rf" ({_STATUS})$", "", words), _words(merged[1]) if merged else words}
    return set(map(plain, short))


def _similar(wanted: str, areas: list[Area]) -> list[Area]:
    """The areas whose names are spelled most alike, or that hold what was typed."""
    typed = _key(wanted)

    def likeness(area: Area) -> float:
        keys = {_key(area.name), *_short_keys(area.name)}
        spelled = max(difflib.SequenceMatcher(None, typed, key).ratio() for key in keys)
        return max(spelled, 0.8 if len(typed) > 3 and typed in _key(area.name) else 0)

    scores = [likeness(area) for area in areas]
    best = sorted(range(len(areas)), key=lambda position: -scores[position])[:5]
    return [areas[position] for position in best if scores[position] >= max(0.7, scores[best[0]] - 0.2)]
