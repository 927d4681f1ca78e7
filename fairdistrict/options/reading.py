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
    Option(
        "join",
        "A table whose columns are added to the units, by id. It can supply their populations.",
        "FILE",
        decides=Decides.UNITS,
        python_type="str or path",
    ),
    Option(
        "within",
        "Keep only the units in a US county, city or school district, or inside a file's polygons.",
        "NAME|FILE",
        decides=Decides.UNITS,
        python_type="str or path",
    ),
    Option(
        "blank_population",
        "With zero, read a blank population as 0, with a warning. Otherwise it is refused.",
        "zero|refuse",
        decides=Decides.UNITS,
    ),
    Option("join_column", "The column of ids in the joined table.", "COLUMN", decides=Decides.UNITS),
    Option("join_layer", "The joined file's layer or sheet, if it has several.", "NAME", decides=Decides.UNITS),
    Option("within_layer", "The layer of the file of polygons, if it has several.", "NAME", decides=Decides.UNITS),
    Option("within_crs", "The coordinate system of the file of polygons.", "CODE", decides=Decides.UNITS),
)
