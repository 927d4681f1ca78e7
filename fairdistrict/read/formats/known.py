"""Every format that can be read."""

from fairdistrict.read.formats import (
    dbf,
    delimited,
    districtr,
    esri_json,
    geodatabase,
    geojson,
    geopackage,
    graph,
    kml,
    ods,
    parquet,
    plain_json,
    shapefile,
    topojson,
    xls,
    xlsx,
)

OF_FIXED_ENCODING = tuple(each.FORMAT for each in (geodatabase, geopackage, parquet, xlsx, ods, xls))
KNOWN = (
    # The first to recognize a file reads it. Binary formats come first, since the rest refuse what is not text.
    shapefile.FORMAT,
    geodatabase.FORMAT,
    geopackage.FORMAT,
    parquet.FORMAT,
    xlsx.FORMAT,
    ods.FORMAT,
    xls.FORMAT,
    dbf.FORMAT,
    kml.FORMAT,
    geojson.FORMAT,
    topojson.FORMAT,
    esri_json.FORMAT,
    graph.FORMAT,
    districtr.FORMAT,
    plain_json.FORMAT,
    delimited.FORMAT,
)
