"""Scores as users meet them: from the command and from Python, under every method."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

from fairdistrict import InputError, audit, compare
from fairdistrict.methods import METHODS
from fairdistrict.present.audit import opening, rank_sentence
from fairdistrict.scores import Electorate, scores_for
from fairdistrict.study.audit import rare_splits
from fairdistrict.study.ranks import Rank
from tests.samples import loaded, squares, town

SCORING = {"votes": "blue,red", "group": "latino/population"}
SCORES = ["population_spread", "communities_split", "polsby_popper", "vote_share", "seats"]
SCORES += ["expected_seats", "efficiency_gap", "mean_median", "seats_bias", "declination"]


def said(work):
    """The result, and the warnings that it drew."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return work(), [str(warning.message) for warning in caught]


@pytest.fixture(scope="module")
def ring():
    """Two rows of three squares, with the western column strong for blue and for the group.

    a1 b1 c1
    a0 b0 c0
    """
    grid = squares(3, 2).assign(blue=[80, 80, 40, 40, 10, 10], latino=[90, 90, 5, 5, 5, 5], neighborhood=list("WWMMEE"))
    return loaded(grid.assign(red=100 - grid.blue, columns=[1, 1, 2, 2, 3, 3], two=[1, 1, 1, 2, 2, 2]))


def maps_of(units, *plans):
    return [dict(zip(units.ids, plan, strict=True)) for plan in plans]


COLUMNS, WEST_CUT, EAST_CUT = "112233", "121233", "112323"


def test_north_carolina_is_audited_against_an_outside_ensemble(outside, command, tmp_path):
    folder = outside / "north-carolina"
    result = command(
        *("audit", folder / "precincts.csv", "--plan", folder / "plan.csv", "--slate", folder / "plans.zip"),
        *("--votes", "DEM_VOTES,REP_VOTES", "--group", "BLACK_VAP/TOTAL_VAP", "--out", tmp_path, "--format", "csv"),
    )
    assert result.exit_code == 0, result.output
    assert "The plan has 6.37" in result.output and "no p-value" in result.output
    scores = pd.read_csv(tmp_path / "scores.csv", index_col="plan")
    assert list(scores) == [*SCORES, "BLACK_VAP_majority", "cuts"]
    assert scores.loc["audited", SCORES[3:-1]].round(4).tolist() == [0.4943, 7, 6.3746, 0.0332, -0.0071, 0.0188]
    draws, ranks = pd.read_csv(tmp_path / "audit_draws.csv"), pd.read_csv(tmp_path / "audit_ranks.csv", index_col=0)
    assert len(draws) == 99 and draws.expected_seats[0].round(3) == 6.692
    for name, audited in scores.loc["audited"].items():
        recounted = [audited, draws[name].median(), (draws[name] < audited).mean(), (draws[name] == audited).mean()]
        assert ranks.loc[name, ["audited", "median", "share_below", "share_equal"]].tolist() == pytest.approx(
            recounted, abs=1e-8
        )
    votes = pd.read_csv(folder / "precincts.csv", dtype={"GEOID20": str}).merge(
        pd.read_csv(folder / "plan.csv", dtype={"GEOID": str}), left_on="GEOID20", right_on="GEOID"
    )
    sums = votes.groupby("DISTRICT").sum(numeric_only=True)
    districts = pd.read_csv(tmp_path / "districts.csv").query("plan == 'audited'")
    assert districts.vote_share.tolist() == pytest.approx((sums.DEM_VOTES / (sums.DEM_VOTES + sums.REP_VOTES)).tolist())
    assert districts.BLACK_VAP_share.tolist() == pytest.approx((sums.BLACK_VAP / sums.TOTAL_VAP).tolist())
    assert json.loads((tmp_path / "summary.json").read_text())["settings"]["slate"] == "plans.zip"


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_shuffling_votes_and_groups_changes_no_map(method):
    homes = town().assign(blue=np.arange(60), red=30, latino=lambda table: table.children)
    shuffled = homes.assign(**{name: np.random.default_rng(0).permutation(homes[name]) for name in ("blue", "latino")})
    options = {"maps": 4, "max_spread": 0.3} if method == "slate" else {"draws": 10}
    one, other = (
        compare(loaded(table), k=3, method=method, seed="7", **options, **SCORING) for table in (homes, shuffled)
    )
    assert not one.districts.vote_share.equals(other.districts.vote_share)
    pd.testing.assert_frame_equal(one.units, other.units)
    pd.testing.assert_frame_equal(one.pairs, other.pairs)
    assert one.summary["base_sha256"] == other.summary["base_sha256"]


def test_ranks_and_boxes_are_counted_over_the_maps_that_are_not_struck(ring):
    slate = maps_of(ring, COLUMNS, WEST_CUT, EAST_CUT, "122133")
    study = audit(ring, plan="columns", slate=slate, strike=[4], **SCORING)
    ranks = study.audit_ranks.set_index("score")
    # Cutting the west gives blue two districts of 60%. The other maps give it one of 80%.
    assert ranks.loc["seats"].tolist() == pytest.approx([1, 1, 0, 2 / 3, 3])
    assert ranks.loc["latino_majority"].tolist() == pytest.approx([1, 1, 1 / 3, 2 / 3, 3])
    assert ranks.loc["declination"].isna().tolist() == [True, True, True, True, False]
    strongest = study.audit_shares.query("share == 'vote_share'").iloc[-1]
    assert strongest.tolist()[1:] == pytest.approx([3, 0.8, 0.6, 0.7, 0.8, 0.8, 0.8])


def test_fewer_majority_districts_draw_the_first_warning(ring):
    slate = maps_of(ring, COLUMNS, WEST_CUT, EAST_CUT)
    for work, plan in [
        (lambda **more: audit(ring, plan="columns", slate=slate, **SCORING, **more), "audited"),
        (lambda **more: compare(ring, current="columns", slate=slate, **SCORING, **more), "current"),
    ]:
        first = said(work)[1][0]
        assert first.startswith(f"Voting Rights Act: the {plan} plan has 1 district in which latino is a majority")
        assert "1 of 3 maps has fewer, and the fewest is 0" in first
        assert "Voting Rights" not in " ".join(said(lambda work=work: work(strike=[2]))[1][:1])


def test_maps_with_another_k_than_the_plan_are_refused(ring):
    with pytest.raises(InputError, match="have 3 districts"):
        audit(ring, plan="two", slate=maps_of(ring, COLUMNS))


def test_the_opening_gives_a_typical_map_beside_each_count(ring):
    units = loaded(ring.attributes.assign(lon=ring.lon, lat=ring.lat, cut=list(WEST_CUT)))
    comparison = audit(units, plan="cut", slate=maps_of(units, WEST_CUT, *[EAST_CUT] * 3, COLUMNS))._comparison
    # West is split in 1 map of 5, the middle in 4 and the east in 3.
    assert rare_splits(comparison)[1].tolist() == [1, 0, 0, 0, 0]
    assert opening(comparison).startswith(
        "This plan splits 2 neighborhoods. A typical one of the slate’s 5 maps splits 2, and they range from 0 to 2. "
        "The plan makes 1 rare split, and a typical map makes 0."
    )


def test_a_sampled_draw_is_judged_rare_by_the_other_draws():
    units = loaded(
        town(200).assign(neighborhood=lambda table: (table.lon * 40).round() * 1e4 + (table.lat * 40).round())
    )
    units = loaded(units.attributes.assign(lon=units.lon, lat=units.lat, plan=units.lon > -86.4))
    comparison = audit(units, plan="plan", draws=4)._comparison
    split = comparison.odds.pieces(comparison.communities) > 1
    alone = [(row & ~np.delete(split, draw, axis=0).any(axis=0)).sum() for draw, row in enumerate(split)]
    assert rare_splits(comparison)[1].tolist() == alone and sum(alone) > 0


@pytest.mark.parametrize(
    ("audited", "values", "sentence"),
    [
        (
            2,
            [1, 2, 2, 5],
            "The plan has 2, and the maps’ median is 2. Of 4 maps, 1 is lower, 2 are the same and 1 is higher.",
        ),
        (90, [1, 2], "The plan has 90, and the maps’ median is 1.5. All 2 maps are lower."),
        (2, [2, 2], "The plan has 2, and so do all 2 maps."),
        (np.nan, [3], "The plan does not have this score. The maps’ median is 3."),
        (1, [], "The plan has 1. No map has this score."),
    ],
)
def test_a_rank_is_said_in_words_and_its_histogram_holds_every_map(audited, values, sentence):
    rank = Rank(scores_for(Electorate())["communities_split"], audited, np.array(values, float))
    assert rank_sentence(rank, "map") == sentence
    if rank.varies:
        bins = rank.histogram()
        assert bins.maps.sum() == len(values) and bins.start.min() < audited < bins.end.max()


def test_each_row_of_the_draws_names_its_map(ring):
    study = audit(ring, plan="columns", slate=maps_of(ring, COLUMNS, WEST_CUT, EAST_CUT), strike=[1], **SCORING)
    assert study.audit_draws.set_index("map").seats.to_dict() == {2: 2, 3: 1}


def test_an_audit_that_leaves_out_many_people_says_so_first():
    units = loaded(squares().assign(plan=[1] * 5 + [2] * 4 + [None] * 3))
    assert opening(audit(units, "plan", draws=5)._comparison).startswith(
        "This plan leaves out 25% of the people (300 of 1,200)."
    )
