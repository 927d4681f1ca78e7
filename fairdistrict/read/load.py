"""The one reader behind the command, the library and the dashboard."""

from dataclasses import asdict, replace

from fairdistrict.geo.units import Units
from fairdistrict.progress import report
from fairdistrict.read.communities import with_communities
from fairdistrict.read.datasets import is_dataset_name, read_dataset
from fairdistrict.read.files import File, file_name, read_table
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.units import table_to_units


def read_units(
    source: File,
    options: ReadOptions,
    communities: File | None = None,
    community_name: str | None = None,
    community_layer: str | None = None,
) -> Units:
    report("Reading the data")
    if isinstance(source, str) and is_dataset_name(source):
        units = read_dataset(source, options)
    else:
        units = table_to_units(read_table(source, options.opening), options)
    units = with_communities(units, communities, community_name, community_layer)
    said = asdict(options) | {
        "communities": None if communities is None else file_name(communities),
        "community_name": community_name,
        "community_layer": community_layer,
    }
    return replace(units, source=replace(units.source, options=said))
