"""The Audit page's script, without a browser."""

import pandas as pd
import pytest

from fairdistrict import audit
from fairdistrict.methods.slate.slate import winning_number
from tests.samples import loaded, town, upload
from tests.ui.driver import hand_over, opened, words

SCORING = {"votes": ("blue", "red"), "group": (("latino", "population"),)}


@pytest.fixture(scope="module")
def homes():
    """Six districts from west to east. Blue wins the first two, and the group is a majority in the first."""
    homes = town(90)
    district = pd.qcut(homes.lon, 6, labels=False) + 1
    latino = homes.population * (district == 1) * 0.51
    return homes.assign(district=district, blue=70 - 8 * district, red=50, latino=latino)


@pytest.mark.parametrize("method", ["carve", "shift", "balanced"])
def test_the_ranks_say_when_draws_have_fewer_districts_or_lack_a_score(homes, method):
    units = loaded(homes)
    app = opened("audit", homes, audit_method=method, **SCORING)
    study = audit(units, plan="district", method=method, draws=10, **SCORING)
    assert app.warning[0].value.startswith("Voting Rights Act") and "no p-value" in words(app)

    fewer = sum(len(set(labels)) < 6 for labels in study._comparison.odds.plans)
    assert (fewer > 0) == (method != "balanced") == ("fewer districts with people" in words(app))
    assert not fewer or f"{fewer} of the 10 draws" in words(app)
    lacking = study.audit_draws.declination.isna().sum()
    assert (f"That leaves out {lacking} draw" in words(app)) == (0 < lacking < 10)


def test_the_voting_rights_warning_names_the_map_of_a_slate_that_it_counts(homes):
    stripes = pd.qcut(homes.lat, 6, labels=False) + 1
    maps = upload(pd.DataFrame({"id": homes.id, "1": homes.district, "2": stripes}))
    seed = next(seed for seed in "abcdefgh" if winning_number([1, 2], seed) == 2)
    app = opened("audit", homes, side_files={"ensemble": maps}, seed=seed, **SCORING)
    assert "1 of 2 maps has fewer, and the fewest is 0. The fair map, map 2, has 0." in words(app)


def test_an_ensemble_of_another_k_is_refused_and_can_be_replaced(homes):
    def ensemble(districts):
        return {"maps.csv": upload(pd.DataFrame({"id": homes.id, "a": districts, "b": districts})).content}

    app = opened("audit", homes)
    assert "have 3 districts, and here there are 6" in words(
        hand_over(app, "The maps", ensemble(homes.district % 3 + 1))
    )
    assert "Each of the slate’s 2 maps" in words(hand_over(app, "The maps", ensemble(homes.district)))


def test_a_link_with_columns_that_the_data_lacks_is_explained(homes):
    app = opened("audit", homes, {"votes": "green,red", "group": "population/population"})
    assert "has no column 'green'" in words(app) and "names 'population' twice" in words(app)
    assert "This plan splits" in words(app)
