"""The options that say how to read INPUT: the keywords of ``load``."""

from fairdistrict.options.option import Decides, Option, side_file_options

READING = (
    Option("id", "The column of ids, in place of the one detected.", "COLUMN", decides=Decides.UNITS),
    Option("population", "The column of populations, in place of the one detected.", "COLUMN", decides=Decides.UNITS),
    Option("lon", "The column of longitudes or x, in place of the one detected.", "COLUMN", decides=Decides.UNITS),
    Option("lat", "The column of latitudes or y, in place of the one detected.", "COLUMN", decides=Decides.UNITS),
    Option("crs", "The coordinate system, such as EPSG:2263.", "CODE", decides=Decides.UNITS),
    Option("layer", "The layer or sheet, if the file has several.", "NAME", decides=Decides.UNITS),
    Option("encoding", "The text encoding, such as cp1252.", "NAME", decides=Decides.UNITS),
    Option("decimal", "The decimal mark, where a file leaves it open.", ".|,", decides=Decides.UNITS),
    Option("communities", "Named communities: a column, or a file.", "COLUMN|FILE", python_type="str or path"),
    *side_file_options("community", "the communities' names"),
)
