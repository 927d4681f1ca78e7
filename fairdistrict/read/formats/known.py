"""Every format that can be read."""

from fairdistrict.read.formats import delimited, frames, gdal, json_maps, json_tables, kml, shapefile, sheets

OF_FIXED_ENCODING = (gdal.GEODATABASE, gdal.GEOPACKAGE, frames.PARQUET, sheets.XLSX, sheets.ODS, sheets.XLS)
KNOWN = (
    # The first to recognize a file reads it. Binary formats come first, since the rest refuse what is not text.
    shapefile.SHAPEFILE,
    gdal.GEODATABASE,
    gdal.GEOPACKAGE,
    frames.PARQUET,
    sheets.XLSX,
    sheets.ODS,
    sheets.XLS,
    shapefile.DBF,
    kml.FORMAT,
    json_maps.GEOJSON,
    json_maps.TOPOJSON,
    json_maps.ESRI_JSON,
    json_tables.GRAPH,
    json_tables.DISTRICTR,
    json_tables.PLAIN_JSON,
    delimited.FORMAT,
)
