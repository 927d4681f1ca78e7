"""A small county in the forms that other programs write."""

import io
import json
import zipfile

from fairdistrict.read.roles.plans import read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.table import Upload
from fairdistrict.study.tables import district_column
from tests.samples import squares, upload

GROUP_IDS = [f"1000304{tract}00{group}" for tract in ("01", "02") for group in (1, 2, 3, 4)]
PEOPLE = [310, 420, 530, 640, 750, 860, 970, 1080]
HALVES = ["1"] * 4 + ["2"] * 4


def groups():
    """Eight block groups in Delaware, two deep. The western four are one tract, and the eastern four another."""
    return squares(4, 2, west=-75.6, south=39.7).drop(columns="id").assign(GEOID=GROUP_IDS, population=PEOPLE)


def group_points():
    frame = groups()
    west, south = frame.bounds.minx, frame.bounds.miny
    points = frame.drop(columns="geometry").assign(lon=(west + 0.005).round(3), lat=(south + 0.005).round(3))
    return points[["GEOID", "lon", "lat", "population"]]


def zip_of(files, name="files.zip"):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in files.items():
            archive.writestr(member, content)
    return Upload(name, saved.getvalue())


def as_file(content):
    if isinstance(content, dict | list):
        return upload(json.dumps(content), "file.json")
    return content if isinstance(content, Upload) else upload(content)


def plan_of(units, content, kind="plan", **options):
    """Each unit's district, and the warnings."""
    given = read_plan(units, SideFile(kind, as_file(content), **options))
    return district_column(given.plan).tolist(), " ".join(given.warnings)


def members_of(units):
    return {name: rows.tolist() for name, rows in zip(units.grouping.names, units.grouping.members, strict=True)}
