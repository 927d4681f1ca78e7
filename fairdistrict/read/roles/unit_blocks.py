"""The 2020 blocks that each unit is made of.

A block's id starts with that of its county, tract and block group, so such units find their blocks by prefix. A
precinct's id can be as long as a tract's, so prefixes count only if they account for every unit. Precincts need a
list that gives each block's precinct, such as the Census Bureau's block assignment file.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.units import Units
from fairdistrict.progress import report
from fairdistrict.read import census
from fairdistrict.read.formats.files import File, Opening, file_name, open_file
from fairdistrict.read.formats.rows import Rows
from fairdistrict.read.roles.ids import id_text
from fairdistrict.read.sources.blocks import block_list, block_precincts, census_counties
from fairdistrict.read.table import LayerChoiceError, Table, cell_text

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
