"""Census areas that are not the units, but lie inside them or around them.

Counties, tracts, block groups and blocks nest, and each one's id starts with the id of the area around it. Precincts
are made of blocks too, but their ids do not show it, and can look just like tracts'. So ids are matched by their
starts only where that accounts for everything, and otherwise through the Bureau's list of each precinct's blocks.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.units import Units
from fairdistrict.progress import report
from fairdistrict.read import census
from fairdistrict.read.census import BLOCK, BLOCK_GROUP, COUNTY, TRACT
from fairdistrict.read.formats.files import File, Opening, file_name, open_file
from fairdistrict.read.formats.rows import Rows
from fairdistrict.read.numbers import loose_numbers
from fairdistrict.read.population import population_column
from fairdistrict.read.roles.ids import id_text
from fairdistrict.read.roles.labels import UNASSIGNED
from fairdistrict.read.sources.blocks import block_list, block_precincts, census_counties
from fairdistrict.read.table import LayerChoiceError, Table, cell_text

_REMEDY = "It tells which blocks make up each precinct. Try again, or give the file by the units' own ids or as shapes."


def pairs(unit_ids: pd.Series, areas: pd.Series, has_exact: bool, warnings: list[str]) -> pd.DataFrame:
    """The ``row`` of each area with each ``unit`` that it lies in (``is_block``) or around.

    ``areas`` are the ids that are no unit's own, indexed by their rows. ``has_exact`` says that other rows did match.
    """
    unit_length = unit_ids.str.len().max()
    areas = areas[areas.str[:COUNTY].isin(unit_ids.str[:COUNTY].unique())]
    lengths = areas.str.len()
    smaller = areas[(lengths > unit_length) & lengths.isin((TRACT, BLOCK_GROUP, BLOCK))]
    larger = areas[lengths < unit_length]
    inside = _units_around(unit_ids, smaller, has_exact).assign(is_block=True)
    around = _units_inside(unit_ids, larger).assign(is_block=False)
    if len(around):
        warnings.append(
            f"{counted(around.unit.nunique(), 'unit')} went with the larger Census area that each lies in, such as "
            f"{larger[around.row.iloc[0]]}."
        )
    return pd.concat([inside, around], ignore_index=True)


def _matched(rows: pd.Series, units: pd.Series) -> pd.DataFrame:
    """The index of each of ``rows`` with that of each of ``units`` that has the same value."""
    left = pd.DataFrame({"key": rows.array, "row": rows.index.to_numpy(int)}).dropna()
    right = pd.DataFrame({"key": units.array, "unit": units.index.to_numpy(int)}).dropna()
    return left.astype({"key": "str"}).merge(right.astype({"key": "str"}))[["row", "unit"]]


def _units_around(unit_ids: pd.Series, areas: pd.Series, has_exact: bool) -> pd.DataFrame:
    length = unit_ids.str.len().max()
    by_start = _matched(areas.str[:length], unit_ids)
    if length in (COUNTY, BLOCK_GROUP) or areas.empty or by_start.unit.nunique() == len(unit_ids):
        return by_start
    # A file may leave some tracts out. Precincts would not hold every one of its blocks by chance.
    is_partial = len(by_start) == len(areas) and 2 * by_start.unit.nunique() > len(unit_ids)
    blocks = areas[areas.str.len() == BLOCK]
    if is_partial:
        return by_start
    if blocks.empty:
        return by_start[:0]
    try:
        precincts = block_precincts(blocks.str[:2].unique(), unit_ids, _REMEDY)
    except InputError:
        if has_exact:  # The rest of the file can still be used, and these rows will be reported as matching nothing.
            return by_start[:0]
        raise
    are_precincts = unit_ids.isin(precincts).sum() > by_start.unit.nunique() or unit_ids.isin(precincts).all()
    return _matched(blocks.map(precincts), unit_ids) if are_precincts else by_start


def _units_inside(unit_ids: pd.Series, areas: pd.Series) -> pd.DataFrame:
    length = areas.str.len().max() if len(areas) else COUNTY
    listed, areas = areas, areas[areas.str.len() == length]
    by_start = _matched(areas, unit_ids.str[:length])
    if length in (COUNTY, BLOCK_GROUP) or by_start.row.nunique() == len(areas):
        return by_start
    if length == TRACT and by_start.unit.nunique() == len(unit_ids):
        return by_start
    if (unit_ids.str.len() != BLOCK).any():
        return by_start if length == TRACT and 2 * by_start.row.nunique() > len(areas) else by_start[:0]
    by_precinct = _matched(listed, unit_ids.map(block_precincts(unit_ids.str[:2].unique(), listed, _REMEDY)))
    return by_precinct if by_precinct.row.nunique() > by_start.row.nunique() else by_start


def majorities(units: Units, table: Table, blocks: pd.DataFrame) -> pd.Series:
    """For each ``unit``, the ``label`` that most of its blocks' people have. A warning says how many units were cut."""
    people = _people(table)
    blocks = blocks.assign(people=0.0 if people is None else people[blocks.row], blocks=1)
    is_left_out = blocks.label.str.fullmatch(UNASSIGNED)
    _warn_of_parts_left_out(units, table, blocks.assign(left_out=is_left_out))
    blocks = blocks[~is_left_out]
    pieces = blocks.groupby(["unit", "label"], as_index=False)[["people", "blocks"]].sum()
    # An exact tie goes to the label that sorts first, so the order of the file does not matter.
    pieces = pieces.sort_values(["people", "blocks", "label"], ascending=[False, False, True])
    chosen = pieces.drop_duplicates("unit").set_index("unit").label

    cut = np.unique(pieces.unit[pieces.unit.duplicated()])
    message = f"{table.name} lists smaller areas than the units, and"
    if len(cut):
        measure = "blocks, since the file does not give their people" if people is None else "people"
        table.warnings.append(
            f"{message} cuts {counted(len(cut), 'unit')} with {units.population[cut].sum():,.0f} people: "
            f"{listing(units.ids[cut], 5)}. Each went whole to the district with most of its {measure}, so the "
            "plan's figures are approximate. For exact ones, use blocks as the units."
        )
    else:
        table.warnings.append(f"{message} they were matched to the units that they lie in. No unit was cut.")
    return chosen


def _warn_of_parts_left_out(units: Units, table: Table, blocks: pd.DataFrame) -> None:
    """A few blocks without a district are usually water. Inhabited ones, or most of a unit's, deserve a word."""
    share = blocks.groupby("unit").left_out.mean()
    has_people = share.index.isin(blocks.unit[blocks.left_out & (blocks.people > 0)])
    partly = share.index[(share < 1) & (has_people | (share > 0.5))]
    if len(partly):
        table.warnings.append(
            f"{table.name} leaves much of {counted(len(partly), 'unit')} without a district: "
            f"{listing(units.ids[partly], 5)}. Each went whole to the district of its other blocks."
        )


def _people(table: Table) -> np.ndarray | None:
    try:
        column = population_column(replace(table, warnings=[]))  # Its remedies are for the units' own file.
    except InputError:
        return None
    return None if column is None else np.nan_to_num(loose_numbers(table, column))


# The other way round: the 2020 blocks that each unit is made of, for a plan by block.

REMEDY = "Try again, or give a list of the state's blocks with --blocks FILE."
_BLOCK = r"\d{14,15}"
"""A spreadsheet may have dropped the first zero."""


@dataclass(frozen=True, eq=False)
class UnitBlocks:
    ids: pd.Index
    """The blocks that lie in some unit, in order."""
    unit: Ints
    """Each one's unit."""
    warnings: tuple[str, ...] = ()


def check_census_ids(units: Units) -> pd.Series:
    """Refuses units whose blocks cannot be known, without reading or downloading anything. Returns their counties."""
    counties = census_counties(units)
    if counties is None:
        raise InputError(
            f"A plan by block needs units with 2020 Census ids, and {units.source.name} has ids such as "
            f"{listing(units.ids[:2])}. Use blocks, block groups, tracts or precincts of 2020, such as "
            "census:md-blocks, choose their column with --id, or leave out --blocks and --format blocks."
        )
    return counties


def blocks_of(units: Units, file: File | None = None) -> UnitBlocks:
    """From ``file``, which has a column of blocks' ids, or else from the Bureau's list."""
    counties = check_census_ids(units)
    ids = census.full_ids(units.ids)
    assert ids is not None
    if not ids.is_unique:
        raise InputError(f"Several units have the Census id {listing(ids[ids.duplicated()])}. Merge them.")
    report("Finding each unit's blocks")
    best = UnitBlocks(pd.Index([]), np.array([], int))
    for owners in _possible_owners(ids, set(counties.str[:2]), file):
        unit = pd.Index(ids).get_indexer(owners)
        found = UnitBlocks(owners.index[unit >= 0], unit[unit >= 0])
        best = max(best, found, key=lambda blocks: len(np.unique(blocks.unit)))
        if len(np.unique(best.unit)) == len(units):
            break

    without = np.bincount(best.unit, minlength=len(units)) == 0
    where = "the Census Bureau's list" if file is None else file_name(file)
    missing = (
        f"{counted(int(without.sum()), 'unit has', 'units have')} no block in {where}: {listing(units.ids[without])}."
    )
    if units.population[without].any():
        raise InputError(
            f"{missing} A plan by block would leave their people out. Check that the units are those of the 2020 "
            "Census, or give --blocks a file with each block's id and its unit's."
        )
    order = best.ids.argsort()
    return UnitBlocks(best.ids[order], best.unit[order], (f"{missing} Nobody lives there.",) * bool(without.any()))


def _possible_owners(ids: pd.Series, states: set[str], file: File | None) -> Iterator[pd.Series]:
    """Ways to give each block a unit's id, the cheapest first. Each is indexed by the blocks' ids."""
    if ids.str.fullmatch(r"\d{15}").all() and file is None:
        yield ids.set_axis(pd.Index(ids))
        return
    listed = pd.DataFrame(index=block_list(states, REMEDY)) if file is None else _listed(file)
    blocks = listed.index.to_series()
    lengths = set(ids.str.len())
    by_prefix = blocks.str[: max(lengths)]
    if len(lengths) == 1 and lengths <= {census.COUNTY, census.TRACT, census.BLOCK_GROUP, census.BLOCK}:
        yield by_prefix
    for column in listed:
        codes = census.bare_ids(id_text(listed[column]))
        yield codes
        yield from (blocks.str[: census.COUNTY] + codes.str.zfill(digits) for digits in (6, 5))
    # Tracts that a file misses are its own fault, and no reason to look for precincts.
    if file is None or ids.isin(by_prefix).mean() < 0.5:
        yield block_precincts(
            states, ids, "Try again, or give --blocks the state's block assignment file for precincts."
        )


def _listed(file: File) -> pd.DataFrame:
    """A file's other columns, indexed by its blocks' ids."""
    table = _table(file)
    texts = {column: census.bare_ids(id_text(table.frame[column])) for column in table.frame}
    column = max(texts, key=lambda name: (texts[name].str.fullmatch(_BLOCK).sum(), "20" in name))
    wrong = ~texts[column].str.fullmatch(_BLOCK).to_numpy(bool)
    if wrong.any():
        raise InputError(
            f"{table.name} needs a column with a block's 15-digit id in every row, but {column!r} has none in "
            f"{table.where(wrong, texts[column])}. Give --blocks a list of 2020 blocks, with the ids saved as text."
        )
    if census.census_year(column, table.frame.columns, table.name) not in (None, 2020):
        raise InputError(f"{table.name} lists the blocks of an earlier census. Give --blocks a list of 2020 blocks.")
    listed = table.frame.drop(columns=column).set_axis(pd.Index(texts[column].str.zfill(census.BLOCK)))
    return listed[~listed.index.duplicated()]


def _table(file: File) -> Table:
    try:
        opened = open_file(file, Opening())
    except LayerChoiceError as error:
        # Every file in the Bureau's zip lists all blocks, and the one of voting districts says most.
        layers = sorted(
            (layer for layer in error.layers if "BlockAssign" in layer), key=lambda name: "_VTD" not in name
        )
        if not layers:
            raise InputError(
                f"{file_name(file)} holds several tables. Give --blocks the one of blocks alone."
            ) from None
        opened = open_file(file, Opening(layers[0]))
    if not isinstance(opened, Rows):
        return opened
    first_row = pd.Series([cell_text(cell) for cell in (opened.cells or [[]])[0]], dtype="str")
    return opened.table_without_header() if census.bare_ids(first_row).str.fullmatch(_BLOCK).any() else opened.table()
