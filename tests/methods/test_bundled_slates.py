"""The slates that come with New York. No figure of theirs is pinned, since they change whenever the search does."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fairdistrict.geo.units import Grouping
from fairdistrict.methods.slate.bundled import bundled_base, bundled_settings


def splits(units, labels):
    inhabited = [rows[units.population[rows] > 0] for rows in units.grouping.members]
    return np.mean([sum(np.ptp(plan[rows]) > 0 for rows in inhabited if len(rows)) for plan in labels[::10]])


@pytest.mark.slow
@pytest.mark.parametrize("settings", bundled_settings(), ids=lambda settings: settings.protect)
def test_every_map_has_51_connected_districts_within_the_spread(nyc, settings):
    labels = bundled_base(nyc, settings).maps.labels
    assert labels.shape == (100, len(nyc)) and len(np.unique(labels, axis=0)) >= 20
    cells = nyc.cells
    for plan in labels:
        people = np.bincount(plan, nyc.population)
        assert len(people) == 51 and people.max() - people.min() <= 0.05 * nyc.population.sum() / 51
        of_cell = plan[cells.unit]
        one, other = cells.contiguity[np.equal(*of_cell[cells.contiguity].T)].T
        within_districts = coo_array((np.ones(len(one)), (one, other)), shape=(len(of_cell),) * 2)
        assert connected_components(within_districts, directed=False)[0] == 51
        assert np.array_equal(of_cell[cells.of_unit], plan)


@pytest.mark.parametrize("settings", bundled_settings(), ids=lambda settings: settings.protect)
def test_no_district_reaches_across_the_city(nyc, settings):
    # From Staten Island to Midtown is about 20 km, and no district of the council has a radius of 12.
    assert bundled_base(nyc, settings).maps.radius.max() < 14


def test_each_file_holds_the_slate_of_its_own_aim(nyc):
    found = {each.protect: splits(nyc, bundled_base(nyc, each).maps.labels) for each in bundled_settings()}
    assert found["communities"] < found["both"] < min(found["neighbors"], 125)


def test_they_are_passed_over_for_other_rules_people_or_communities(nyc):
    settings = bundled_settings()[0]
    for change in ({"k": 50}, {"maps": 99}, {"max_spread": 0.04}):
        assert bundled_base(nyc, replace(settings, **change)) is None
    fewer = Grouping(nyc.grouping.names[:2], nyc.grouping.members.take(np.arange(2)))
    for change in ({"population": nyc.population + 1}, {"grouping": fewer}):
        assert bundled_base(replace(nyc, **change), settings) is None
