import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from fairdistrict import FairDistrictWarning, InputError, audit, compare
from fairdistrict.caching import Memory
from fairdistrict.present.caveats import fine_print
from fairdistrict.present.narrative import closeup_sentence, figures
from fairdistrict.study.closeup import Closeup
from fairdistrict.wording import chance, distance_floor, guarantee, percent, psi_text, spread
from tests.samples import along_equator, km, loaded, town, upload

TOWN = town()
SCHOOLS = pd.DataFrame({"name": ["West", "East", "Remote"], "lon": [-86.46, -86.34, -85.0], "lat": [32.5, 32.5, 32.5]})


@pytest.mark.parametrize("method", ["carve", "shift", "balanced"])
@pytest.mark.parametrize("ids", [TOWN.id, TOWN.index * 7])
def test_the_order_of_rows_changes_nothing(method, ids):
    table = TOWN.assign(id=ids)
    one, other = (
        compare(loaded(rows), 4, method=method, draws=10) for rows in (table, table.sample(frac=1, random_state=1))
    )
    assert one.summary == other.summary
    for name in ("units", "pairs", "communities", "districts"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name))


@pytest.mark.slow
def test_the_number_of_threads_changes_nothing():
    script = (
        "import json; from fairdistrict import compare; "
        "print(json.dumps([compare('zip:tx', 38, method=m).summary for m in ('carve', 'balanced')]))"
    )
    results = []
    for threads in ("1", "4"):
        limits = dict.fromkeys(
            ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS", "PYTHONHASHSEED"], threads
        )
        results.append(
            json.loads(subprocess.check_output([sys.executable, "-Wignore", "-c", script], env=os.environ | limits))
        )
    assert results[0] == results[1]


def test_the_seed_changes_the_draw_and_nothing_else():
    one, other = (compare(loaded(TOWN), 5, seed=seed) for seed in ("a", "b"))
    assert one.summary["plan_sha256"] != other.summary["plan_sha256"]
    assert one.summary["base_sha256"] == other.summary["base_sha256"]
    assert one.pairs.equals(other.pairs)
    assert one.communities.expected_pieces.equals(other.communities.expected_pieces)


@pytest.mark.parametrize("method", ["carve", "shift"])
def test_the_tables_follow_from_each_other_and_from_the_file(method):
    study = compare(loaded(TOWN), 5, psi=0.5, method=method, tally=["children"], draws=4000)
    units, pairs, delta = study.units.set_index("id"), study.pairs, study.summary["delta_km"]
    a, b = units.loc[pairs.id_a], units.loc[pairs.id_b]
    assert delta == 0.5 * study.summary["classic"]["radius_km"]
    assert pairs.distance_km.to_numpy() == pytest.approx(km(a.lon, a.lat, b.lon, b.lat))
    assert pairs.bound.to_numpy() == pytest.approx(1 - np.exp(-pairs.distance_km.to_numpy() / delta))
    assert (pairs.probability <= pairs.bound).all() and (pairs.std_error == 0).all()
    assert pairs.split_classic.tolist() == (a.classic.to_numpy() != b.classic.to_numpy()).tolist()
    both_ways = pd.concat([pairs.set_index("id_a"), pairs.set_index("id_b")]).groupby(level=0)
    assert units.risk_fair.tolist() == both_ways.probability.max().tolist()
    assert units.risk_classic.tolist() == both_ways.split_classic.max().tolist()
    from_first = study.from_unit(pairs.id_a[0]).set_index("id_b").probability
    assert (from_first[pairs.id_a[0]], from_first[pairs.id_b[0]]) == (0, pytest.approx(pairs.probability[0]))

    homes = TOWN.assign(fair=units.fair.to_numpy())
    fair = study.districts.query("plan == 'fair' and population > 0").set_index("district")
    assert (
        fair[["population", "children"]].to_dict() == homes.groupby("fair")[["population", "children"]].sum().to_dict()
    )
    for district, members in homes.groupby("fair"):
        assert fair.radius_km[district] == pytest.approx(
            km(members[["lon"]], members[["lat"]], members.lon, members.lat).max(axis=1).min()
        )
    communities = study.communities.set_index("name")
    assert communities.pieces_fair.to_dict() == homes.groupby("neighborhood").fair.nunique().to_dict()
    sampled = study.pieces.query("more_than == 1").set_index("name")
    assert ((sampled.probability - communities.probability).abs() < 4 * sampled.std_error).all()
    assert (study.pieces.probability <= study.pieces.bound + 3 * study.pieces.std_error).all()
    assert communities.expected_pieces.to_numpy() == pytest.approx(
        1 + study.pieces.groupby("name").probability.sum().to_numpy()
    )


def test_an_empty_district_keeps_its_row_counts_as_zero_and_is_announced():
    with pytest.warns(FairDistrictWarning, match="came out empty"):
        study = compare(loaded(TOWN), 6, psi=50)
    fair = study.districts.query("plan == 'fair'")
    assert fair.district.tolist() == [1, 2, 3, 4, 5, 6]
    assert study.summary["fair"]["districts"] == (fair.population > 0).sum() < 6
    assert study.summary["fair"]["population_spread"] == pytest.approx(
        fair.population.max() / (TOWN.population.sum() / 6)
    )


def test_delta_in_km_is_the_same_lottery_as_the_matching_psi():
    by_psi = compare(loaded(TOWN), 4, psi=0.4)
    assert compare(loaded(TOWN), 4, delta_km=by_psi.summary["delta_km"]).units.equals(by_psi.units)


def test_without_named_communities_the_papers_balls_are_used():
    communities = compare(loaded(along_equator([0, 1, 8, 15.9, 16])), 1).communities  # R = 8, so balls of 2 km.
    assert communities.units.tolist() == [2, 2, 1, 2, 2]
    assert communities.name[0] == "Around u0"


def test_each_communitys_bound_is_raised_to_the_number_of_pieces():
    units = loaded(along_equator(range(9)).assign(neighborhood=list("AAAAAAABB")))
    study = compare(units, 4, delta_km=2)
    wide, narrow = 1 - np.exp(-6 / 2), 1 - np.exp(-1 / 2)  # A is 6 km across, and B 1 km.
    assert study.communities.bound.tolist() == pytest.approx([wide, narrow])
    bounds = study.pieces.set_index(["name", "more_than"]).bound
    assert bounds["A"].tolist() == pytest.approx([wide, wide**2, wide**3, wide**4])
    assert bounds["B"].tolist() == pytest.approx([narrow, narrow**2])
    assert Closeup.of_rows(study._comparison, "B", np.array([7, 8])).distribution().bound.tolist() == pytest.approx(
        [1, narrow, narrow**2]
    )


@pytest.mark.parametrize("method", ["carve", "shift"])
def test_fixed_sites_name_the_districts_and_have_exact_enrollments(method):
    with pytest.warns(FairDistrictWarning, match="No one is nearest to these sites.*Remote"):
        study = compare(loaded(TOWN), sites=upload(SCHOOLS), method=method, draws=20_000)
    sites, schools = study.sites, SCHOOLS.sort_values("name")
    assert sites.name.tolist() == study.summary["centers"] == ["East", "Remote", "West"]
    distances = km(TOWN[["lon"]], TOWN[["lat"]], schools.lon, schools.lat)
    assert (study.units.classic - 1).tolist() == distances.argmin(axis=1).tolist()
    assert study.summary["fair"]["radius_km"] == pytest.approx(distances[np.arange(60), study.units.fair - 1].max())
    assert study.site_chances.groupby("id").probability.sum().to_numpy() == pytest.approx(1)
    enrolled = [
        (TOWN.population.to_numpy() * (study._comparison.odds.plans == site)).sum(axis=1).mean() for site in range(3)
    ]
    assert sites.expected_population.tolist() == pytest.approx(enrolled, abs=500)
    assert sites.expected_population.sum() == pytest.approx(TOWN.population.sum())


def test_sites_are_named_by_their_own_column_and_not_by_their_surroundings():
    schools = SCHOOLS.rename(columns={"name": "School"}).assign(
        Neighborhood=["a", "b", "c"], **{"District Name": "Lee"}
    )
    assert compare(loaded(TOWN), sites=upload(schools)).summary["centers"] == ["East", "Remote", "West"]
    assert compare(loaded(TOWN), sites=upload(schools), sites_column="neighborhood").summary["centers"] == [
        "a",
        "b",
        "c",
    ]


def test_two_picked_places_give_their_distance_chance_and_bound():
    # Centers at 1 and 4 km, each of radius 1. With δ = 1, either circle leaves the far one of the pair with 1 − 1/e.
    comparison = compare(loaded(along_equator(range(6))), 2, delta_km=1)._comparison
    assert closeup_sentence(Closeup.of_rows(comparison, "Pair", np.array([2, 3]))) == (
        "Pair: two places 1.00 km apart. The classic map separates them. Their chance of separation is 63% (exact). "
        "The guarantee, a bound: at most 63.3%."
    )


@pytest.mark.slow
def test_new_yorks_council_plan_has_its_known_spread_and_splits(nyc):
    study = audit(nyc, "council_2023", draws=6)
    audited = study.summary["audited"]
    assert (audited["districts"], audited["communities_split"]) == (51, 125)
    assert audited["population_spread"] == pytest.approx(0.070, abs=5e-4)
    assert study.summary["settings"].items() >= {"k": 51, "psi": 1, "method": "balanced"}.items()
    assert "counts people in prison at their homes" in " ".join(fine_print(study._comparison))
    assert study.units.audited.tolist() == nyc.attributes.council_2023.astype(str).tolist()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"k": 61}, "60 distinct inhabited places"),
        ({"k": 1001}, "from 1 to 1,000"),
        ({"k": 0}, "from 1 to 1,000"),
        ({}, "-k"),
        ({"k": 3, "psi": 0}, "above 0"),
        ({"k": 3, "psi": float("inf")}, "finite"),
        ({"k": 3, "psi": 1, "delta_km": 1}, "only one"),
        ({"k": 3, "delta_km": 1, "method": "balanced"}, "Use psi"),
        ({"k": 3, "method": "slice"}, "carve, shift, balanced"),
        ({"k": 3, "draws": 0}, "draws"),
        ({"k": 3, "tally": "neighborhood"}, "cannot be summed"),
        ({"k": 4, "sites": upload(SCHOOLS)}, "Leave out k"),
        ({"sites": upload(SCHOOLS), "method": "balanced"}, "cannot keep sites"),
        ({"sites": upload(SCHOOLS.assign(name="Same"))}, "a name of its own"),
    ],
)
def test_a_bad_setting_gets_a_plain_message(settings, message):
    with pytest.raises(InputError, match=message):
        compare(loaded(TOWN), **settings)


def test_rounding_never_overstates():
    assert [percent(share) for share in (0, 1e-5, 0.0642, 0.999, 1)] == ["0%", "under 0.1%", "6.4%", "over 99%", "100%"]
    assert [guarantee(bound) for bound in (0.1231, 0.951)] == ["at most 12.4%", "no useful guarantee at this size"]
    assert [chance(share, 0.005) for share in (199 / 200, 1, 0, 0.5)] == [
        "over 99% ± 0.5",
        "over 99% ± 0.5",
        "under 1% ± 0.5",
        "50% ± 0.5",
    ]
    assert (spread(1e-6), psi_text(1), guarantee(1e-15)) == ("under 0.01%", "1", "at most 0.1%")
    assert distance_floor(5.679) == "5.67 km"


def test_one_draw_has_no_standard_error_to_print():
    shown = [figure.fair for figure in figures(compare(loaded(TOWN), 3, method="balanced", draws=1)._comparison)]
    assert not any("nan" in text for text in shown)
    assert any(text.endswith("(one draw)") for text in shown)


def test_a_plan_of_part_of_the_units_is_measured_against_the_people_that_it_assigns():
    table = along_equator(range(4), [1100, 900, 1000, 1000]).assign(district=["A", "B", "", ""])
    with pytest.warns(FairDistrictWarning, match="2 units with 2,000 people"):
        study = audit(loaded(table), "district", draws=2)
    assert study.districts.query("plan == 'audited'").deviation.tolist() == pytest.approx([0.1, -0.1])
    assert study.summary["audited"]["population_spread"] == pytest.approx(0.2)
    assert study.scores.set_index("plan").population_spread["audited"] == pytest.approx(0.2)


def test_memory_forgets_what_was_used_longest_ago():
    memory, made = Memory(2), []
    for key in "abacab":
        memory.recall(key, lambda key=key: made.append(key))
    assert made == ["a", "b", "c", "b"]
