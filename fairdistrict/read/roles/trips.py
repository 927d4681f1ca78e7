"""Trips from a table that a routing program wrote, or from trips.csv.gz."""

import re
from dataclasses import replace

import numpy as np

from fairdistrict.cluster.arrays import Bools, Floats
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.trips import DECIMALS, LONGEST, Sites, Trips, check_size
from fairdistrict.geo.units import Units
from fairdistrict.read.formats.files import File, Opening, file_name, open_file
from fairdistrict.read.formats.large import large_table
from fairdistrict.read.formats.rows import Rows
from fairdistrict.read.numbers import read_numbers
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.trip_layouts import Labeler, Pairs, find_pairs, with_header
from fairdistrict.read.table import Table, as_text

NO_ROUTE = ("", "na", "n/a", "#n/a", "nan", "null", "<null>", "none", "inf", "infinity", "-", "unreachable")
NO_ROUTE_NUMBER = 2**31 - 1
"""What R5 itself gives for a pair that it cannot join."""
STAND_IN = re.compile(r"9{3,}\d?|1|(32767|65535|2147483|4294967|9223372|1844674|3402823|1797693)\d*")
"""The digits of the numbers that routers write for no route: all nines, a power of ten, or the greatest that some type
of number can hold, in any unit."""
MATRIX_UNIT = "trip units"
"""A matrix has no column whose name could say what its trips are measured in."""


def read_trips(
    file: File,
    units: Units,
    sites: Sites,
    column: str | None = None,
    unit: str | None = None,
    site_columns: Table | None = None,
    *,
    as_written: bool = False,
) -> Trips:
    """The trips in a file. A pair that it leaves out, or leaves blank, is unreachable.

    ``site_columns`` is the sites' own table, in district order, by whose ids the file may know them.
    With ``as_written``, as for a record's own table, no number is suspected of standing for no route.
    """
    check_size(units, sites)
    labeler = Labeler(units, sites, site_columns)
    side_file = SideFile("trips", file)
    with side_file.explaining():
        opened = large_table(file) or open_file(file, Opening(named=[column] if column else []))
    table = with_header(opened, labeler) if isinstance(opened, Rows) else opened
    if not table.frame.size:
        raise InputError(f"{table.name} is empty. It needs the trips from the units to the sites.")
    pairs = find_pairs(table, labeler, column)
    used = (pairs.units.found >= 0) & (pairs.sites.found >= 0)
    trips = _numbers(pairs.cells, used, units)
    notes = [] if as_written else _blank_stand_ins(trips, used, pairs.cells)
    _refuse(pairs.cells, used & np.isfinite(trips) & (trips > LONGEST), f"a trip of more than {LONGEST:,.0f}")
    values = _matrix_of(pairs, used, np.where(used, trips, np.inf).round(DECIMALS), units, sites)
    _refuse_stranded(values, units, pairs, notes)
    warnings = [*map(side_file.in_own_terms, table.warnings), *notes, *_oddities(values, units, sites, pairs)]
    options = {"distances": file_name(file), "trip_column": column, "trip_unit": unit}
    label = unit or pairs.column or MATRIX_UNIT
    return Trips.measured(units, sites, values, label, warnings=tuple(warnings), options=options)


def _matrix_of(pairs: Pairs, used: Bools, trips: Floats, units: Units, sites: Sites) -> Floats:
    """The trips, shape (units, sites)."""
    where = pairs.units.found[used], pairs.sites.found[used]
    values = np.full((len(units), len(sites)), np.inf)
    values[where] = trips[used]
    # Of a pair's several values only one was kept, so the others now differ from the matrix.
    overwritten = values[where] != trips[used]
    if overwritten.any():
        is_disputed = np.zeros(values.shape, bool)
        is_disputed[where[0][overwritten], where[1][overwritten]] = True
        unit, site = np.argwhere(is_disputed)[0]
        first = (pairs.units.found == unit) & (pairs.sites.found == site)
        raise InputError(
            f"{pairs.cells.name} gives {counted(int(is_disputed.sum()), 'pair')} more than one trip, such as "
            f"{units.ids[unit]} to {sites.names[site]} in {pairs.cells.where(first, pairs.cells.frame.iloc[:, 0])}. "
            "Keep one trip for each pair."
        )
    return values


def _numbers(cells: Table, used: Bools, units: Units) -> Floats:
    """Each cell's trip, infinite where it says that there is no route."""
    column = cells.frame.columns[0]
    trips = np.array(_parsed(cells, column, units))
    unread = np.flatnonzero(np.isnan(trips))
    no_route = as_text(cells.frame[column].iloc[unread]).str.lower().isin(NO_ROUTE).to_numpy()
    trips[unread[no_route]] = np.inf
    trips[trips == NO_ROUTE_NUMBER] = np.inf
    _refuse(cells, used & np.isnan(trips), "a trip that is not a number")
    _refuse(cells, used & (trips < 0), "a negative trip")
    return trips


def _refuse(cells: Table, wrong: Bools, fault: str) -> None:
    if wrong.any():
        raise InputError(
            f"{cells.name} has {fault} in {cells.where(wrong, cells.frame.iloc[:, 0])}. "
            "Correct it, or leave it blank if there is no route."
        )


def _blank_stand_ins(trips: Floats, used: Bools, cells: Table) -> list[str]:
    """Makes infinite the huge numbers that stand for no route, and says which those were."""
    finite = used & np.isfinite(trips)
    least = np.inf
    while (found := _least_stand_in(trips[finite & (trips < least)])) is not None:
        least = found
    is_stand_in = finite & (trips >= least)
    if not is_stand_in.any():
        return []
    trips[is_stand_in] = np.inf
    return [
        f"Trips of {least:,.12g} or more in {cells.name} are taken to mean that there is no route: "
        f"{cells.where(is_stand_in)}."
    ]


def _least_stand_in(trips: Floats) -> float | None:
    """The longest of the trips, or the least of those that are nearly as long, if they cannot be real."""
    top = trips.max(initial=0)
    if top < 999:
        return None
    below = trips[trips < top].max(initial=0)
    digits = f"{top:.12e}".partition("e")[0].replace(".", "").rstrip("0")
    if STAND_IN.fullmatch(digits) and below > 0:
        # A rounded trip could well be 1,000, and a single one could be 999.
        is_repeated = np.count_nonzero(trips == top) > 2 and (digits != "1" or top >= 1e5)
        if is_repeated or top >= (10 if digits == "1" else 2) * below:
            return float(top)
    # Some routers add the legs at each end to their number, so that no two are alike.
    is_huge = trips > top / 2
    rest = trips[~is_huge].max(initial=0)
    return float(trips[is_huge].min()) if top >= 1e5 and top > 1000 * rest > 0 else None


def _parsed(cells: Table, column: str, units: Units) -> Floats:
    """Routers write kilometers as 1.234 between commas, and none groups thousands with a point. So there it is a
    decimal, with no warning, whatever --decimal says of the other files."""
    try:
        return read_numbers(replace(cells, warnings=[]), column)[0]
    except InputError:
        mark = "." if cells.delimiter == "," else units.source.options.get("decimal")
        if mark is None:
            raise
        return read_numbers(cells, column, mark)[0]


def _refuse_stranded(values: Floats, units: Units, pairs: Pairs, notes: list[str]) -> None:
    stranded = np.isinf(values).all(axis=1) & (units.population > 0)
    if not stranded.any():
        return
    blank = (pairs.units.found >= 0) & stranded[pairs.units.found]
    rows = np.unique(pairs.cells.row_numbers[blank])
    hint = f" See {'row' if len(rows) == 1 else 'rows'} {listing(rows)}." if len(rows) else ""
    hint += "".join(f" {note}" for note in notes)
    if len(pairs.units.strangers):
        hint += f" Its ids that match no unit include {listing(pairs.units.strangers[:3])}."
    raise InputError(
        f"In {pairs.cells.name}, {counted(int(stranded.sum()), 'inhabited unit')} can reach no site: "
        f"{listing(units.ids[stranded])}.{hint} Add their trips, perhaps by routing again with a longer limit."
    )


def _oddities(values: Floats, units: Units, sites: Sites, pairs: Pairs) -> list[str]:
    """Warnings of what was passed over, and of what the table leaves out."""
    name, warnings = pairs.cells.name, []
    for labels, noun, thing in ((pairs.units, "id", "unit"), (pairs.sites, "name", "site")):
        if len(labels.strangers):
            warnings.append(
                f"Passed over the trips of {counted(len(labels.strangers), noun)} in {name} that no {thing} has, "
                f"such as {listing(labels.strangers[:3])}."
            )
        if labels.is_doubtful and labels.title:
            warnings.append(
                f"The {thing}s were matched to {labels.title!r} of {name} by their ids. "
                "Check that the routing program did not number them afresh."
            )
    unreachable = np.isinf(values[units.inhabited])
    deserted = np.array(sites.names)[unreachable.all(axis=0)]
    if len(deserted):
        warnings.append(f"{name} has no trips to {listing(deserted)}, so nobody can go there. Check the spelling.")
    if unreachable.any():
        warnings.append(
            f"{name} has no trip for {int(unreachable.sum()):,} of the {unreachable.size:,} pairs of an inhabited "
            "unit and a site. Those count as unreachable."
        )
    return warnings
