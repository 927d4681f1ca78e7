"""The options of fixed sites, such as schools: where they are, what they hold, and how far away they are."""

from dataclasses import dataclass
from functools import partial

from fairdistrict.options import checks
from fairdistrict.options.option import Decides, Option, setting, side_file_options

DEFAULT_MAX_DETOUR = 0.05
WAYS_TO_TRAVEL = ("walk", "bike", "drive")
MOST_FILL = 20
"""A greater fill is surely a percentage without its sign."""


@dataclass(frozen=True, kw_only=True)
class SiteChoices:
    """Those that are plain values, and so become fields of Settings."""

    min_fill: float | None = setting(
        "The least that a slate's maps may fill each site, as a share of its capacity or with %. By default 0.",
        "X",
        check=partial(checks.share, "--min-fill", below=MOST_FILL),
        decides=Decides.BASE,
        python_type="float or str",
        needs="sites",
    )
    max_fill: float | None = setting(
        "The most that a slate's maps may fill each site, as a share of its capacity or with %. By default 1.",
        "X",
        check=partial(checks.share, "--max-fill", below=MOST_FILL),
        decides=Decides.BASE,
        python_type="float or str",
        needs="sites",
    )
    max_detour: float | None = setting(
        f"The share by which a map's mean trip may exceed the slate's shortest. By default {DEFAULT_MAX_DETOUR}.",
        "X",
        check=partial(checks.share, "--max-detour"),
        decides=Decides.BASE,
        python_type="float or str",
        needs="sites",
    )
    max_trip: float | None = setting(
        "The longest trip that anyone may have in a slate's maps, in the unit of the trips.",
        "X",
        float,
        check=partial(checks.positive_number, "--max-trip"),
        decides=Decides.BASE,
        needs="sites",
    )


SITE_FILES = (
    Option(
        "sites",
        "Fixed centers, such as schools. With a smaller k, those that make the longest trip least are kept.",
        "FILE",
        decides=Decides.BASE,
        python_type="path",
    ),
    *side_file_options("sites", "the sites' names"),
    Option(
        "capacity",
        "How many of the units' population each site has room for: a column of the sites, in place of the one "
        "detected, or one number for all. A slate keeps to it, and the other methods only show it.",
        "COLUMN|N",
        python_type="str or float",
        needs="sites",
    ),
    Option(
        "distances",
        "Trips from the units to the sites, with a row for each pair or as a matrix with ids.",
        "FILE",
        python_type="path",
        needs="sites",
    ),
    Option(
        "trip_column", "The column that holds the trips, in place of the one detected.", "COLUMN", needs="distances"
    ),
    Option("trip_unit", "What those trips are in, such as min. By default the column's name.", needs="distances"),
    Option(
        "roads",
        "Measure trips in km along these roads: an OpenStreetMap extract, or a GIS file of lines.",
        "FILE",
        python_type="path",
        needs="sites",
    ),
    Option("travel", "How people travel on those roads. By default walk.", "|".join(WAYS_TO_TRAVEL), needs="roads"),
    Option("roads_layer", "The roads' layer, if their file has several.", "NAME", needs="roads"),
    Option("roads_crs", "The roads' coordinate system, such as EPSG:2263.", "CODE", needs="roads"),
)
"""Those that name a file or say how to read it."""
