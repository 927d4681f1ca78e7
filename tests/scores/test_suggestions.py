import pytest

from fairdistrict.scores.electorate import suggested_groups, suggested_votes
from tests.samples import loaded, town


def with_columns(names, **others):
    return loaded(town(4).assign(**dict.fromkeys(names.split(), 10), **others))


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("TOT_VOTES REP_VOTES DEM_VOTES", [("DEM_VOTES", "REP_VOTES")]),
        ("E_16.Dem E_20.Rep E_20.Dem E_16.Rep", [("E_20.Dem", "E_20.Rep"), ("E_16.Dem", "E_16.Rep")]),
        ("dem_16 dem_20 gop_20 gop_16", [("dem_20", "gop_20"), ("dem_16", "gop_16")]),
        ("pre_20_dem_bid pre_20_rep_tru uss_18_rep_cam", [("pre_20_dem_bid", "pre_20_rep_tru")]),
        ("G20PRERTRU G20PREDBID G20PRELJOR", [("G20PREDBID", "G20PRERTRU")]),
        ("PRES16D PRES16R SEN16D", [("PRES16D", "PRES16R")]),
        ("academies preps", []),
    ],
)
def test_parties_are_paired_within_an_election(names, expected):
    assert suggested_votes(with_columns(names)) == expected


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("TOTAL_VAP WHITE_VAP BLACK_VAP", [("BLACK_VAP", "TOTAL_VAP")]),
        ("T.Total T.Asian VAP.Total VAP.Asian", [("VAP.Asian", "VAP.Total"), ("T.Asian", "T.Total")]),
        ("NH_BLACK VAP BVAP HCVAP", [("BVAP", "VAP"), ("NH_BLACK", "population")]),
        ("vap vap_hisp", [("vap_hisp", "vap")]),
    ],
)
def test_a_group_is_paired_with_its_own_whole(names, expected):
    assert suggested_groups(with_columns(names)) == expected


def test_columns_that_would_be_refused_are_not_suggested():
    units = with_columns("Rep VAP", Dem="Smith", BVAP=11)
    assert suggested_votes(units) == suggested_groups(units) == []
