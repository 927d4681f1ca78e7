"""Each score against published values, hand calculations, and its stated rule at the edges."""

import math
import warnings
from statistics import NormalDist

import numpy as np
import pytest
import shapely
from pyproj import Geod

from fairdistrict import InputError, load
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.read.roles.plans import read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.slates import read_slate
from fairdistrict.scores import Electorate, district_shares, ranked_shares, read_electorate, score_plans, scores_for
from tests.samples import loaded, squares

PARTIES = ("blue", "red")
OF_VOTES = ["vote_share", "seats", "expected_seats", "efficiency_gap", "mean_median", "seats_bias", "declination"]


def row_of_units(**columns):
    count = len(next(iter(columns.values())))
    return loaded(squares(count, 1).assign(**{"neighborhood": "All"} | columns))


def scored(units, labels, votes=None, groups=(), k=None):
    labels = np.atleast_2d(labels).astype(np.int16)
    electorate = read_electorate(units, votes, groups)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return score_plans(units, labels, k or labels.max() + 1, Communities(units, units.grouping), electorate)


def election(blue, red):
    """The scores of a plan in which each unit is a district."""
    return scored(row_of_units(blue=blue, red=red), np.arange(len(blue)), PARTIES).iloc[0]


def test_north_carolina_has_its_published_scores(outside):
    folder = outside / "north-carolina"
    units, parties = load(folder / "precincts.csv"), ("DEM_VOTES", "REP_VOTES")
    plan = read_plan(units, SideFile("plan", folder / "plan.csv")).plan
    scores = scored(units, plan.labels, parties).iloc[0]
    assert scores[OF_VOTES[:-1]].round(4).tolist() == [0.4943, 7, 6.3746, 0.0332, -0.0071, 0.0188]
    assert round(scores.declination, 2) == 2.35
    assert (round(scores.population_spread, 4), scores.communities_split) == (0.0091, 40)
    for files, maps, published in [
        (["plans.zip"], 99, (0.0103, 6.692, 39)),
        (["recom.jsonl.gz", "recom_graph.json"], 101, (0.0170, 6.469, 53)),
    ]:
        table = scored(units, read_slate(units, *(folder / file for file in files)).labels, parties)
        first = table.iloc[0]
        assert len(table) == maps
        assert (round(first.population_spread, 4), round(first.expected_seats, 3), first.communities_split) == published


def test_a_packed_plan_by_hand():
    # Blue wins one district with 90% and loses four with 30%, each so clearly that its chance is 1 or 0.
    scores = election([90, 30, 30, 30, 30], [10, 70, 70, 70, 70])
    red_at_a_tie = 0.7 * 0.5 / 0.58
    seats_at_a_tie = 1 + 4 * NormalDist(0.5, 0.04).cdf(1 - red_at_a_tie)
    assert scores[OF_VOTES].to_dict() == pytest.approx(
        {
            "vote_share": 0.42,
            "seats": 1,
            "expected_seats": 1,
            "efficiency_gap": 2 * -0.08 - (0.2 - 0.5),
            "mean_median": 0.42 - 0.3,
            "seats_bias": 0.5 - seats_at_a_tie / 5,
            "declination": math.degrees(math.atan(0.4 / 0.1) - math.atan(0.2 / 0.4)),
        },
        abs=1e-4,
    )


def test_swapping_the_parties_turns_each_sign():
    blue, red = [620, 480, 510, 300, 455, 700], [380, 520, 400, 900, 500, 350]
    one, other = election(blue, red), election(red, blue)
    signed = ["efficiency_gap", "mean_median", "seats_bias", "declination"]
    assert (one[signed].abs() > 1e-3).all()
    assert one[signed].tolist() == pytest.approx((-other[signed]).tolist())
    assert one.expected_seats + other.expected_seats == pytest.approx(6)


def test_a_district_without_votes_is_left_out():
    blue, red = [62, 48, 51, 30, 45], [38, 52, 40, 90, 50]
    assert election([0, *blue], [0, *red])[OF_VOTES].tolist() == pytest.approx(election(blue, red)[OF_VOTES].tolist())
    assert math.isnan(election([0, *blue[1:]], [0, *red[1:]]).declination)


def test_a_tie_is_half_an_expected_seat_and_no_whole_one():
    scores = election([50] * 5, [50] * 5)
    assert scores[OF_VOTES[:-1]].tolist() == [0.5, 0, 2.5, 0, 0, 0]
    assert math.isnan(scores.declination)


def test_a_tie_in_fractional_counts_is_no_majority():
    # In floating point, these sum to a hair over half.
    units = row_of_units(blue=[0.1, 0.1, 0.4], red=[0.4, 0.1, 0.1], adults=[0.5, 0.2, 0.5])
    scores = scored(units, [0, 0, 0], PARTIES, (("blue", "adults"),)).iloc[0]
    assert scores.vote_share > 0.5
    assert (scores.seats, scores.blue_majority) == (0, 0)


@pytest.mark.parametrize(("blue", "red", "seats"), [(80, 20, 5), (20, 80, 0), (100, 0, 5), (0, 100, 0)])
def test_a_sweep_has_every_score_but_declination(blue, red, seats):
    scores = election([blue] * 5, [red] * 5)
    assert scores.seats == seats and scores.seats_bias == pytest.approx(0)
    assert scores.index[scores.isna()].tolist() == ["declination"]


def test_declination_needs_an_expected_seat_for_each_party_and_not_a_whole_one():
    assert math.isnan(election([52, 30, 30, 30, 30], [48, 70, 70, 70, 70]).declination)
    assert not math.isnan(election([56, 56, 30, 30, 30], [44, 44, 70, 70, 70]).declination)


def test_a_plan_that_reaches_no_voter_has_empty_scores():
    scores = scored(row_of_units(blue=[0, 0, 5], red=[0, 0, 5]), [0, 1, -1], PARTIES).iloc[0]
    assert scores[OF_VOTES].dropna().to_dict() == {"seats": 0, "expected_seats": 0}


def test_groups_are_summed_before_they_are_divided():
    units = row_of_units(latino=[9, 0, 5, 0, 30], adults=[10, 90, 10, 0, 40])
    labels, groups = np.array([0, 0, 1, 2, 3]), (("Latino", "ADULTS"),)
    electorate = read_electorate(units, None, groups)
    shares = district_shares(Plan(units, labels, range(1, 5)), electorate)
    np.testing.assert_array_equal(shares["latino_share"], [0.09, 0.5, np.nan, 0.75])
    np.testing.assert_array_equal(
        ranked_shares(labels[None], 4, electorate, "latino_share"), [[np.nan, 0.09, 0.5, 0.75]]
    )
    assert scored(units, labels, groups=groups).latino_majority.tolist() == [1]


def test_spread_and_splits_count_only_the_people_assigned():
    units = row_of_units(population=[100, 200, 500, 0, 400], neighborhood=list("AABBB"))
    table = scored(units, [[0, 0, 1, 0, -1], [0, 1, 1, 1, 0], [0, 0, 0, 0, 0]], k=2)
    assert table.population_spread.tolist() == pytest.approx([200 / 400, 200 / 600, 2])
    assert table.communities_split.tolist() == [0, 2, 0]


def test_compactness_agrees_with_dissolved_shapes():
    grid = squares(5, 4).assign(neighborhood="All")
    plans = np.random.default_rng(0).integers(-1, 3, (6, len(grid)))

    def polsby_popper(cells):
        shape = shapely.orient_polygons(shapely.union_all(cells))
        geod = Geod(ellps="WGS84")
        perimeter = sum(geod.geometry_length(ring) for ring in shapely.get_rings(shapely.get_parts(shape)))
        return 4 * math.pi * geod.geometry_area_perimeter(shape)[0] / perimeter**2

    expected = [np.mean([polsby_popper(grid.geometry[plan == label]) for label in range(3)]) for plan in plans]
    assert scored(loaded(grid), plans, k=4).polsby_popper.tolist() == pytest.approx(expected, rel=1e-4)


def test_the_columns_come_in_their_documented_order_and_explain_themselves():
    units = row_of_units(**{"{blue}": [1, 2], "red": [2, 1], "kids": [1, 1], "population": [5, 5]})
    scores = scores_for(read_electorate(units, ("{blue}", "red"), (("kids", "population"),)))
    of_any_plan = ["population_spread", "communities_split", "polsby_popper"]
    assert list(scores) == [*of_any_plan, *OF_VOTES, "kids_majority", "cuts"]
    assert "favors red, and below 0 {blue}" in scores["seats_bias"].meaning
    assert [scores["efficiency_gap"].text(value) for value in (0.0332, -0.0071, np.nan)] == ["+3.3%", "−0.7%", "n/a"]
    assert list(scores_for(Electorate())) == [*of_any_plan, "cuts"]


@pytest.mark.parametrize(
    ("votes", "groups", "message"),
    [
        (("blue", "Blue"), (), "names 'blue' twice"),
        (("blue", "green"), (), "no column 'green'. Give --votes one of"),
        (("blue", "coded"), (), "'coded' is negative in 1 unit: b0"),
        (("blue", "gaps"), (), "'gaps'.* a0"),
        (("blue", "blank"), (), "'blank' is blank in every unit"),
        (("none", "nil"), (), "0 in every unit"),
        (None, (("population", "blue"),), "greater than 'blue' in 2 units: a0, b0"),
        (None, (("blue", "blue"),), "names 'blue' twice"),
        (None, (("none", "nil"),), "'nil' is 0 in every unit"),
        (None, (("blue", "population"), ("blue", "vote")), "both be called 'blue_share'"),
        (None, (("vote", "population"),), "both be called 'vote_share'"),
    ],
)
def test_columns_that_cannot_be_votes_or_groups_are_refused(votes, groups, message):
    units = row_of_units(
        blue=[1, 2], vote=[3, 4], coded=[1, -999], gaps=["many", 1], blank=["", None], none=[0, 0], nil=[0, 0]
    )
    with pytest.raises(InputError, match=message):
        read_electorate(units, votes, groups)


def test_published_estimates_that_stray_above_their_whole_are_kept_with_a_warning(maryland_precincts):
    units = maryland_precincts
    [warning] = read_electorate(units, None, (("V_22_CVAP.Black", "V_22_CVAP.Total"),)).warnings
    assert "greater than 'V_22_CVAP.Total' in 16 units" in warning
    with pytest.raises(InputError, match="the part first"):
        read_electorate(units, None, (("V_22_CVAP.Total", "V_22_CVAP.Black"),))


def test_an_excess_is_judged_by_its_size_and_not_by_how_many_units_have_one():
    units = row_of_units(white=[1001, 1002, 400], far=[1040, 900, 400], citizens=[1000] * 3)
    [warning] = read_electorate(units, None, (("white", "citizens"),)).warnings
    assert "in 2 units: a0, b0. The excess is 3 in all" in warning
    with pytest.raises(InputError, match="in 1 unit: a0"):
        read_electorate(units, None, (("far", "citizens"),))


def test_a_missing_election_counts_as_0_with_the_people_who_live_there():
    electorate = read_electorate(row_of_units(blue=[5, None, None], red=[3, None, 2]), PARTIES)
    assert (electorate.votes.first.tolist(), electorate.votes.second.tolist()) == ([5, 0, 0], [3, 0, 2])
    assert electorate.warnings == [
        "Blanks in 'blue' and 'red' were counted as 0 in 2 units, where 200 people live: b0, c0."
    ]


def test_new_hampshires_latest_election_and_maines_citizens_can_be_scored(outside):
    hampshire = load(outside / "new-hampshire/Geojson_NH.v06.zip")
    assert "2 units, where 0 people live" in read_electorate(hampshire, ("E_24_PRES.Dem", "E_24_PRES.Rep")).warnings[0]
    maine = load(outside / "maine/Geojson_ME.v06.zip")
    assert "in 29 units" in read_electorate(maine, None, (("V_20_CVAP.White", "V_20_CVAP.Total"),)).warnings[0]
