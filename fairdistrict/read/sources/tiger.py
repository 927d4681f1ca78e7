"""A state's 2020 blocks, with their shapes and people: the Census Bureau's TIGER/Line files.

The shapes are nearly all of such a file. So its table is read first, the wanted blocks are chosen from that, and only
their shapes are read.
"""

from dataclasses import dataclass, replace

import pyogrio

from fairdistrict.errors import InputError
from fairdistrict.limits import MAX_BYTES
from fairdistrict.progress import report
from fairdistrict.read.sources import bundled, bureau
from fairdistrict.read.table import Table

NEEDED = ["GEOID20", "POP20", "INTPTLAT20", "INTPTLON20"]
WELCOME = ["HOUSING20", "ALAND20", "AWATER20"]


@dataclass(frozen=True)
class StateBlocks:
    path: str
    shape_bytes: int
    table: Table
    """Every block, with its inner point and without its shape."""

    def with_shapes(self, chosen: Table) -> Table:
        """``chosen`` holds some rows of ``table``."""
        if self.shape_bytes * len(chosen.frame) / len(self.table.frame) > MAX_BYTES:
            raise InputError(
                f"The shapes of these {len(chosen.frame):,} blocks are over the limit of 1 GB. "
                "Choose a county, a city or a school district with --within, or use larger units."
            )
        report(f"Reading the shapes of {len(chosen.frame):,} blocks")
        shapes = pyogrio.read_dataframe(self.path, columns=[], fids=chosen.row_numbers - 1, on_invalid="fix")
        return replace(chosen, geometry=shapes.geometry.to_numpy(), crs=shapes.crs)


def state_blocks(state_code: str) -> StateBlocks:
    name = f"tl_2020_{bundled.state_fips(state_code)}_tabblock20.zip"
    remedy = f"Try again, or use the much smaller census:{state_code}-block-groups."
    path, shape_bytes = bureau.fetch_shapefile(f"geo/tiger/TIGER2020/TABBLOCK20/{name}", remedy)
    report("Reading the list of blocks")
    frame = bureau.read_shapefile(path, NEEDED, WELCOME, read_geometry=False)
    return StateBlocks(path, shape_bytes, Table.of_features(name, frame, None, None))
