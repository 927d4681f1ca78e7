"""Lists of homes: whose coordinates they hold, which column is an id, and points that have strayed."""

import numpy as np
import pandas as pd
import pytest

from fairdistrict import InputError
from tests.samples import loaded

LON, LAT = 7 + np.arange(12) / 500, 45 + np.arange(12) % 3 / 500
HOMES = pd.DataFrame({"id": [f"k{row:02}" for row in range(12)], "lon": LON, "lat": LAT})
SCHOOL_LON, SCHOOL_LAT = np.repeat([7.001, 7.015], 6), np.repeat([45.001, 45.003], 6)


def roster(homes, schools):
    columns = [*schools.split(","), *homes.split(",")]
    return HOMES[["id"]].assign(**dict(zip(columns, (SCHOOL_LON, SCHOOL_LAT, LON, LAT), strict=True)))


@pytest.mark.parametrize(
    ("homes", "schools"),
    [
        ("X,Y", "School Longitude,School Latitude"),
        ("Home Longitude,Home Latitude", "School Longitude,School Latitude"),
        ("student_lng,student_lat", "longitude,latitude"),
        ("HOMEX,HOMEY", "SCHLON,SCHLAT"),
        ("geo_x,geo_y", "Campus Longitude,Campus Latitude"),
        ("POINT_X,POINT_Y", "Longitude da escola,Latitude da escola"),
    ],
)
def test_a_roster_is_placed_at_its_homes_and_not_at_their_schools(homes, schools):
    assert loaded(roster(homes, schools)).lon == pytest.approx(LON)


def test_points_as_text_win_over_the_schools_columns():
    table = roster("X,Y", "School Longitude,School Latitude").drop(columns=["X", "Y"])
    assert loaded(table.assign(wkt=[f"POINT ({x} {y})" for x, y in zip(LON, LAT, strict=True)])).lon == pytest.approx(
        LON
    )


def test_coordinates_that_repeat_are_questioned_whatever_their_names():
    with pytest.raises(InputError, match=r"only 2 places, so 'X' and 'Y' may be the homes. Choose with --lon"):
        loaded(roster("X,Y", "Okul Longitude,Okul Latitude"))
    only_schools = roster("X,Y", "School Longitude,School Latitude").drop(columns=["X", "Y"])
    assert "only 2 places" in " ".join(loaded(only_schools).source.warnings)


def test_a_list_of_schools_keeps_its_own_coordinates():
    table = HOMES.rename(columns={"lon": "School Longitude", "lat": "School Latitude"}).assign(X=LON * 1e5, Y=LAT * 1e5)
    assert loaded(table).lon == pytest.approx(LON)


@pytest.mark.parametrize("column", ["Geocode", "GEOID20", "FIPS", "block_id", "School ID"])
@pytest.mark.parametrize("people", [{}, {"population": 2}])
def test_a_code_that_homes_share_is_no_id(column, people):
    units = loaded(HOMES.drop(columns="id").assign(**{column: np.repeat(["25025100100", "25025100200"], 6)}, **people))
    assert units.ids.tolist() == [f"{number:02}" for number in range(1, 13)]


def test_an_area_or_a_student_that_is_listed_twice_is_still_refused():
    areas = HOMES.rename(columns={"id": "GEOID"}).assign(population=900)
    students = HOMES.assign(id=["k"] * 2 + list(HOMES.id[2:]), GEOID="25025100100")
    for table, column in ((pd.concat([areas, areas]), "GEOID"), (students, "id")):
        with pytest.raises(InputError, match=f"repeats ids in '{column}'.*--id ''"):
            loaded(table)


def test_a_row_that_sums_the_coordinates_is_no_home():
    assert len(loaded(HOMES.to_csv(index=False) + f"Total,{LON.sum():.3f},{LAT.sum():.3f}\n")) == 12


def strays(lon, lat):
    extra = pd.DataFrame({"id": [f"z{row}" for row in range(len(lon))], "lon": lon, "lat": lat})
    return [warning for warning in loaded(pd.concat([HOMES, extra])).source.warnings if "Far from" in warning]


def test_points_far_from_the_rest_are_named():
    [warning] = strays([7, -7], [46.004, 45])
    assert "by 111, 1,099 km: rows 14 ('z0'), 15 ('z1')" in warning


def test_outlying_farms_and_a_second_town_are_no_strays():
    assert not strays([7, 7, 7], [45.08, 45.15, 45.22])
    assert not strays(LON + 3, LAT)
