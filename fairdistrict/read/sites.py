"""Fixed sites, from a file of named points."""

import numpy as np

from fairdistrict.errors import InputError
from fairdistrict.geo.sites import Sites
from fairdistrict.limits import MAX_K
from fairdistrict.read.columns import matching
from fairdistrict.read.files import File, read_table
from fairdistrict.read.locations import locate
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.table import as_names


def read_sites(file: File, crs: str | None = None) -> Sites:
    """Sites in the order of their ids or names, or from west to east if they have neither."""
    options = ReadOptions(crs=crs)
    table = read_table(file, options.opening)
    if len(table.frame) > MAX_K:
        raise InputError(f"{table.name} has {len(table.frame):,} sites, and the limit is {MAX_K:,}. Use fewer.")
    try:
        locations = locate(table, options)
    except InputError as error:
        message = (
            str(error).replace("--crs", "--sites-crs").replace("with --lon and --lat", "by naming them lon and lat")
        )
        raise InputError(message) from None
    ids, titles = (matching(table.frame.columns, role)[:1] for role in ("id", "name"))
    if not ids + titles:
        order = np.lexsort([locations.lat, locations.lon])
        names = [f"Site {number}" for number in range(1, len(order) + 1)]
        table.warnings.append(f"{table.name} has no column called name, so its sites are numbered from west to east.")
    else:
        text = as_names(table.frame[(titles + ids)[0]])
        if (wrong := (text.duplicated(keep=False) | (text == "")).to_numpy(bool)).any():
            raise InputError(f"Each site needs a name of its own, but see {table.where(wrong, text)} of {table.name}.")
        order = np.lexsort([text.to_numpy(str), as_names(table.frame[(ids + titles)[0]]).to_numpy(str)])
        names = text.iloc[order].tolist()
    lon, lat = (tuple(degrees[order].tolist()) for degrees in (locations.lon, locations.lat))
    return Sites(tuple(names), lon, lat, tuple(table.warnings))
