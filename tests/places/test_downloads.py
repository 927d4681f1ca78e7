import io
import zipfile
from types import SimpleNamespace

import pandas as pd
import pytest

from fairdistrict import InputError, __version__, load
from fairdistrict.progress import listening
from fairdistrict.read.sources import bundled
from fairdistrict.read.sources.census_units import census_counts
from tests.publishers import BLOCKS, PRECINCTS, TRACTS, blocks, zipped
from tests.samples import warnings_of

PEOPLE = blocks().people.sum()
TEXAS = TRACTS.replace("24", "48")


def cached(server):
    return [path.name for path in server.cache.iterdir()]


def test_a_download_names_us_and_shows_its_size_and_progress(publishers):
    heard = []
    with listening(lambda task, done: heard.append((task, done))):
        load("census:md-blocks")
    size = round(len(publishers.files[BLOCKS]) / 1000)
    assert [done for task, done in heard if task == f"Downloading tl_2020_24_tabblock20.zip ({size} KB)"] == [0, 1]
    assert publishers.agents[0].startswith(f"FairDistrict/{__version__}")


@pytest.mark.parametrize(
    ("faults", "retry_after", "waits"),
    [([500, 502, 503, 504], "", [1, 2, 4]), ([429], "7", [7]), ([429], "86400", [60]), ([429, 429], "soon", [1])],
)
def test_a_busy_server_is_asked_again_after_a_wait(publishers, monkeypatch, faults, retry_after, waits):
    slept = []
    monkeypatch.setattr("fairdistrict.read.sources.download.BACKOFF_SECONDS", 0.5)
    monkeypatch.setattr("urllib3.util.retry.time", SimpleNamespace(sleep=slept.append))
    publishers.faults, publishers.retry_after = list(faults), retry_after
    assert load("census:md-tracts").population.sum() == PEOPLE
    assert (slept, len(publishers.requests)) == (waits, len(faults) + 1)


@pytest.mark.parametrize(("status", "requests"), [(503, 5), (404, 1)])
def test_a_refusal_is_explained(publishers, status, requests):
    publishers.faults = [status] * 9
    with pytest.raises(InputError, match=rf"Could not download .* answered {status}.* census:md-block-groups"):
        load("census:md-blocks")
    assert (len(publishers.requests), cached(publishers)) == (requests, [])


@pytest.mark.parametrize(("fault", "named"), [("firewall", "Request Rejected"), (403, "403"), ("web page", "web page")])
def test_a_firewall_is_named_and_waited_for_and_the_file_can_be_saved_by_hand(publishers, monkeypatch, fault, named):
    slept = []
    monkeypatch.setattr("fairdistrict.read.sources.download.BACKOFF_SECONDS", 0.5)
    monkeypatch.setattr("fairdistrict.read.sources.download.time", SimpleNamespace(sleep=slept.append))
    publishers.faults = [fault] * 9
    with pytest.raises(InputError, match=f"firewall rejected .*{named}") as refusal:
        load("census:md-tracts")
    by_hand = publishers.cache / "CenPop2020_Mean_TR24.txt"
    assert f"{TRACTS}:" in str(refusal.value) and f"save the file as {by_hand}." in str(refusal.value)
    assert (slept, cached(publishers)) == ([2, 8], [])
    by_hand.write_bytes(publishers.files[TRACTS])
    assert (load("census:md-tracts").population.sum(), len(publishers.requests)) == (PEOPLE, 3)


def test_a_rejected_list_of_places_does_not_hide_the_school_districts(publishers):
    publishers.rejected = [path for path in publishers.files if "_place_" in path]
    assert len(load("census:md-blocks", within="Frederick County Public Schools")) == 8
    with pytest.raises(InputError, match="firewall"):
        load("census:md-blocks", within="Frederick city")


@pytest.mark.parametrize("fault", ["cut", "cut, no length", "garbled"])
@pytest.mark.parametrize("name", ["census:md-tracts", "census:md-blocks", "precincts:md"])
def test_a_spoiled_file_is_never_cached(publishers, name, fault):
    publishers.faults = [fault] * 3
    with pytest.raises(InputError, match="cut off"):
        load(name)
    assert cached(publishers) == []
    # The third fault is followed by a whole file, which the second try gets.
    assert load(name).population.sum() == PEOPLE


def test_the_bureaus_file_cut_at_the_end_of_a_row_is_known_by_its_people(publishers, outside):
    publishers.files[TEXAS] = whole = (outside / "census/CenPop2020_Mean_TR48.txt").read_bytes()
    publishers.faults = ["cut, with its own length", "cut, no length"]
    with pytest.raises(InputError, match="cut off"):
        load("census:tx-tracts")
    assert cached(publishers) == []

    # An earlier release may have cached such a file.
    (publishers.cache / "CenPop2020_Mean_TR48.txt").write_bytes(b"".join(whole.splitlines(keepends=True)[:-1]))
    publishers.faults = ["no length"]
    units = load("census:tx-tracts")
    assert units.population.sum() == 29_145_505
    assert "mirror" not in warnings_of(units)


def test_other_data_on_a_mirror_is_used_with_a_warning(publishers):
    assert "the 2020 Census counted 6,177,224" in warnings_of(load("census:md-tracts"))


def test_the_states_counts_add_up_to_the_nations_and_match_the_block_groups(outside):
    counts = census_counts()
    assert sum(people for state, (people, _) in counts.items() if state != "pr") == 331_449_281
    groups = pd.read_csv(outside / "census/CenPop2020_Mean_BG.txt.gz")
    tracts = groups.groupby(["STATEFP", "COUNTYFP", "TRACTCE"]).POPULATION.sum()
    for state in bundled.states().itertuples():
        assert counts[state.code] == [tracts[int(state.fips)].sum(), tracts[int(state.fips)].iloc[0]]


def test_blocks_have_shapes_people_and_counties_and_are_downloaded_once(publishers):
    for _ in range(2):
        units = load("census:MD-blocks")
    expected = blocks().sort_values("id")
    assert (units.ids.tolist(), units.population.tolist()) == (expected.id.tolist(), expected.people.tolist())
    assert all(
        shape.hausdorff_distance(own) < 1e-4 for shape, own in zip(units.polygons, expected.geometry, strict=True)
    )
    assert units.grouping.names == ["Baltimore County", "Baltimore city", "Frederick County"]
    assert (units.source.name, units.source.census_ids, publishers.requests) == ("census:md-blocks", True, [BLOCKS])


def test_a_zip_of_something_else_is_explained(publishers):
    publishers.files[BLOCKS] = zipped({"blocks.shp": "<OGRVRTDataSource/>"})
    with pytest.raises(InputError, match="holds no shapefile"):
        load("census:md-blocks")


def test_precincts_come_with_votes_and_terms_and_can_take_another_population(publishers):
    units = load("precincts:md")
    assert (len(units), units.population.sum()) == (12, PEOPLE)
    assert {"E_20_PRES.Dem", "T_20_CENS.Black"} <= set(units.attributes)
    assert "CC BY-SA 4.0" in units.source.credit and "forbids selling" in warnings_of(units)
    assert load("precincts:md", population="T_20_CENS_ADJ.Total").population.sum() == PEOPLE + 12


@pytest.mark.parametrize("member", ["MD.geojson", "data/MD/precincts.json", "MD.geojson.zip"])
def test_precincts_are_found_whatever_else_their_zip_holds(publishers, member):
    with zipfile.ZipFile(io.BytesIO(publishers.files[PRECINCTS])) as archive:
        precincts = archive.read("MD_2020_VD_tabblock.vtd.datasets.geojson")
    others = {
        "election_data_MD.v06.csv": "GEOID20,Dem\n" + "1,2\n" * 9999,
        "outline.geojson": blocks()[["x", "geometry"]].to_json(),
    }
    own = zipped({"MD.geojson": precincts}) if member.endswith(".zip") else precincts
    publishers.files[PRECINCTS] = zipped(others | {member: own, "MD_2020_graph.json": "{}"})
    units = load("precincts:md")
    assert (len(units), units.population.sum()) == (12, PEOPLE) and "--layer" not in warnings_of(units)


def test_precincts_that_exist_only_in_the_next_version_are_found_and_then_need_no_server(publishers):
    publishers.files[PRECINCTS.replace("v06", "v07")] = publishers.files.pop(PRECINCTS)
    assert len(load("precincts:md")) == len(load("precincts:md")) == 12
    assert len(publishers.requests) == 2


def test_marylands_real_precincts_are_cut_down_to_baltimore(publishers, outside):
    publishers.files[PRECINCTS] = (outside / "maryland/Geojson_MD.v06.zip").read_bytes()
    assert load("precincts:md", within="Baltimore city").population.sum() == 585_708
