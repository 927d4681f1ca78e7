"""The one reader behind the command, the library and the dashboard."""

from dataclasses import asdict, replace

import pandas as pd

from fairdistrict.geo.units import Units
from fairdistrict.progress import report
from fairdistrict.read.formats.files import File, read_table
from fairdistrict.read.formats.gis import read_frame
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.roles.communities import with_communities
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.units import table_to_units
from fairdistrict.read.sources.datasets import is_dataset_name, read_dataset


def read_units(source: File | pd.DataFrame, options: ReadOptions, communities: SideFile | None = None) -> Units:
    report("Reading the data")
    if isinstance(source, str) and is_dataset_name(source):
        units = read_dataset(source, options)
    elif isinstance(source, pd.DataFrame):
        units = table_to_units(read_frame("The table", source, options.crs is None), options)
    else:
        units = table_to_units(read_table(source, options.opening), options)
    said = {name: value if value is None else str(value) for name, value in asdict(options).items()}
    return with_communities(replace(units, source=replace(units.source, options=said)), communities)
