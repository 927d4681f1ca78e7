"""The slates that come with New York."""

import hashlib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fairdistrict.api.choices import settings_from, units_under_rules, with_rules_file
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Grouping
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate.bundled import BUNDLED_K, bundled_base, bundled_file
from fairdistrict.options.lottery import PROTECTIONS
from fairdistrict.scores.compactness import polsby_popper

WITHOUT_RULES = [Settings(BUNDLED_K, method="slate", protect=protect) for protect in PROTECTIONS]


def splits(units, labels):
    inhabited = [rows[units.population[rows] > 0] for rows in units.grouping.members]
    return np.mean([sum(np.ptp(plan[rows]) > 0 for rows in inhabited if len(rows)) for plan in labels[::10]])


def assert_sound(nyc, plan):
    cells = nyc.cells
    people = np.bincount(plan, nyc.population)
    assert len(people) == 51 and people.max() - people.min() <= 0.05 * nyc.population.sum() / 51
    of_cell = plan[cells.unit]
    one, other = cells.contiguity[np.equal(*of_cell[cells.contiguity].T)].T
    within_districts = coo_array((np.ones(len(one)), (one, other)), shape=(len(of_cell),) * 2)
    assert connected_components(within_districts, directed=False)[0] == 51
    assert np.array_equal(of_cell[cells.of_unit], plan)


@pytest.mark.slow
@pytest.mark.parametrize("settings", WITHOUT_RULES, ids=lambda settings: settings.protect)
def test_every_map_has_51_connected_districts_within_the_spread(nyc, settings):
    labels = bundled_base(nyc, settings).maps.labels
    assert labels.shape == (100, len(nyc)) and len(np.unique(labels, axis=0)) >= 20
    for plan in labels:
        assert_sound(nyc, plan)


@pytest.mark.parametrize("settings", WITHOUT_RULES, ids=lambda settings: settings.protect)
def test_no_district_reaches_across_the_city(nyc, settings):
    # From Staten Island to Midtown is about 20 km, and no district of the council has a radius of 12.
    assert bundled_base(nyc, settings).maps.radius.max() < 14


def test_each_file_holds_the_slate_of_its_own_aim(nyc):
    found = {each.protect: splits(nyc, bundled_base(nyc, each).maps.labels) for each in WITHOUT_RULES}
    assert found["communities"] < found["both"] < min(found["neighbors"], 125)


def test_they_are_passed_over_for_other_rules_people_or_communities(nyc):
    settings = WITHOUT_RULES[0]
    for change in ({"k": 50}, {"maps": 99}, {"max_spread": 0.04}):
        assert bundled_base(nyc, replace(settings, **change)) is None
    fewer = Grouping(nyc.grouping.names[:2], nyc.grouping.members.take(np.arange(2)))
    for change in ({"population": nyc.population + 1}, {"grouping": fewer}):
        assert bundled_base(replace(nyc, **change), settings) is None


@pytest.mark.slow
def test_every_map_under_the_citys_rules_keeps_them_and_beats_the_councils(nyc):
    options = with_rules_file({"method": "slate", "rules": "nyc"})
    units = units_under_rules(nyc, options)
    maps = bundled_base(units, settings_from(units, options)).maps.labels
    assert maps.shape == (100, len(nyc)) and len(np.unique(maps, axis=0)) >= 80
    council = pd.factorize(nyc.attributes.council_2023)[0]
    inhabited = nyc.population > 0
    boroughs, neighborhoods = (pd.factorize(nyc.attributes[name])[0] for name in ("borough", "neighborhood"))

    def reaches(labels, areas):
        table = np.zeros((51, areas.max() + 1), int)
        table[labels[inhabited], areas[inhabited]] = 1
        return table

    def faults(labels):
        pieces = reaches(labels, neighborhoods).sum(axis=0)
        sprawl = -polsby_popper(Plan(nyc, labels.astype(np.intp), range(51))).mean()
        spread = np.ptp(np.bincount(labels, nyc.population))
        return np.array([reaches(labels, boroughs).sum(), pieces.sum(), (pieces > 1).sum(), spread, sprawl])

    of_council = faults(council)
    assert of_council[0] == 51 + 4 and of_council[2] == 125
    for labels in maps:
        assert_sound(nyc, labels)
        assert (faults(labels) <= of_council).all()
        in_boroughs = reaches(labels, boroughs)
        assert in_boroughs.sum(axis=1).max() <= 2 and np.triu(in_boroughs.T @ in_boroughs, 1).max() <= 1


def test_the_slates_that_published_links_name_never_change():
    digest = hashlib.sha256(b"".join(bundled_file(settings).read_bytes() for settings in WITHOUT_RULES))
    assert digest.hexdigest()[:16] == "15992f47c3bc2d97"
