"""The Schools page's example: Staten Island's real blocks, with made-up students, schools and zones of today.

data/build_schools.py makes its files. They are ordinary input, which the command reads too.
"""

from dataclasses import replace
from pathlib import Path

import shapely

from fairdistrict.geo.trips import Trips
from fairdistrict.geo.units import Units
from fairdistrict.methods.method import Base
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate.rules.file import BUNDLED, RulesFile
from fairdistrict.methods.slate.rules.given import read_rules
from fairdistrict.methods.slate.rules.sources import Sources
from fairdistrict.paths import DATA
from fairdistrict.read.load import read_units
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.roles.plans import read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.site_options import read_site_options
from fairdistrict.read.roles.slates import read_slate
from fairdistrict.read.sources.bundled import new_york

FOLDER = DATA / "schools"
HOMES, SCHOOLS = FOLDER / "made-up-students.csv", FOLDER / "made-up-schools.csv"
TODAY = "made_up_zone_today"
RULES = "schools"
"""The name of its bundled rules."""
CREDIT = "Staten Island’s blocks are from the New York City Council. The students, schools and zones are made up"


def example_units() -> Units:
    units = read_units(HOMES, ReadOptions(population="students"))
    shores = shapely.get_parts(new_york().source.outline)
    has_homes = [shapely.contains_xy(shore, units.lon, units.lat).any() for shore in shores]
    return replace(units, source=replace(units.source, credit=CREDIT, outline=shores[has_homes]))


def example_trips(units: Units) -> Trips:
    trips = read_site_options(units, sites=SCHOOLS)
    assert trips is not None
    return trips


def ready_rules(trips: Trips) -> dict[Path, Settings]:
    """The example's rules, and no rules with and without today's zones, by the file that holds their slate."""
    today = read_plan(trips.units, SideFile("current", TODAY))
    afresh = Settings(len(trips.sites), method="slate", trips=trips)
    file = RulesFile.of(BUNDLED / f"{RULES}.toml")
    rules = read_rules(file, Sources(trips.units, afresh.k, file.find, today, trips.sites))
    return {
        FOLDER / "maps-afresh.csv.gz": afresh,
        FOLDER / "maps-from-today.csv.gz": replace(afresh, current=today),
        FOLDER / "maps-under-rules.csv.gz": replace(afresh, current=today, rules=rules),
    }


def ready_base(units: Units, file: Path, rules: Settings) -> Base:
    """The slate that a search under these rules found."""
    given = replace(rules, slate=read_slate(units, file), maps=None, protect=None)
    return given.algorithm.find_base(units, given)
