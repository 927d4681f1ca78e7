"""The rules file: how it is read, and what is said when it is wrong or cannot be kept."""

import re

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from fairdistrict import InputError, audit, compare, load
from fairdistrict.methods.slate.rules.file import RulesFile
from fairdistrict.read.table import Upload
from tests.rules.oracle import Grid
from tests.samples import loaded, squares, upload

GRID = Grid()
NAMED = GRID.frame.assign(
    county=GRID.frame.county.map({"C00": "Kent County", "C01": "Doña Ana"}).fillna("Queen Anne's")
)
UNITS = loaded(NAMED)
TEXT = """# The town’s “own” rules
title = "Mayor's wards"
k = 3
max_spread = "30%"

[[rule]]
kind = "keep_whole"
by = "county"
whole = ["Doña Ana", "kent"]
"""


def refusal(text, units=UNITS, **options):
    with pytest.raises(InputError) as caught:
        compare(units, rules=upload(text, "rules.toml"), **({"maps": 2} | options))
    return str(caught.value)


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.replace("\n", "\r").encode(),
        TEXT.encode("cp1252"),
        f"```toml\n{TEXT}```".replace("k = 3", 'k = "3"').encode(),
        re.sub(r'"([^"]*)"', r"“\1”", TEXT).encode(),
        TEXT.replace('"county"', "‘county’").replace("k = 3", "k\u00a0=\u00a03").encode(),
        TEXT.replace('"30%"', "0.3").replace("[[rule]]", "[rule]").encode(),
    ],
)
def test_a_file_means_the_same_however_it_was_saved(content):
    file = RulesFile.of(Upload("rules.toml", content))
    assert (file.options["title"], file.options["k"]) == ("Mayor's wards", 3)
    assert [(each.kind, each.values) for each in file.entries] == [
        ("keep_whole", {"by": "county", "whole": ["Doña Ana", "kent"]})
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            '"keep_whole"',
            '"keep_hole"',
            r"rules.toml, rule 1, line 7: .*no kind 'keep_hole'. Did you mean 'keep_whole'",
        ),
        ("whole = [", "hwole = [", r"rule 1 \(keep_whole\), line 9: .*no key 'hwole'. Did you mean 'whole'"),
        ("max_spread", "max_sprad", r"line 4: .*no option 'max_sprad'. Did you mean 'max_spread'"),
        ('"kent"', '"Kemt"', r"rule 1 .*no county called 'Kemt'. Did you mean 'Kent County'"),
        ('"county"', '"cuonty"', r"rule 1 .*no column 'cuonty'.*county"),
        ('"30%"', "5", r"line 4: .*For 5 percent, write \"?5%"),
        ('"30%"', "5%", r'line 4.*A percentage needs quotes, as in "5%"'),
        ('by = "county"', 'by = "county"\nmin_piece = 5', r'line 9: min_piece must be a share.*write "5%"'),
        ('by = "county"', "by = county", "line 8.*Text needs quotes"),
        ('by = "county"', "", "rule 1 .*It needs the key by"),
        ('by = "county"', 'by = "county"\ntoday = "old"', "An option goes above the first"),
        ('by = "county"', 'by = "county"\nslack = 1', 'slack goes with max_cuts = "fewest"'),
        ('by = "county"', 'by = "county"\nmax_cuts = -1', "max_cuts.*whole number"),
        ("[[rule]]", "", r"Put the line \[\[rule\]\] above it"),
        ("[[rule]]", "[[rules]]", "Did you mean 'rule'"),
        ('kind = "keep_whole"', "", "It has no kind"),
        ("k = 3", 'k = 3\nseed = "7"', "seed never stands in a rules file"),
        ("k = 3", 'k = 3\nmethod = "carve"', "Rules are kept by a slate"),
        ("k = 3", 'k = 3\nsites = "schools.csv"', "no file 'schools.csv'. Put it beside the rules file"),
        ("k = 3", "", "such as k = 7"),
        ("k = 3", 'k = 3\npopulation = "old"', "has population = 'old', and these units were loaded otherwise"),
    ],
)
def test_a_mistake_is_refused_with_its_place_and_a_suggestion(old, new, message):
    assert re.search(message, refusal(TEXT.replace(old, new)))


def test_an_empty_file_and_a_word_processors_document_are_explained():
    assert "rules.toml is empty" in refusal("\n")
    assert "Save it as plain text" in refusal(b"PK\x03\x04word/document.xml")


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ([{"kind": "balance", "share": "a/b", "max": 0.5}], "for the zones of sites.*never sees race or party"),
        ([{"kind": "seats", "seats": [1, 2]}], "seats lists 2 districts, and there are 3"),
        ([{"kind": "lock", "districts": [7]}], "no district of old called '7'. Choose among: 1, 2, 3"),
        ([{"kind": "no_worse", "plan": "town"}], "town has 9 districts and the slate has 3"),
        ([{"kind": "apart", "units": ["a0", "A 1"]}], "no unit with the id 'A 1'. Did you mean 'a1'"),
        ([{"kind": "link", "between": [[0.01, 10.01], "a0"]}], "outside the area.*longitude comes first"),
        ([{"kind": "barrier", "water": True}], "Nothing says where the water is"),
        ([{"kind": "barrier", "by": "county"}], "Give one of"),
        # Whatever arithmetic rules out.
        (
            [{"kind": "keep_whole", "by": "county", "whole": True}],
            r"rule 1 \(keep_whole\) together with the limit on the spread.*Queen Anne's \(\d+ people\)",
        ),
        ([{"kind": "keep_whole", "by": "county", "max_cuts": 0}], "It would take max_cuts = 1 at the least"),
        ([{"kind": "keep_whole", "by": "county", "max_split": 0}], "It would take max_split = 1"),
        ([{"kind": "keep_whole", "by": "county", "min_piece": 0.6}], 'min_piece = "50%" at the most'),
        ([{"kind": "keep_whole", "by": "county", "max_shared": 0}], "cannot be divided into districts.*Doña Ana"),
        ([{"kind": "apart", "units": ["a0", "b0", "c0", "d0"]}], "4 places for 3 districts"),
        (
            [{"kind": "apart", "units": ["a0", "a1"]}, {"kind": "lock", "districts": [1], "name": "Ward 1"}],
            r"rule 1 \(apart\) together with rule 2 \(Ward 1\).*a0, a1",
        ),
        (
            [{"kind": "keep_whole", "by": "town", "whole": ["T10"]}, {"kind": "lock", "districts": [1]}],
            r"rule 2 \(lock\) together with rule 1 \(keep_whole\).*kept whole with.*c0",
        ),
        (
            [{"kind": "lock", "districts": [1]}, {"kind": "deviation", "max": "0.1%"}],
            r"rule 1 \(lock\) together with.*rule 2 \(deviation\).*District 1 has \d+ people",
        ),
        ([{"kind": "barrier", "lines": GRID.wall(2, 3)}], "2 separate parts to be shared among 3 districts.*link"),
        ([{"kind": "deviation", "max": 0.01}, {"kind": "move", "max": 0.001}], r"At least [\d.]+% of the people must"),
    ],
)
def test_what_is_wrong_or_impossible_is_refused_before_any_search(rules, message, monkeypatch):
    monkeypatch.setattr("fairdistrict.methods.slate.search.find_maps", None)
    with pytest.raises(InputError, match=message):
        compare(UNITS, 3, rules={"today": "old", "max_spread": 0.2, "rule": rules})


def test_a_limit_out_of_reach_is_named_with_one_that_does():
    rules = {"k": 3, "max_spread": 0.3, "rule": [{"kind": "compact", "least": 0.78}]}
    with pytest.raises(InputError, match=r"rule 1 \(compact\).*Polsby-Popper score: 0\.\d+") as caught:
        compare(UNITS, rules=rules, maps=2)
    rules["rule"][0]["least"] = float(re.search(r"least = (0\.\d+)", str(caught.value))[1])
    assert compare(UNITS, rules=rules, maps=2).rules.holds.all()


def test_two_rules_that_can_each_be_kept_but_not_together_are_both_named():
    """Two districts of a 4 × 2 grid are squares if they are cut one way, and part a0 from a1 only the other way."""
    rules = [{"kind": "apart", "units": ["a0", "a1"]}, {"kind": "compact", "least": 0.75}]
    with pytest.raises(InputError) as caught:
        compare(loaded(squares(4, 2, south=0.0)), 2, rules={"rule": rules}, maps=2)
    assert sorted(caught.value.places) == [1, 2]
    assert "rule 1 (apart)" in str(caught.value) and "rule 2 (compact)" in str(caught.value)


def test_files_are_named_relative_to_the_rules_and_the_command_line_wins(command, tmp_path, monkeypatch):
    (tmp_path / "rules").mkdir()
    NAMED.drop(columns=["county", "town"]).rename(columns={"population": "n"}).to_file(tmp_path / "grid.geojson")
    NAMED[["id", "town"]].to_csv(tmp_path / "rules" / "towns.csv", index=False)
    text = 'k = 2\nmaps = 2\npopulation = "n"\nmax_spread = 0.3\n[[rule]]\nkind = "keep_whole"\nby = "towns.csv"'
    (tmp_path / "rules" / "own.toml").write_text(text)
    monkeypatch.chdir(tmp_path)
    result = command("run", "grid.geojson", "--rules", "rules/own.toml", "-k", 3, "--format", "csv", "--out", "out")
    assert result.exit_code == 0, result.output
    assert pd.read_csv("out/assignment.csv").District.max() == 3
    assert pd.read_csv("out/layers.csv").population.sum() == NAMED.population.sum()
    # With no communities of their own, the units get the last layer's.
    assert set(pd.read_csv("out/communities.csv").name) == set(NAMED.town)
    (tmp_path / "rules" / "towns.csv").unlink()
    assert command("replay", "out/summary.json", "grid.geojson").stdout.startswith("Verified")
    assert command("run", "grid.geojson", "--rules", "rules/own.toml", "--out", "other").exit_code == 2


@pytest.mark.parametrize(
    "line", ['today = "{}"', 'communities = "{}"', 'slate = "{}"', '[[rule]]\nkind = "keep_whole"\nby = "{}"']
)
def test_an_uploaded_file_reads_nothing_on_the_server(line, tmp_path):
    NAMED[["id", "old"]].to_csv(tmp_path / "secret.csv", index=False)
    text = "k = 3\nmax_spread = 0.3\n" + line.format((tmp_path / "secret.csv").as_posix())
    assert re.search("has no column|There is no file", refusal(text, maps=None))


def test_an_audited_plan_must_have_the_rules_k():
    with pytest.raises(InputError, match="The rules are for 2 districts, and old has 3"):
        audit(UNITS, "old", rules={"k": 2})


def test_county_works_for_census_ids_and_points_and_links_find_their_units():
    ids = [f"24{'001' if x < 2 else '003'}0001{x}{y}" for x in range(4) for y in range(3)]
    units = loaded(squares(4, 3, -77, 39).assign(id=ids))
    homes = pd.DataFrame({"name": ["Ash", "Elm"], "lon": [-76.995, -76.965], "lat": [39.005, 39.025]})
    rules = [
        {"kind": "keep_whole", "by": "county", "whole": ["Allegany"]},
        {"kind": "apart", "points": upload(homes)},
        {"kind": "link", "between": [[-76.995, 39.005], ids[-1]]},
    ]
    study = compare(units, 2, rules={"rule": rules}, maps=1)
    assert list(study.layers.name) == ["Allegany County", "Anne Arundel County"]
    assert [rule.facts["units"] for rule in list(study._comparison.settings.rules)[1:]] == [[ids[0], ids[-1]]] * 2


def test_land_with_no_other_way_out_keeps_its_shortest_crossing_unless_it_has_a_link():
    mainland, island = squares(2, 3, -40, 0), squares(1, 1, -39.96, 0.01).assign(id="island")
    units = loaded(gpd.GeoDataFrame(pd.concat([mainland, island])).assign(water_area=0, land_area=1))
    assert shapely.distance(island.geometry[0], mainland.geometry[4]) == pytest.approx(0.02)
    barrier = {"kind": "barrier", "water": True}
    kept = compare(units, 2, rules={"rule": [barrier]}, maps=1, max_spread=0.3).summary["warnings"]
    assert any("keeps its shortest crossing" in warning and "to island" in warning for warning in kept)
    ferry = {"kind": "link", "between": ["island", "a2"]}
    study = compare(units, 2, rules={"rule": [barrier, ferry]}, maps=3, max_spread=0.3)
    assert not any("shortest crossing" in warning for warning in study.summary["warnings"])
    maps = study.maps.set_index("id")
    assert (maps.loc["island"] == maps.loc["a2"]).all()


def test_new_yorks_rules_are_bundled_and_the_council_keeps_its_own_measures():
    nyc = load("nyc")
    council = pd.DataFrame({"id": nyc.ids, "1": nyc.attributes.council_2023.astype(int)})
    table = compare(nyc, rules="nyc", slate=council).rules.query("map == 'today'").set_index(["rule", "measure"])
    assert table.value["1", "cuts"] == 50 and table.value["2", "split"] == 125
    assert (table.value["1", "span"], table.value["1", "shared"]) == (2, 1)
    assert table.holds["3"].all() and not table.holds["spread", "spread"]
