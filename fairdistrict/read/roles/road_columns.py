"""The columns of a GIS file of lines, in the terms of OpenStreetMap's tags.

Every agency has its own names and codes for what a line is and which way its traffic runs. Whatever is left out, or
looks as if it mattered and was not understood, is named in a warning.
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.errors import listing
from fairdistrict.geo.roads import Use, has
from fairdistrict.read.columns import lookup, plain, words
from fairdistrict.read.numbers import read_numbers
from fairdistrict.read.roles.road_tags import KEYS, KNOWN_HIGHWAYS, use_of
from fairdistrict.read.table import Table, as_names, as_text

NAME_COLUMNS = (
    r"full(st(reet)?)?name|(st(reet)?|road|rd|linear)namefull|lfname|fullstreet|completestreetname|stlabel",
    r"name|(st(reet)?|road|rd|linear)n(a?me?|m)|street|label|nom(bre|e)?|naam|stra(ss|at)en?(name|naam)?|logradouro",
)
CLASS_COLUMN = re.compile(
    r"class|typ|kind|categor|feat|fcode|desc|fcc|layer|hierarch|func|tipo|klasse|nature|^art$|soort|^use$|mode$"
    r"|status|owner|juris|^access$|highway"
)
NO_CLASS_COLUMN = re.compile(r"name|label|^nom|naam|suffix|pretyp|post?typ|comment|note|surf|pave|left|right|cross")
SUFFIXES = frozenset({"st", "ave", "av", "avenue", "rd", "dr", "ln", "blvd", "boulevard", "ct", "court", "cir", "pl"})
"""A column of these holds the last words of names, where "Trail" and "Creek" are streets like any other."""
STREET_CLASSES = frozenset({"local", "collector", "arterial", "residential", "road", "street", "local road"})

_FREEWAY = (
    r"freeways?|fwy|expressways?|motorways?|interstates?|turnpike|tollway|(limited|controlled) access"
    r"|\w*autobahn|autopista|autovia|autoroute|autoroutier|autostrada|autoestrada|\w*snelweg"
)
CLASS_WORDS = {
    r"proposed|planned|pending|paper|unbuilt|not built|unconstructed|unopened|vacated|under construction": "highway=no",
    r"rail ?trail|greenway|(multi|shared) use|cycleway|(bike|bicycle|cycle) ?(path|trail|way)|radweg|fietspad"
    r"|ciclovia|piste cyclable": "highway=cycleway",
    r"rail ?roads?|non? (road|street)|^(?!.*\b(road|street|crossing|arterial|collector|local)\b).*\b("
    r"rail(way|line)?s?|train|tram(way)?|streetcar|subway|metro|rivers?|creeks?|streams?|canals?|ditch|drain"
    r"|shore(line)?|coast(line)?|water(way|course)?|hydro(graphy)?|ferry|boundary|geostatistical|power ?line"
    r"|transmission|pipeline|fence|runway|taxiway|ferrocarril|ferrovia|ferrea|ferree|chemin de fer|eisenbahn|bahnlinie"
    r"|gleis|spoor(weg|lijn)|rio|arroyo|riviere|cours d eau|fiume|fluss|bach|gewasser|rivier|fahre)": "highway=no",
    r"stairs?|stairways?|steps|step street|escalier|treppe": "highway=steps",
    r"walkways?|sidewalks?|foot ?(path|way|bridge)s?|pedestrian|boardwalk|peatonal|fussweg|gehweg|voetpad"
    r"|sentier": "highway=footway",
    r"trails?|paths?|pathways?": "highway=path",
    r"busway|transitway": "highway=busway",
    r"frontage|service road|non (freeway|interstate|expressway)": "",
    r"(arterial|collector|local) ramp": "highway=primary_link",
    r"(on|off)?ramps?|slip road|interchange|bretelle": "highway=motorway_link",
    _FREEWAY: "highway=motorway",
    r"alley|laneway": "highway=service",
    r"arterial|highway|primary|secondary": "highway=secondary",
}
"""The first that a class holds says what kind of way it is. Anything else is a street."""
TRAIT_WORDS = {
    r"private|privad[ao]|privee?|privat\w*|driveways?|gated|parking": "access=private",
    r"bridges?|viaduct|overpass|flyover|puente|ponte?|brucke": "bridge=yes",
    r"tunn?el|underpass": "tunnel=yes",
}
CODES = {
    r"mtfcc.*": {
        "s1100": "highway=motorway",
        "s1200": "highway=secondary",
        "s1500": "highway=track",
        "s1630": "highway=motorway_link",
        "s1710": "highway=footway",
        "s1720": "highway=steps",
        "s1730": "highway=service",
        "s17[458]0": "highway=service access=private",
        "s1810": "highway=path",
        "s1820": "highway=cycleway",
        "s1830": "highway=bridleway",
        r"[a-rt-z]\d{4}": "highway=no",
    },
    r"c?fcc": {
        r"a1\d": "highway=motorway",
        r"a5\d": "highway=track",
        "a63": "highway=motorway_link",
        "a71": "highway=footway",
        "a72": "highway=steps",
        "a74": "highway=service access=private",
        r"a65|[b-z]\d\d": "highway=no",
    },
    r"fsystem": {"[12]": "highway=motorway", "[34]": "highway=secondary"},
    r"rwtype": {
        "2": "highway=motorway",
        "3": "bridge=yes",
        "4": "tunnel=yes",
        "[567]": "highway=footway",
        "8": "highway=service access=private",
        "9": "highway=motorway_link",
        "12|14": "highway=no",
    },
}
"""By column: the Census Bureau's classes, its older ones, the Federal Highway Administration's, and New York City's."""
YES = r"yes|y|true|t|1|oui|ja|si|sim"

ONE_WAY_COLUMN = re.compile(
    r"(one|1)way|(dir(ection)?|flow)(of)?(trav|traf|flow)|(trav(el)?|traf(fic)?|flow|drive|driving)(dir|flow)"
    r"|directionality|^flow$|^sens(o?uni|(de)?circ|$)|sentido|maounica|einbahn|(fahrt|verkehrs)richtung|richting"
)
MAYBE_ONE_WAY_COLUMN = re.compile(r"dir|direction|dircode|ow|richtung|twoway|bidirectional|reversecost")
ONE_WAY_CODES = {
    "yes": rf"(?!t$)({YES})|f|ft|fromto|forward|fwd|with|w|along|positive|\+|oneway|same(direction)?|indirection"
    r"|(sens)?direct|(oneway)?(in)?digiti[sz]\w*",
    "-1": r"-1|t|tf|tofrom|reversed?|backward|against\w*|a|negative|-|(in)?opposite\w*|(sens)?inverse"
    r"|oneway(against|opposite)\w*",
    "no": r"|no|n|non|nein|nao|nee|false|0|none|null|b|bi|both\w*|tw|(two|2)way|bidirectional|notoneway|alternating"
    r"|double(sens)?|doble|duplo|beide",
    "reversible": r"reversible",
    "closed": r"closed|nv|nonvehicular|neither",
}
"""By the tag that they mean. Esri's, HERE's, Geofabrik's and New York City's are among them."""
COMPASS = {"n": (0, 1), "e": (1, 0), "s": (0, -1), "w": (-1, 0)}
_HEADING = r"([nesw])(?:b|(?:orth|ast|outh|est)(?:bound)?)?"


def names_of(table: Table) -> np.ndarray:
    """Each row's street name, or ""."""
    columns = [name for pattern in NAME_COLUMNS for name in table.frame.columns if re.fullmatch(pattern, plain(name))]
    return as_names(table.frame[columns[0]]).to_numpy(object) if columns else np.full(len(table.frame), "", object)


def osm_kinds(table: Table) -> pd.Series | None:
    """Each row's kind of highway, if the lines came from OpenStreetMap.

    Road agencies have columns of the same names, for a functional class or a route, and share words such as "primary".
    So most of the kinds must be OpenStreetMap's.
    """
    for title in ("highway", "fclass"):
        column = lookup(list(table.frame.columns), title)
        if column:
            # OSMnx lists the kinds of a merged road, and Geofabrik grades its tracks.
            kinds = as_text(table.frame[column]).str.replace(r"^\W+|(_grade\d|['\",\]].*)$", "", regex=True)
            if 2 * kinds.isin(KNOWN_HIGHWAYS).sum() > (kinds != "").sum():
                return kinds.str.lower()
    return None


def own_tags(table: Table, keys: frozenset[str]) -> pd.DataFrame:
    """The columns that are named like those tags, and ``other_tags``, where GDAL and QGIS keep the rest."""
    columns = {key: lookup(list(table.frame.columns), key) for key in sorted({*keys, "other_tags"})}
    texts = {key: as_text(table.frame[column]).str.lower() for key, column in columns.items() if column}
    return pd.DataFrame(texts, index=table.frame.index)


def distinct_tags(tags: pd.DataFrame) -> tuple[Ints, list[dict[str, str]]]:
    """Each row's position among the distinct sets of tags, and those."""
    kinds, rows = pd.MultiIndex.from_frame(tags).factorize()
    filled = [{key: value for key, value in zip(tags.columns, row, strict=True) if value} for row in rows]
    return kinds, [row | dict(re.findall(r'"([^"]+)"=>"([^"]*)"', row.get("other_tags", ""))) for row in filled]


def uses_of(table: Table, headings: Floats, travel: str) -> Ints:
    """What each row's line is to a traveler. ``headings`` run from each line's start to its end, as east and north."""
    highways = osm_kinds(table)
    tags = own_tags(table, frozenset({"junction"}) if highways is None else KEYS - {"oneway"})
    tags["highway"] = "road" if highways is None else highways
    tags["name"] = np.where(names_of(table) != "", "yes", "")
    classes = {} if highways is not None else _apply_classes(table, tags)
    _apply_flags(table, tags)
    if travel != "walk":
        _apply_one_ways(table, tags, headings, is_from_osm=highways is not None)
    if highways is None:  # OpenStreetMap draws each side of a motorway in its own direction, and an agency may not.
        unsaid = tags.get("oneway", pd.Series("", tags.index)) == ""
        _set(tags, (unsaid & (tags.highway == "motorway")).to_numpy(), "oneway=no")
    kinds, distinct = distinct_tags(tags)
    uses = np.array([use_of(each, travel) for each in distinct], np.uint8)[kinds]
    table.warnings += _left_out(table, tags, classes, ~has(uses, Use.BOTH_WAYS), travel)
    return uses


def _set(tags: pd.DataFrame, rows: Bools, text: str) -> None:
    for key, value in (tag.split("=") for tag in text.split() if rows.any()):
        tags[key] = np.where(rows, value, tags.get(key, ""))


def _apply_classes(table: Table, tags: pd.DataFrame) -> dict[str, Bools]:
    """Adds what the columns of classes say. Returns each with the rows to which it gave a kind of way."""
    decided, unread = {}, []
    strictness = ["no", "steps", "footway", "busway", "motorway_link", "motorway", "path", "cycleway"]
    rank = {kind: -position for position, kind in enumerate(reversed(strictness), 1)}
    for column in table.frame.columns:
        text = as_text(table.frame[column]) if not NO_CLASS_COLUMN.search(plain(column)) else pd.Series(dtype="str")
        meanings = _meanings(column, text.unique().tolist())
        if meanings is None:
            continue
        if not any(meanings.values()) and len(meanings) > 1 and all(re.fullmatch(r"\w?\d*", key) for key in meanings):
            unread.append(column)
        decided[column] = np.zeros(len(text), bool)
        meant = text.map(meanings)
        for meaning in set(meanings.values()):
            for tag in meaning.split():
                rows = (meant == meaning).to_numpy(bool)
                if tag.startswith("highway="):  # Where two columns differ, the stricter counts.
                    rows = rows & (tags.highway.map(rank).fillna(0) >= rank.get(tag.partition("=")[2], 0)).to_numpy()
                    for earlier in decided.values():
                        earlier[rows] = False
                    decided[column] |= rows
                _set(tags, rows, tag)
    if unread and len(unread) == len(decided):
        table.warnings.append(
            f"Every line of {table.name} counts as a street, since the codes in {listing(map(repr, unread))} are not "
            "known. If some are railways, rivers or freeways, remove them, or write their classes in words."
        )
    return decided


def _meanings(column: str, values: list[str]) -> dict[str, str] | None:
    """The tags that each of a column's values stands for, or None if it is no column of classes."""
    filled = [value.lower() for value in values if value]
    if not filled or len(filled) > 200:
        return None
    is_census = all(re.fullmatch(r"[chklprs]\d{4}", value) for value in filled) and "s1400" in filled
    for title, codes in CODES.items():
        if re.fullmatch(title, "mtfcc" if is_census else plain(column)):
            return {
                value: next((tags for code, tags in codes.items() if re.fullmatch(code, value.lower())), "highway=road")
                for value in values
            }
    phrases = {value: " ".join(map(plain, words(value))) for value in values}
    is_of_classes = CLASS_COLUMN.search(plain(column)) or STREET_CLASSES & set(phrases.values())
    if not is_of_classes or SUFFIXES & set(phrases.values()):
        return None

    def found(known: dict[str, str], phrase: str) -> list[str]:
        return [tags for pattern, tags in known.items() if re.search(rf"\b({pattern})\b", phrase)]

    # Who owns a street says whether it is private, but a railroad's or a water board's is still a street.
    kinds = {} if re.search("owner|juris", plain(column)) else CLASS_WORDS
    return {value: " ".join(found(kinds, phrase)[:1] + found(TRAIT_WORDS, phrase)) for value, phrase in phrases.items()}


def _apply_flags(table: Table, tags: pd.DataFrame) -> None:
    """Columns of yes and no."""
    for column in table.frame.columns:
        flag = re.fullmatch(r"(?:is)?(bridge|tunnel|private)(?:road|rd|flag|flg|yn)?", plain(column))
        if flag:
            text = as_text(table.frame[column]).str.lower()
            _set(tags, text.str.fullmatch(r"f|false|n|0").to_numpy(bool) & (flag[1] != "private"), f"{flag[1]}=no")
            meaning = "access=private" if flag[1] == "private" else f"{flag[1]}=yes"
            _set(tags, text.str.fullmatch(YES).to_numpy(bool), meaning)


def _apply_one_ways(table: Table, tags: pd.DataFrame, headings: Floats, is_from_osm: bool) -> None:
    """Of the columns that could say which streets are one-way, heeds the most telling, and names the others."""
    readings, unused = {}, []
    for column in table.frame.columns:
        title = plain(column)
        is_likely = ONE_WAY_COLUMN.search(title) and not re.search("bi(cycl|ke)|foot|bus|psv|conditional", title)
        if not (is_likely or MAYBE_ONE_WAY_COLUMN.fullmatch(title)):
            continue
        text = _codes(table, column)
        if is_likely or text.isin(["ft", "tf", "-1"]).any():
            readings[column] = _one_ways(text, headings, is_from_osm)
        elif not text.str.fullmatch(rf"{_HEADING}|[ns][ew]|").all():  # That is the N of "N Main St".
            unused.append(column)
    if readings:
        # A column of yes and no often stands beside one that says in which direction.
        column = max(readings, key=lambda name: ((readings[name] == "-1").any(), (readings[name] != "?").sum()))
        reading = readings.pop(column)
        is_two_way = reading.isin(["", "no", "?"])
        unused += [other for other, values in readings.items() if (values.isin(["yes", "-1", "?"]) & is_two_way).any()]
        tags["oneway"] = reading.replace({"closed": "", "?": ""})
        _set(tags, (reading == "closed").to_numpy(), "vehicle=no")
        table.warnings += _doubts(table, column, reading)
    if unused:
        table.warnings.append(
            f"Not used, though it may say which streets of {table.name} are one-way: {listing(map(repr, unused))}. "
            "To use it, call it oneway, with FT for the direction in which a line is drawn and TF for against it."
        )


def _codes(table: Table, column: str) -> pd.Series:
    """A column's values, however they are spelled: "One-Way" as oneway, and -1.0 as -1."""
    text = as_text(table.frame[column])
    numbers = read_numbers(table, column, ".")[0]
    spelled = text.map({value: plain(value) or value for value in text.unique()})
    is_whole = np.isfinite(numbers) & (numbers == np.round(numbers))
    return spelled.mask(is_whole, pd.Series(np.char.mod("%.0f", numbers + 0.0), text.index)).mask(text == "(1)", "-1")


def _one_ways(text: pd.Series, headings: Floats, is_from_osm: bool) -> pd.Series:
    """Each row's ``oneway`` tag, "closed", or "?". A letter's meaning depends on the others in its column."""
    values = set(text)
    meanings = {
        value: next((tag for tag, codes in ONE_WAY_CODES.items() if re.fullmatch(codes, value)), "?")
        for value in values
    }
    meanings[""] = ""
    is_compass = any(re.fullmatch(_HEADING, value) for value in values - {"n", "w"})
    if values & {"w", "a"}:  # With, against, and two-way.
        meanings["t"] = "no"
    elif values == {"t", "f"} and not is_from_osm:  # No town has only one-way streets, so these are true and false.
        meanings |= {"t": "yes", "f": "no"}
    if "y" not in values and 2 * (text == "n").sum() <= len(text):  # Esri's N is for neither direction.
        meanings["n"] = "closed"
    reading = text.map(meanings)
    if is_compass:
        letter = text.str.extract(f"^{_HEADING}$")[0]
        for name, heading in COMPASS.items():
            reading = reading.mask(letter == name, pd.Series(np.where(headings @ heading > 0, "yes", "-1"), text.index))
    return reading


def _doubts(table: Table, column: str, reading: pd.Series) -> Iterator[str]:
    unknown, closed = ((reading == tag).to_numpy(bool) for tag in ("?", "closed"))
    if unknown.any():
        yield (
            f"Taken as two-way in {table.name}, for a {column!r} that is not known: "
            f"{table.where(unknown, table.frame[column])}. If they are one-way, write FT for the direction in which "
            "the line is drawn, or TF for against it."
        )
    if closed.any():
        yield (
            f"Closed to traffic by {column!r} of {table.name}: {table.where(closed, table.frame[column])}. "
            "If they are two-way, leave it blank."
        )


def _left_out(
    table: Table, tags: pd.DataFrame, classes: dict[str, Bools], is_closed: Bools, travel: str
) -> Iterator[str]:
    unknown = ~tags.highway.isin(KNOWN_HIGHWAYS).to_numpy() & is_closed
    if unknown.any():
        yield (
            f"Passed over the lines of {table.name} that are no known kind of road: "
            f"{table.where(unknown, tags.highway)}. If they are streets, give them a kind such as residential."
        )
    is_barred = tags.highway.map(
        {kind: not use_of({"highway": kind}, travel) & Use.BOTH_WAYS for kind in KNOWN_HIGHWAYS}
    )
    for column, rows in classes.items():
        counts = as_text(table.frame[column])[rows & is_barred.to_numpy(bool)].value_counts().sort_index()
        if len(counts):
            kinds = listing((f"{kind} ({count:,})" for kind, count in counts.items()), 20)
            yield f"Left out of {table.name} by its {column!r}, as lines on which nobody can {travel}: {kinds}."
