"""What goes wrong in a list of points: a roster also places each home's school, geocoders miss, and totals get in."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from fairdistrict.cluster.arrays import Bools, Floats
from fairdistrict.cluster.spaces import GreatCircle
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.read.columns import matching, plain, words
from fairdistrict.read.formats.stray_rows import TOTAL
from fairdistrict.read.numbers import read_numbers
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.table import Table, as_text

AXES = {
    "lon": r"longitude?|long?|lng|x(coord(inate)?)?|easting|lange(ngrad)?|laenge(ngrad)?",
    "lat": r"latitude?|lat|y(coord(inate)?)?|northing|breite(ngrad)?",
}
OF_A_HOME = re.compile(
    r"home|house|student|^stud?$|pupil|child|famil|residen|^res$|domicil|casa|hogar|alumn|aluno|eleve|wohn|schuler"
)
OF_A_DESTINATION = re.compile(
    r"school|^schl?$|site|campus|facility|dest|work|stop|escuela|escola|colegio|ecole|schule|scuola"
)
STRAY_KM, STRAY_TIMES, BULK = 20, 10, 0.8
"""A stray point is over 20 km from the middle, and ten times as far from it as four in five of the points are."""

Pair = tuple[str, str]


def coordinate_columns(table: Table, options: ReadOptions) -> tuple[str | None, str | None]:
    """The columns of longitude and latitude. Of several pairs, those of the homes and not of their schools."""
    if options.lon is not None or options.lat is not None:
        return options.column(table, "lon"), options.column(table, "lat")
    pairs = _pairs(table)
    if len(pairs) > 1 or any(OF_A_HOME.search(owner) for owner in pairs):
        found = _pair_of_homes(table, pairs)
        if found:
            return found
    lon, lat = options.column(table, "lon"), options.column(table, "lat")
    if lon and lat:
        _check_repeats(table, (lon, lat), pairs)
    return lon, lat


def has_only_destinations(table: Table) -> bool:
    """Whether the only columns of coordinates are those of a school, or the like, that several rows share."""
    pairs = _pairs(table)
    return bool(pairs) and all(
        OF_A_DESTINATION.search(owner) and _places(table, pair) < len(table.frame) for owner, pair in pairs.items()
    )


def _pairs(table: Table) -> dict[str, Pair]:
    """Columns that differ only in their axis, by the rest of their name: "school" for School_X and School_Y."""
    found: dict[str, dict[str, str]] = {}
    for column in table.frame.columns:
        parts = [plain(word) for word in words(column)]
        for axis, pattern in AXES.items():
            rest = [part for part in parts if not re.fullmatch(pattern, part)]
            joined = re.fullmatch(rf"({pattern})?(?P<owner>.+?)({pattern})?", plain(column))
            if len(rest) < len(parts):
                found.setdefault("".join(rest), {}).setdefault(axis, column)
            elif joined and joined["owner"] != plain(column):  # As in HOMELAT.
                found.setdefault(joined["owner"], {}).setdefault(axis, column)
    return {owner: (axes["lon"], axes["lat"]) for owner, axes in found.items() if len(set(axes.values())) == 2}


def _places(table: Table, pair: Pair) -> int:
    return int((as_text(table.frame[pair[0]]) + " " + as_text(table.frame[pair[1]])).nunique())


def _pair_of_homes(table: Table, pairs: dict[str, Pair]) -> Pair | None:
    """The pair that names and repeats together show to be the homes', if the usual choice could be another."""
    destinations = [pair for owner, pair in pairs.items() if OF_A_DESTINATION.search(owner)]
    others = {owner: pair for owner, pair in pairs.items() if pair not in destinations}
    homes = [pair for owner, pair in others.items() if OF_A_HOME.search(owner)]
    if len(homes) == 1:
        rivals = [pair for pair in others.values() if pair not in homes]
        return homes[0] if all(_places(table, pair) < _places(table, homes[0]) for pair in rivals) else None
    if not (destinations and others):
        return None
    own = replace(table, frame=table.frame.drop(columns=[column for pair in destinations for column in pair]))
    lon, lat = ReadOptions().column(own, "lon"), ReadOptions().column(own, "lat")
    pair = (lon, lat) if lon and lat else next(iter(others.values()))
    # In a list of schools, both pairs are the school's.
    return pair if all(_places(table, shared) < _places(table, pair) for shared in destinations) else None


def _check_repeats(table: Table, chosen: Pair, pairs: dict[str, Pair]) -> None:
    """Whatever their names, columns that put many rows at each of a few places may be no homes."""
    rivals = [pair for pair in pairs.values() if pair != chosen]
    is_destination = any(OF_A_DESTINATION.search(owner) for owner, pair in pairs.items() if pair == chosen)
    if not (rivals or is_destination):
        return
    places = _places(table, chosen)
    finding = f"In {table.name}, {chosen[0]!r} and {chosen[1]!r} put the rows at only {counted(places, 'place')}"
    for lon, lat in rivals:
        if _places(table, (lon, lat)) >= 3 * places:
            raise InputError(f"{finding}, so {lon!r} and {lat!r} may be the homes. Choose with --lon and --lat.")
    if is_destination and len(table.frame) >= 3 * places:
        table.warnings.append(f"{finding}. If those are not the homes, choose other columns with --lon and --lat.")


def km_astray(lon: Floats, lat: Floats, among: Bools | None = None) -> Floats:
    """How far each stray is from the nearest other point, and 0 for the others. ``among`` marks them, if known."""
    globe = GreatCircle.from_degrees(lon, lat)
    bulk = globe.points if among is None else globe.points[among]
    middle = np.median(bulk, axis=0)
    from_middle = globe.distances(np.linalg.norm(globe.points - middle, axis=1))
    usual = np.quantile(from_middle if among is None else from_middle[among], BULK, method="lower")
    is_far = from_middle > max(STRAY_KM, STRAY_TIMES * usual)
    if among is not None:
        is_far &= ~among
    km = np.zeros(len(lon))
    if is_far.any():
        km[is_far] = globe.distances(KDTree(globe.points[~is_far]).query(globe.points[is_far])[0])
    # Farms thin out gradually around a town, but a stray has nothing for half of the way back.
    return np.where(2 * km > from_middle, km, 0)


def warn_of_strays(table: Table, lon: Floats, lat: Floats, ids: np.ndarray | None) -> None:
    km = km_astray(lon, lat)
    is_stray = (km > 0) & ((lon != 0) | (lat != 0))  # Points at 0, 0 have a warning of their own.
    if is_stray.any():
        distances = listing((f"{distance:,.0f}" for distance in km[is_stray]), 8)
        table.warnings.append(
            f"Far from all the rest of {table.name}, by {distances} km: {table.where(is_stray, ids)}. An address "
            "that was not found often lands in the middle of a state or country. Correct or remove any such point, "
            "since it distorts the districts and the trips."
        )


def without_summed_rows(table: Table) -> Table:
    """A spreadsheet's row of totals often sums every column of numbers, the coordinates too."""
    if len(table.frame) < 3:
        return table
    texts = [as_text(table.frame[column]) for column in table.frame.columns]
    is_called_so = np.any([text.map(lambda cell: bool(TOTAL.fullmatch(cell))) for text in texts], axis=0)
    is_a_sum = {column: _sums_the_rest(table, column, is_called_so) for column in table.frame.columns}
    totals = is_called_so & np.any(list(is_a_sum.values()), axis=0)
    axes = [is_a_sum[column] for axis in ("lon", "lat") for column in matching(table.frame.columns, axis)[:1]]
    if len(axes) == 2:
        totals |= axes[0] & axes[1]
    if not totals.any() or totals.sum() > len(totals) - 2:
        return table
    table.warnings.append(f"Left out of {table.name} as totals: {table.where(totals)}.")
    return table.take(~totals)


def _sums_the_rest(table: Table, column: str, is_called_a_total: Bools) -> Bools:
    """The rows that hold the sum of the others; or, if called a total, a subtotal or the sum of all."""
    found = np.zeros(len(table.frame), bool)
    for mark in ".,":
        values = np.nan_to_num(read_numbers(replace(table, warnings=[]), column, mark)[0], posinf=0, neginf=0)
        own = np.where(is_called_a_total, 0, values)
        subtotal = pd.Series(own).groupby(np.cumsum(is_called_a_total) - is_called_a_total).transform("sum").to_numpy()
        is_other_sum = np.isclose(values, subtotal) | np.isclose(values, values.sum() - values)
        is_sum = np.isclose(values, own.sum() - own, rtol=1e-4) | (is_called_a_total & is_other_sum)
        found |= is_sum & (values != 0)
    return found
