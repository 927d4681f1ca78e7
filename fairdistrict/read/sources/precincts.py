"""A state's 2020 precincts, with votes and groups, as Dave's Redistricting publishes them."""

from pathlib import Path

from fairdistrict.errors import InputError
from fairdistrict.read.columns import matching
from fairdistrict.read.formats.content import Content
from fairdistrict.read.formats.files import Opening, read_table
from fairdistrict.read.roles.locations import polygon_rows
from fairdistrict.read.sources.download import NotPublishedError, fetch_zip, is_cached, mirrored
from fairdistrict.read.table import Table, Upload

ADDRESS = "https://raw.githubusercontent.com/dra2020/vtd_data/dbdaf7d232ba3926f1dd5dfe3506515a75e99bd2/2020_VTD"
"""One commit, so that everyone gets the same file and a published draw can be replayed."""
CREDIT = "Dave's Redistricting, CC BY-SA 4.0, not to be sold"
TERMS = (
    "This data is from Dave's Redistricting, under the license CC BY-SA 4.0: give credit, and share what you make of "
    "it on the same terms. Its publisher also forbids selling it, and some elections in it have further terms. "
    "They are in the file LICENSE of the download."
)
WITHOUT_PRECINCTS = ("ca", "hi", "or", "wv")


def precincts_table(state_code: str) -> Table:
    state = state_code.upper()
    stem = f"{mirrored('FAIRDISTRICT_PRECINCTS_URL', ADDRESS)}/{state}/Geojson_{state}"
    remedy = f"Try again, or use census:{state_code}-block-groups, which has people but no votes."
    # Version 6 always comes first, since records of draws rest on it. Version 7 is only for a state without one.
    sixth, seventh = f"{stem}.v06.zip", f"{stem}.v07.zip"
    try:
        file = fetch_zip(seventh if is_cached(seventh) else sixth, remedy)
    except NotPublishedError as absent:
        try:
            file = fetch_zip(seventh, remedy)
        except NotPublishedError:
            raise absent from None
    table = _map_in(file, remedy)
    table.warnings.append(TERMS)
    if state_code in WITHOUT_PRECINCTS:
        table.warnings.append("This state's units are block groups, among which its precincts' votes were shared out.")
    return table


def _map_in(file: Path, remedy: str) -> Table:
    """The zips differ in what else they hold, so the precincts are known by their content: shapes, with people."""
    archive = Content(file.name, file.read_bytes(), Opening()).archive
    assert archive is not None
    members = [member for member in archive.infolist() if member.file_size]
    for member in sorted(
        members, key=lambda each: ("geojson" not in Path(each.filename).name.lower(), -each.file_size)
    ):
        try:
            table = read_table(Upload(file.name, archive.read(member)), Opening())
        except InputError:
            continue
        if table.geometry is not None and polygon_rows(table).any() and matching(table.frame.columns, "population"):
            return table
    raise InputError(f"{file} holds no map of precincts with their people. Delete it. {remedy}")
