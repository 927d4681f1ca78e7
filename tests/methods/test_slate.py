"""A slate's files, figures and draw, recounted from maps.csv.gz with none of the product's code."""

import hashlib
import json
import shutil
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fairdistrict import FairDistrictWarning, InputError, audit, compare, draw, load, replay
from tests.samples import HOSTILE_NAMES, along_equator, grid_town, loaded, upload

GRID = grid_town(neighborhood_side=3)
"""No four districts keep these neighborhoods whole, so a slate has many different maps."""
STORED = Path(__file__).parents[1] / "study/records"


def sha256(value):
    return hashlib.sha256(json.dumps(value, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def read_maps(folder):
    return pd.read_csv(folder / "maps.csv.gz", dtype={"id": str}, keep_default_na=False).set_index("id")


def by_hand(*maps, population=1, **columns):
    """Units u0, u1, … in a row, and a table of maps written as "1122"."""
    units = along_equator(range(len(maps[0])), population).assign(**columns)
    table = pd.DataFrame({"id": units.id, **{str(n): list(map(int, each)) for n, each in enumerate(maps, 1)}})
    return loaded(units), upload(table, "maps.csv")


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    """A folder with the input, and a commitment of 24 maps, two of them struck."""
    folder = tmp_path_factory.mktemp("slate")
    GRID.to_file(folder / "grid.geojson")
    options = {"maps": 24, "max_spread": "10%", "strike": "3,17", "seed_source": "Friday’s numbers"}
    compare(folder / "grid.geojson", 4, method="slate", **options).save(folder, "csv")
    return folder


def test_every_chance_is_a_count_over_the_maps_that_are_not_struck(searched):
    summary, maps = json.loads((searched / "summary.json").read_bytes()), read_maps(searched)
    assert maps.columns.tolist() == [str(number) for number in range(1, 25)]
    kept = maps.drop(columns=list(map(str, summary["slate"]["struck"])))
    pairs, communities = (pd.read_csv(searched / f"{name}.csv") for name in ("pairs", "communities"))
    apart = kept.loc[pairs.id_a].to_numpy() != kept.loc[pairs.id_b].to_numpy()
    assert pairs.probability.to_numpy() == pytest.approx(apart.mean(axis=1))
    pieces = kept.groupby(GRID.set_index("id").neighborhood).nunique().loc[communities.name]
    assert communities.probability.to_numpy() == pytest.approx((pieces > 1).mean(axis=1).to_numpy())
    assert communities.expected_pieces.to_numpy() == pytest.approx(pieces.mean(axis=1).to_numpy())
    for name in ("pairs", "communities", "pieces"):
        table = pd.read_csv(searched / f"{name}.csv")
        assert (table.std_error == 0).all() and table.bound.isna().all()
    risk = pd.concat([pairs.set_index(end).probability for end in ("id_a", "id_b")]).groupby(level=0).max()
    assert pd.read_csv(searched / "units.csv").set_index("id").risk_fair.to_dict() == pytest.approx(risk.to_dict())
    assert summary["slate"]["after_strikes"]["worst_community"] == pytest.approx(communities.probability.max())


def test_the_slates_table_and_hashes_follow_from_its_maps(searched):
    summary, maps = json.loads((searched / "summary.json").read_bytes()), read_maps(searched)
    table, pairs, grid = pd.read_csv(searched / "slate.csv"), pd.read_csv(searched / "pairs.csv"), GRID.set_index("id")
    people = pd.DataFrame({name: grid.population.groupby(column).sum() for name, column in maps.items()})
    assert table.population_spread.tolist() == pytest.approx(((people.max() - people.min()) / people.mean()).tolist())
    assert table.communities_split.tolist() == (maps.groupby(grid.neighborhood).nunique() > 1).sum().tolist()
    apart = maps.loc[pairs.id_a].to_numpy() != maps.loc[pairs.id_b].to_numpy()
    assert table.neighbors_separated.tolist() == apart.sum(axis=0).tolist()
    hashes = [sha256(sorted([unit, int(district)] for unit, district in column.items())) for _, column in maps.items()]
    base = {"maps": hashes, "struck": table["map"][table.struck == 1].tolist(), "seed_source": "Friday’s numbers"}
    assert table.plan_sha256.tolist() == hashes and summary["base"] == base
    settings = {"k": 4, "method": "slate"}
    assert summary["base_sha256"] == sha256({"base": base, "input": summary["input"]["sha256"], "settings": settings})
    best = table[table.struck == 0].sort_values(["communities_split", "neighbors_separated", "map"]).iloc[0]
    assert (summary["slate"]["classic"], summary["slate"]["drawn"], summary["stage"]) == (
        best["map"],
        None,
        "commitment",
    )


def test_the_same_maps_give_the_same_hash_whether_searched_for_or_read(searched):
    shuffled = upload(read_maps(searched).sample(frac=1, random_state=0).reset_index(), "copy.csv")
    again = compare(searched / "grid.geojson", slate=shuffled, strike=[17, 3], seed_source="Friday’s numbers")
    assert again.summary["base_sha256"] == json.loads((searched / "summary.json").read_bytes())["base_sha256"]


@pytest.mark.parametrize("seed", ["04 11 23 35 42", "élan"])
def test_the_draw_is_the_lowest_hash_and_replays(searched, seed, command, tmp_path):
    committed = json.loads((searched / "summary.json").read_bytes())
    balls = [number for number in range(1, 25) if number not in committed["base"]["struck"]]
    winner = min(balls, key=lambda number: hashlib.sha256(f"{number}:{seed}".encode()).hexdigest())
    source = searched / "grid.geojson"
    result = command("draw", searched / "summary.json", source, "--seed", seed, "--format", "csv", "--out", tmp_path)
    assert f"draws map {winner}." in result.stdout and "The strikes take" in result.stdout
    summary = json.loads((tmp_path / "summary.json").read_bytes())
    assert (summary["slate"]["drawn"], summary["base_sha256"]) == (winner, committed["base_sha256"])
    assert pd.read_csv(tmp_path / "assignment.csv").District.tolist() == read_maps(searched)[str(winner)].tolist()
    assert (tmp_path / "maps.csv.gz").read_bytes() == (searched / "maps.csv.gz").read_bytes()
    assert command("replay", tmp_path / "summary.json", source).exit_code == 0


@pytest.mark.parametrize("cell", [lambda district: district % 4 + 1, lambda _: 9, lambda _: ""])
@pytest.mark.parametrize("number", ["3", "24"])
def test_one_changed_cell_fails_the_replay_and_stops_the_draw(searched, number, cell, tmp_path):
    maps = read_maps(searched).astype(object)
    maps.loc["c3", number] = cell(maps.loc["c3", number])
    maps.to_csv(tmp_path / "maps.csv.gz")
    (tmp_path / "summary.json").write_bytes((searched / "summary.json").read_bytes())
    assert "maps.csv.gz" in replay(tmp_path / "summary.json", searched / "grid.geojson").differences[0]
    with pytest.raises(InputError, match="Nothing was drawn"):
        draw(tmp_path / "summary.json", searched / "grid.geojson", seed="x")


@pytest.mark.parametrize(
    "tamper",
    [
        lambda summary: summary["slate"].update(drawn=summary["slate"]["drawn"] % 24 + 1),
        lambda summary: summary["slate"].update(classic=summary["slate"]["classic"] % 24 + 1),
        lambda summary: summary["slate"].update(struck=[]),
        lambda summary: summary["slate"]["before_strikes"].update(worst_close_pair=0.001),
        lambda summary: summary["settings"].update(seed=None, pick=3),
        lambda summary: summary["fingerprints"].update(communities="0" * 64),
        lambda summary: summary["settings"].update(max_spread=0.001),
    ],
)
def test_an_edited_claim_about_the_slate_fails_the_replay(searched, tamper):
    summary = json.loads(json.dumps(draw(searched / "summary.json", searched / "grid.geojson", seed="x").summary))
    assert replay(summary, searched / "grid.geojson").same
    tamper(summary)
    assert not replay(summary, searched / "grid.geojson").same


def test_without_the_maps_the_draw_is_still_checked_against_their_hashes(searched):
    summary = draw(searched / "summary.json", searched / "grid.geojson", seed="x").summary
    verdict = replay(summary, upload(GRID))
    assert verdict.same and "maps.csv.gz is not beside the record" in verdict.not_checked[0]
    assert not replay(summary | {"slate": summary["slate"] | {"drawn": 3}}, upload(GRID)).same
    with pytest.raises(InputError, match=r"maps\.csv\.gz"):
        draw(summary, upload(GRID), seed="x")


def test_a_pick_is_taken_as_told_and_said_to_be_unverifiable(searched):
    source = searched / "grid.geojson"
    ball = json.loads((searched / "summary.json").read_bytes())["slate"]["classic"]
    study = draw(searched / "summary.json", source, pick=ball)
    assert study.units.fair.tolist() == read_maps(searched)[str(ball)].tolist()
    verdict = replay(study, source)
    assert verdict.same and (verdict.seed, verdict.pick) == (None, ball)
    assert "vouch for a pick" in verdict.not_checked[0]
    with pytest.raises(InputError, match=r"Map 17 was struck\. Pick one of these"):
        draw(searched / "summary.json", source, pick=17)


def test_a_stored_slate_replays_and_draws_the_same_under_every_release(command):
    summary = STORED / "format-1-slate/summary.json"
    result = command("replay", summary, STORED / "town.csv")
    assert result.exit_code == 0 and "Checked: every cell of maps.csv.gz" in result.stdout
    recorded = json.loads(summary.read_bytes())
    again = draw(summary, STORED / "town.csv", seed=recorded["settings"]["seed"]).summary
    assert (again["plan_sha256"], again["base_sha256"]) == (recorded["plan_sha256"], recorded["base_sha256"])


def test_striking_a_map_strikes_its_copies_whatever_they_call_their_districts():
    units, maps = by_hand("111222", "112222", "222111", "111122", "111222")
    study = compare(units, slate=maps, strike=3, max_spread=0.7)
    assert study.slate.copy_of.fillna(0).tolist() == [0, 0, 1, 0, 1]
    assert study.summary["base"]["struck"] == [1, 3, 5]
    assert study.pairs.probability.tolist() == [0, 0.5, 0, 0.5, 0]
    assert study.summary["slate"]["before_strikes"]["different"] == 3
    assert "only 2 different maps" in " ".join(study.summary["warnings"])
    with pytest.raises(InputError, match="strikes every map"):
        compare(units, slate=maps, strike="1, 2, 4")


def test_a_replay_warns_of_invalid_maps_from_a_file_and_still_holds(tmp_path):
    units, maps = by_hand("111222", "121212", "111112")
    with pytest.warns(FairDistrictWarning):
        compare(units, slate=maps).save(tmp_path, "csv")
    verdict = replay(tmp_path / "summary.json", units)
    assert verdict.same
    assert verdict.warnings == (
        "Maps in the draw with a district in parts: 2.",
        "Maps in the draw with a population spread above 5%: 3.",
    )


def test_a_zipped_commitment_is_refused_with_a_remedy(searched, tmp_path):
    with pytest.raises(InputError, match="Unzip it"):
        draw(shutil.make_archive(tmp_path / "commitment", "zip", searched), searched / "grid.geojson", pick=1)


def test_an_invalid_map_from_a_file_is_reported_and_kept():
    units, maps = by_hand("111222", "121212", "111112")
    with pytest.warns(FairDistrictWarning) as caught:
        assert compare(units, slate=maps).summary["slate"]["after_strikes"]["maps"] == 3
    said = " ".join(str(warning.message) for warning in caught)
    assert "a district in parts, but kept in the draw: 1 map (2)" in said
    assert "a population spread above 5%, but kept in the draw: 1 map (3)" in said


def test_a_community_too_large_for_any_district_is_forced_and_not_the_worst():
    # The widest spread is 2/4, so a district holds at most 4 × (1 + 0.5 / 2) = 5 people.
    units, maps = by_hand("11112222", "11111222", "11122222", neighborhood=list("AAAAAABB"))
    study = compare(units, slate=maps, max_spread=0.5)
    assert study.communities[["forced", "probability"]].to_numpy().tolist() == [[1, 1], [0, 0]]
    assert study.summary["slate"]["after_strikes"]["worst_community"] == 0


def test_people_moved_are_counted_under_the_best_matching_of_districts():
    people, today = np.array([5, 1, 2, 4, 3, 6]), np.array([2, 2, 0, 0, 1, 1])
    units, maps = by_hand("112233", "311222", "111233", population=people, today=np.array(["x", "y", "z"])[today])
    study = compare(units, slate=maps, current="today", max_spread=0.9)
    labels = study.maps.set_index("id").to_numpy().T - 1
    least = [min(people[np.array(order)[today] != each].sum() for order in permutations(range(3))) for each in labels]
    assert study.slate.moved.tolist() == pytest.approx(np.array(least) / 21)
    assert (study.units.chance_moved * people).sum() == pytest.approx(np.mean(least))
    assert study.units.current.tolist() == list("zzxxyy") and study.summary["slate"]["classic"] == 1


def test_maps_that_part_units_at_one_place_are_counted_by_unit():
    units = loaded(along_equator([0, 1, 1, 2]).assign(neighborhood=list("ABBC")))
    maps = pd.DataFrame({"id": units.ids, "1": [1, 1, 2, 2], "2": [1, 1, 1, 2]})
    study = compare(units, slate=maps)
    assert study.pairs.set_index(["id_a", "id_b"]).probability["u1", "u2"] == 0.5
    assert study.communities.set_index("name").probability["B"] == 0.5


def test_another_tools_maps_are_renumbered_and_completed():
    units = loaded(along_equator(range(5), [1, 1, 1, 1, 0]))
    maps = [dict(zip(units.ids, districts, strict=False)) for districts in ("AABB", "yyxx", "bbba")]
    assert compare(units, slate=maps).maps.iloc[:, 1:].T.to_numpy().tolist() == [[1, 1, 2, 2, 2]] * 2 + [
        [1, 1, 1, 2, 2]
    ]


def test_ids_that_look_like_formulas_come_back_from_the_maps_file(tmp_path):
    units = loaded(along_equator(range(8)).assign(id=[*HOSTILE_NAMES, 'a,"b"', "NA"]))
    study = compare(units, 2, method="slate", maps=3)
    study.save(tmp_path, [])
    assert "'=1+1" in read_maps(tmp_path).index
    assert compare(units, slate=tmp_path / "maps.csv.gz").summary["base_sha256"] == study.summary["base_sha256"]


def test_an_audit_ranks_the_plan_among_the_slates_maps_exactly(searched):
    study = audit(searched / "grid.geojson", "stripes", slate=searched / "maps.csv.gz", max_spread=0.1)
    audited = study.summary["audited"]
    assert (
        audited["share_of_draws_no_more_compact"] == (study.slate.polsby_popper <= audited["mean_polsby_popper"]).mean()
    )
    assert audited["share_of_draws_no_more_compact_std_error"] == 0
    assert replay(study, searched / "grid.geojson").same
    with pytest.raises(InputError, match="have 4 districts, and here there are 9"):
        audit(searched / "grid.geojson", "neighborhood", slate=searched / "maps.csv.gz")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--method slate --psi 1", "no scale"),
        ("--method slate --delta-km 1", "no scale"),
        ("--maps 5", "--maps means nothing for the carve method"),
        ("--method balanced --strike 1", "--method slate"),
        ("--method shift --current neighborhood", "--current means nothing"),
        ("--method slate --max-spread 5", "write 5%"),
        ("--method slate --max-spread -1%", "0 or more"),
        ("--method slate --maps 10001", "from 1 to 10,000"),
        ("--method slate --protect parks", "communities, both, neighbors"),
        ("--method slate --strike 3,x", "as in 3,17"),
        ("--method slate --strike 101", "has 100 maps"),
        ("--method slate --maps 2 --strike 1,2", "every map"),
        ("--method slate --strike 3 --pick 3", "was struck"),
        ("--method slate --seed x --pick 3", "only one"),
        ("--method slate --slate-graph g.json", "without --slate"),
        ("--method carve --slate maps.csv", "--slate means nothing"),
    ],
)
def test_options_that_cannot_be_used_are_refused_before_the_input_is_read(flags, message, command, tmp_path):
    result = command("run", tmp_path / "absent.csv", "-k", 3, *flags.split(), "--out", tmp_path / "out")
    assert result.exit_code == 2 and message in result.stderr


def test_a_draw_goes_ahead_without_a_side_file_and_still_replays_with_it(searched, tmp_path):
    source, today, areas = tmp_path / "grid.geojson", tmp_path / "today.csv", tmp_path / "areas.geojson"
    GRID.to_file(source)
    GRID[["id", "stripes"]].to_csv(today, index=False)
    GRID.dissolve("stripes").reset_index()[["stripes", "geometry"]].to_file(areas)
    compare(load(source, communities=areas), slate=searched / "maps.csv.gz", current=today).save(tmp_path / "a", [])
    assert len(replay(tmp_path / "a/summary.json", source).not_checked) == 1
    kept = {path: path.read_bytes() for path in (today, areas)}
    for path in kept:
        path.unlink()
    verdict = replay(tmp_path / "a/summary.json", source)
    assert verdict.same and all(path.name in " ".join(verdict.not_checked) for path in kept)
    with pytest.warns(FairDistrictWarning, match=r"today\.csv"):
        draw(tmp_path / "a/summary.json", source, seed="x").save(tmp_path / "b", [])
    for path, content in kept.items():
        path.write_bytes(content)
    assert replay(tmp_path / "b/summary.json", source).differences == ()


def test_without_named_communities_the_record_says_that_neighbors_were_protected():
    with pytest.warns(FairDistrictWarning, match="protects neighbors"):
        study = compare(loaded(along_equator(range(8))), 2, method="slate", maps=2, protect="communities")
    assert study.summary["settings"]["protect"] == "neighbors"
