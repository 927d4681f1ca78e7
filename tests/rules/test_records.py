"""Rules in a record: sealed, measured again, and carried through drafts, added maps and single maps."""

import gzip
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from fairdistrict import InputError, compare, draw, replay
from fairdistrict.hashing import json_sha256
from fairdistrict.methods.slate import rules as registry
from fairdistrict.methods.slate.rules.keys import Holds, Key
from fairdistrict.methods.slate.rules.rule import Limit, Rule
from fairdistrict.present.rules import verdict
from fairdistrict.study.seal import seal_sha256
from tests.rules.oracle import Grid, Oracle

GRID = Grid(6, 5)
RULES = [
    {"kind": "deviation", "max": 0.18},
    {"kind": "keep_whole", "by": "county", "max_cuts": "fewest", "slack": 3},
    {"kind": "apart", "units": ["a0", "a3"]},
]
FILE = {"title": "Wards", "organizer": "The clerk", "k": 3, "today": "old", "protect": "neighbors", "rule": RULES}


@pytest.fixture(scope="module")
def committed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rules")
    GRID.frame.to_file(folder / "grid.geojson")
    compare(folder / "grid.geojson", rules=FILE, maps=6, seed_source="Dice").save(folder / "draft", "csv")
    return folder


@pytest.fixture
def here(committed, tmp_path, monkeypatch):
    shutil.copytree(committed, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def record(folder="draft"):
    return json.loads(Path(folder, "summary.json").read_bytes())


def rewrite(here, change, reseal=False):
    summary = record()
    change(summary)
    if reseal:
        for entry in summary["rules"]:
            entry["sha256"] = json_sha256({key: value for key, value in entry.items() if key != "sha256"})
        summary["rules_sha256"] = [entry["sha256"] for entry in summary["rules"]]
        summary["seal_sha256"] = seal_sha256(summary)
    (here / "draft/summary.json").write_text(json.dumps(summary))
    return replay("draft/summary.json", "grid.geojson")


def test_the_record_has_the_rules_and_a_draw_keeps_its_seal(here):
    summary = record()
    assert [{key: entry[key] for key in rule} for entry, rule in zip(summary["rules"], RULES, strict=True)] == RULES
    assert summary["settings"]["max_spread"] is None
    assert summary["columns_seen"] == ["county", "id", "old", "population"]
    draw("draft/summary.json", "grid.geojson", seed="4").save("drawn", "csv")
    assert replay("drawn/summary.json", "grid.geojson", fingerprint=summary["seal_sha256"]).status == "verified"
    assert record("drawn")["rules"] == summary["rules"]


@pytest.mark.parametrize(
    "change",
    [
        lambda summary: summary["rules"][0].update(max=0.5),
        lambda summary: summary["rules"].pop(),
        lambda summary: summary["rules"].reverse(),
        lambda summary: (summary.pop("rules"), summary.pop("rules_sha256")),
        lambda summary: summary["columns_seen"].remove("old"),
        lambda summary: summary["settings"].update(title="Other wards"),
        lambda summary: summary["settings"].update(strike_reason=[[[1], "Nobody", "None"]]),
        lambda summary: summary["fingerprints"].pop("today"),
    ],
)
def test_an_edited_record_is_different(here, change):
    assert rewrite(here, change).status == "different"


def test_a_forged_seal_does_not_hide_a_broken_rule(here):
    def tighten(summary):
        summary["rules"][0].update(max=0.0001, limits={"deviation": 0.0001})

    found = rewrite(here, tighten, reseal=True)
    assert found.status == "different" and "rule 1 (deviation)" in " ".join(found.differences)


def test_a_forged_layer_is_held_against_the_inputs_column(here):
    stored = json.loads(gzip.decompress((here / "draft/rules.json.gz").read_bytes()))
    stored["rules"][1]["layer"]["members"][0] = ["a0"]
    (here / "draft/rules.json.gz").write_bytes(gzip.compress(json.dumps(stored).encode()))
    assert "is not the file that was committed" in replay("draft/summary.json", "grid.geojson").differences[0]
    found = rewrite(here, lambda each: each["rules"][1].update(facts_sha256=json_sha256(stored["rules"][1])), True)
    assert "What is stored for rule 2 (keep_whole) is not what the input gives." in found.differences


def test_without_the_rules_file_nothing_is_verified_or_drawn(here):
    (here / "draft/rules.json.gz").unlink()
    found = replay("draft/summary.json", "grid.geojson")
    assert found.status == "partly checked" and "rules.json.gz is not beside the record" in " ".join(found.missing)
    with pytest.raises(InputError, match="not whole"):
        draw("draft/summary.json", "grid.geojson", seed="4")


def test_a_draft_is_struck_later_with_the_seal_that_one_run_would_give(here, command):
    strike = ["--strike", "2", "--strike-reason", "2: The chair: It parts the park: twice"]
    result = command(
        "run", "grid.geojson", "--slate", "draft/summary.json", *strike, "--format", "csv", "--out", "next"
    )
    assert "The chair struck map 2: It parts the park: twice" in result.stdout
    assert "Every map keeps these rules." in result.stdout
    at_once = compare("grid.geojson", rules=FILE, maps=6, seed_source="Dice", strike=2, strike_reason=strike[3])
    assert record("next")["seal_sha256"] == at_once.summary["seal_sha256"] != record()["seal_sha256"]
    further = compare("grid.geojson", slate="next/summary.json", rules=FILE, strike=1).summary
    assert {1, 2} <= set(further["slate"]["struck"]) and len(further["settings"]["strike_reason"]) == 1
    with pytest.raises(InputError, match="The draft was made with another --max-spread"):
        compare("grid.geojson", slate="draft/summary.json", max_spread=0.2)
    with pytest.raises(InputError, match="a reason for striking map 3, but no strike"):
        compare("grid.geojson", slate="draft/summary.json", strike_reason="3: A: B")


def test_with_maps_alone_the_fewest_cuts_are_only_measured_and_no_claim_is_made_that_is_not_so(here):
    given = compare("grid.geojson", rules=FILE, slate="draft/maps.csv.gz", seed_source="Dice")
    assert given.summary["base_sha256"] == record()["base_sha256"]
    assert given.rules.query("measure == 'cuts'").limit.isna().all()
    assert "only measured" in verdict(given._comparison) and given.summary["columns_seen"] == []
    old = GRID.frame[["id", "old"]].rename(columns={"old": "1"})
    breaking = compare("grid.geojson", rules=FILE, slate=pd.DataFrame(old))
    assert verdict(breaking._comparison).startswith("Not every map keeps these rules: 1 of 1")
    assert "rule 3 (apart)" in " ".join(replay(breaking, "grid.geojson").warnings)


def test_added_maps_join_if_they_are_new_and_keep_the_rules(here):
    own = pd.read_csv("draft/maps.csv.gz")
    limit = record()["rules"][1]["limits"]["cuts"]
    oracle = Oracle(GRID, [RULES[0], RULES[1] | {"max_cuts": limit}, RULES[2]])
    searched = {frozenset(GRID.plan(own[number])) for number in "123456"}
    # Map 1 with one square given to another district.
    variants = [own["1"].mask(own.index == row, district) for row in own.index for district in (1, 2, 3)]
    new = [each for each in variants if oracle.keeps(GRID.plan(each)) and frozenset(GRID.plan(each)) not in searched]
    new = new[:2]
    assert len(new) == 2
    columns = {"first": new[0], "copy": 4 - own["3"], "old": GRID.frame.old, "second": new[1], "again": new[0]}
    pd.DataFrame({"id": own.id, **columns}).to_csv("public.csv", index=False)

    study = compare("grid.geojson", slate="draft/summary.json", add_maps="public.csv")
    study.save("more", "csv")
    assert study.summary["base"]["maps"][:6] == record()["base"]["maps"]
    assert [set(GRID.plan(study.maps[number])) for number in "78"] == [set(GRID.plan(each)) for each in new]
    assert [(each["map"], "first" in each["origin"]) for each in study.summary["added_maps"]] == [(7, True), (8, False)]
    reasons = [each["reason"] for each in study.summary["maps_not_added"]]
    assert "is a copy of map" in reasons[0] and "rule 3 (apart)" in reasons[1] and reasons[2] == "is a copy of map 7"
    assert study.summary["slate"]["added_share"] == 0.25 and list(study.slate.origin[:6]) == ["searched"] * 6
    assert any("owns the lottery" in warning for warning in study.summary["warnings"])
    assert study.summary["rules"] == record()["rules"]
    assert replay(draw("more/summary.json", "grid.geojson", pick=8), "grid.geojson").status == "verified"
    at_once = compare("grid.geojson", rules=FILE, maps=6, seed_source="Dice", add_maps="public.csv")
    assert at_once.summary["seal_sha256"] == study.summary["seal_sha256"]


def test_show_writes_one_map_and_no_record(here, command):
    result = command("show", "draft/summary.json", "grid.geojson", "--map", 5, "--format", "csv", "--out", "five")
    assert "map 5" in result.stdout and "not drawn" in result.stdout
    assert sorted(path.name for path in (here / "five").iterdir()) == ["assignment.csv", "districts.csv", "rules.csv"]
    labels = pd.read_csv("draft/maps.csv.gz")["5"]
    assert pd.read_csv("five/assignment.csv").District.tolist() == labels.tolist()
    assert pd.read_csv("five/districts.csv").population.tolist() == list(map(GRID.count, GRID.plan(labels)))
    refused = command("show", "draft/summary.json", "grid.geojson", "--map", 7, "--out", "seven")
    assert refused.exit_code == 2 and "a number from 1 to 6" in refused.stderr


def test_seats_count_in_every_figure_of_equality(here):
    study = compare("grid.geojson", rules={"rule": [{"kind": "seats", "seats": [1, 3, 2]}]}, maps=3, max_spread=0.1)
    oracle = Oracle(GRID, [{"kind": "seats", "seats": [1, 3, 2]}])
    plans = [GRID.plan(study.maps[number]) for number in "123"]
    assert study.slate.population_spread.tolist() == pytest.approx(list(map(oracle.spread, plans)))
    assert study.slate.population_spread.max() <= 0.1
    fair = GRID.plan(study.assignment.District)
    assert (study.districts.query("plan == 'fair'").deviation + 1).tolist() == pytest.approx(oracle.shares(fair))
    assert study.summary["fair"]["population_spread"] == pytest.approx(oracle.spread(fair))
    assert replay(study, "grid.geojson").status == "verified"


def test_the_worst_pair_is_told_with_and_without_those_whom_the_rules_part(here):
    rules = {"today": "old", "max_spread": 0.3, "rule": [{"kind": "lock", "districts": [1]}]}
    study = compare("grid.geojson", rules=rules, maps=8, protect="neighbors")
    pairs = study.pairs[study.pairs.distance_km <= study.pairs.distance_km.median()]
    at_the_lock = (pairs.id_a < "c") != (pairs.id_b < "c")
    figures = study.summary["slate"]["after_strikes"]
    assert figures["worst_close_pair"] == pairs.probability.max()
    assert figures.get("worst_free_pair", figures["worst_close_pair"]) == pairs.probability[~at_the_lock].max()


class FewUnits(Rule):
    """A whole small rule."""

    kind, title = "few_units", "Few units in a district"
    keys = (Key("max", Holds.COUNT, "The most units that a district may have.", required=True),)

    def sentence(self):
        return f"No district has more than {self.values['max']} units."

    def limits(self, book):
        ones = self.units.population * 0 + 1
        yield Limit("units", "units in a district", self.values["max"], lambda plan: plan.total(ones).max(), key="max")

    def shape(self, demands):
        demands.tally(self.units.population * 0 + 1, 0, self.values["max"])


def test_a_new_rule_is_one_class_and_one_line(here, command, monkeypatch):
    monkeypatch.setitem(registry.KINDS, "few_units", f"{__name__}:FewUnits")
    (here / "own.toml").write_text('k = 3\nmaps = 4\nmax_spread = 0.9\n[[rule]]\nkind = "few_units"\nmax = 10')
    GRID.frame.assign(wide=[1] * 15 + [2] * 10 + [3] * 5).to_file("wide.geojson")
    formats = ["--format", "csv", "--format", "html"]
    result = command("audit", "wide.geojson", "--plan", "wide", "--rules", "own.toml", *formats, "--out", "out")
    assert "The audited map breaks the limit on the spread, rule 1 (few_units)." in result.stdout
    maps = pd.read_csv("out/maps.csv.gz").drop(columns="id")
    assert (maps.apply(pd.Series.value_counts) == 10).all(axis=None)
    assert pd.read_csv("out/rules.csv").query("kind == 'few_units'").value.tolist() == [10, 10, 10, 10, 15]
    assert "No district has more than 10 units." in (here / "out/report.html").read_text("utf-8")
    assert "Checked: the limits of rule 1 (few_units)." in command("replay", "out/summary.json", "wide.geojson").stdout
