"""GerryChain's dual graphs, in either of NetworkX's JSON layouts. The nodes are the rows; the edges are not used."""

from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.frames import records_frame
from fairdistrict.read.geometry import from_geojson
from fairdistrict.read.table import Table


def read(content: Content) -> Table:
    frame = records_frame(content.name, content.member("nodes"))
    if "geometry" in frame and any(isinstance(cell, dict) for cell in frame["geometry"]):
        return Table.of_features(
            content.name, frame.drop(columns="geometry"), from_geojson(list(frame["geometry"])), None
        )
    return Table.of_features(content.name, frame, None, None)


FORMAT = Format((".json",), lambda content: isinstance(content.member("nodes"), list), read)
