"""The packet for a meeting, the pictures' water, and what is said of seats and groups."""

import io
import re
from base64 import b64decode

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image
from pypdf import PdfReader
from scipy.spatial import KDTree

from fairdistrict import audit, compare, show
from fairdistrict.export.thumbnail import thumbnails
from fairdistrict.geo.plans import Plan
from fairdistrict.present.audit import voting_rights_warnings
from fairdistrict.present.colors import WATER, colors_near, district_colors, lasting_colors
from fairdistrict.present.slate import seats
from tests.browser.driver import share_of
from tests.samples import along_equator, loaded, squares, upload

COLUMNS, ROWS, CORNER = [1] * 4 + [2] * 4, [1, 1, 2, 2] * 2, [1, 1, 1, 2, 1, 2, 2, 2]
SCORING = {"votes": "blue,red", "group": ["black/adults", "latino/adults"]}


@pytest.fixture(scope="module")
def units():
    """Two columns of four squares. Blue and both groups lead in the west, which is also a neighborhood."""
    west = np.arange(8) < 4
    grid = squares(2, 4).assign(today=COLUMNS, neighborhood=np.where(west, "West $end$", "East"), adults=80)
    return loaded(grid.assign(blue=np.where(west, 90, 40), red=50, black=60 * west, latino=50 * west))


def slate_of(units, *maps):
    return upload(pd.DataFrame({"id": units.ids} | {str(n): each for n, each in enumerate(maps, 1)}), "maps.csv")


def pages_of(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def test_the_packet_of_any_one_map_has_the_rules_and_a_page_for_each_district(units, tmp_path):
    rules = {
        "title": "Two Wards",
        "organizer": "The Clerk",
        "today": "today",
        "rule": [{"kind": "deviation", "max": 0.1}],
    }
    study = compare(units, rules=rules, slate=slate_of(units, COLUMNS, CORNER, ROWS), seed="1", **SCORING)
    show(study, units, map=2).save(tmp_path, ["pdf", "xlsx", "geojson"])
    pages = pages_of(tmp_path / "map.pdf")
    assert all("Two Wards · Map 2 (not drawn)" in page for page in pages)
    assert "Organized by The Clerk" in pages[0] and "Today" in pages[0]
    overview = " ".join(pages[:-2])
    assert "Every map keeps these rules." in overview and "Greatest deviation at most 10% 0% 0%" in overview
    assert overview.count("Voting Rights Act:") == 1 and study.summary["base"]["maps"][1] in overview

    # District 1 has three squares of the west and one of the east: 310 votes for blue, and 200 for red.
    assert pages[-2].startswith("District 1") and pages[-1].startswith("District 2")
    assert "Population 400" in pages[-2] and f"Vote share {310 / 510:.1%}" in pages[-2]
    assert "District 1 300 75% District 2 100 25%" in pages[-2]
    assert "In part: West $end$ (300 people, 75% of it); East (100 people, 25% of it)." in pages[-2]

    about = " ".join(pd.read_excel(tmp_path / "tables.xlsx", "about").stack().dropna())
    assert "Two Wards" in about and "It is not drawn" in about and "Greatest deviation at most 10%" in about
    assert set(gpd.read_file(tmp_path / "fair.geojson").label) == {"Map 2 (not drawn)"}


def test_a_district_of_very_many_communities_keeps_to_one_page(tmp_path):
    grid = squares(25, 24).assign(neighborhood=[f"The neighborhood of {row // 2}" for row in range(600)])
    compare(loaded(grid), 1, draws=1).save(tmp_path, "pdf")
    last = pages_of(tmp_path / "map.pdf")[-1]
    listed = last[last.index("Whole:") :]
    assert last.startswith("District 1")
    assert listed.count("The neighborhood of") + int(re.search(r"and (\d+) more", listed)[1]) == 300


def test_the_warning_about_groups_names_its_maps_once(units):
    maps = slate_of(units, ROWS, COLUMNS, [1, 2] * 4, CORNER)
    (warning,) = voting_rights_warnings(audit(units, "today", today="today", slate=maps, **SCORING)._comparison)
    # Three western squares hold a Black majority (180 of 320), but no Latino one (150).
    assert re.findall(r"Those with fewer are maps (.*?)\.", warning) == ["1, 3", "1, 3–4"]
    assert warning.count("Voting Rights Act") == warning.count("legal advice") == 1


def test_the_range_of_seats_is_of_the_maps_in_the_draw(units):
    # Blue wins the west alone, or any district that has two of its squares or more.
    maps = slate_of(units, ROWS, COLUMNS, [1, 2] * 4)
    (told,) = seats(compare(units, slate=maps, **SCORING)._comparison)
    assert "blue leads red in 1 to 2 of the 2 districts, depending on the map: 1 in 1 map, 2 in 2 maps." in told
    assert (
        "in 2 of the 2 districts in all 2 maps"
        in seats(compare(units, slate=maps, strike=[2], **SCORING)._comparison)[0]
    )


def test_a_slates_districts_keep_their_colors_far_more_often_than_by_chance():
    units, generator = loaded(squares(18, 18)), np.random.default_rng(0)
    middles = generator.choice(units.points, 30, replace=False)
    shifted = [middles + generator.normal(0, 0.7, middles.shape) for _ in range(20)]
    plans = [Plan(units, KDTree(each).query(units.points)[1], range(1, 31)) for each in shifted]
    changes = [
        sum((colors_near(colors, plan) != colors).sum() for plan in plans)
        for colors in (district_colors(plans[0]), lasting_colors(plans[0], plans))
    ]
    assert changes[1] < changes[0] / 3


def test_open_water_is_water_in_pictures_and_stays_in_the_exported_shapes(tmp_path):
    """Four strips from Madison to Lansing. Lake Michigan is a quarter of them."""
    strips = [shapely.box(west, 42.8, west + 1.5, 43.8) for west in (-90, -88.5, -87, -85.5)]
    study = compare(
        loaded(gpd.GeoDataFrame({"id": list("abcd"), "population": 9}, geometry=strips, crs=4326)), 2, draws=1
    )
    study.save(tmp_path, ["png", "geojson"])
    assert shapely.area(gpd.read_file(tmp_path / "fair.geojson").geometry.to_numpy()).sum() == pytest.approx(6)
    picture = np.asarray(Image.open(tmp_path / "map.png").convert("RGB"))[400:2000:4, :1800:4].astype(int)
    assert share_of(picture, WATER["light"]) / (1 - share_of(picture, "#ffffff")) == pytest.approx(0.24, abs=0.04)

    comparison = study._comparison
    (address,) = thumbnails(comparison.classic, [comparison.fair])
    small = np.asarray(Image.open(io.BytesIO(b64decode(address.split(",")[1]))).convert("RGB")).astype(int)
    assert share_of(small, WATER["light"]) == pytest.approx(0.24, abs=0.04)


def test_a_real_map_that_seems_to_be_in_parts_only_by_its_points_is_not_left_accused(tmp_path):
    homes = along_equator([0, 1, 2, 3]).assign(today=[1, 2, 2, 1])
    maps = upload(pd.DataFrame({"id": homes.id, "1": [1, 1, 2, 2]}), "maps.csv")
    compare(loaded(homes), today="today", slate=maps).save(tmp_path, "html")
    rules = re.search(r'id="rules">(.*?)</section>', (tmp_path / "report.html").read_text("utf-8"), re.S)[1]
    assert "1 (breaks it)" in rules and "may well join up" in rules
