"""Rules on real data, each checked with pandas and NetworkX on the maps alone."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from fairdistrict import compare, load
from tests.samples import loaded, town, upload


def are_connected(units, labels, graph=None):
    cells = units.cells
    graph = graph or nx.Graph(cells.contiguity.tolist())
    return all(nx.is_connected(graph.subgraph(cells.of_unit[labels == each].tolist())) for each in set(labels))


def test_michigans_house_nests_in_a_senate_of_our_own(outside):
    michigan = load(outside / "michigan/Geojson_MI.v06.zip")
    senate = compare(michigan, 22, method="slate", maps=1, max_spread=0.02).assignment
    rules = [{"kind": "deviation", "max": "5%"}, {"kind": "keep_whole", "by": upload(senate), "max_shared": 0}]
    house = compare(michigan, 110, rules={"rule": rules}, maps=1).maps["1"]
    table = pd.DataFrame({"house": house, "senate": senate.District, "people": michigan.population})
    assert set(table[table.people > 0].groupby("house").senate.nunique()) == {1}
    people = table.groupby("house").people.sum()
    assert len(people) == 110 and (people / people.mean() - 1).abs().max() <= 0.05
    assert are_connected(michigan, house.to_numpy())


def test_marylands_eastern_shore_is_reached_only_from_the_north_or_by_the_bay_bridge(maryland_precincts):
    maryland = maryland_precincts
    county = pd.Series(maryland.ids).str[2:5].to_numpy()
    is_eastern = np.isin(county, ["011", "015", "019", "029", "035", "039", "041", "045", "047"])
    bridge = {"kind": "link", "between": [[-76.42, 39.02], [-76.32, 38.98]]}
    # The shore has 457,000 people and a district 772,000, so one must cross. With Cecil barred, that is the bridge.
    north = {"kind": "barrier", "by": "county", "between": [["Cecil"], ["Harford"]]}
    rules = [{"kind": "barrier", "water": True}, north, bridge]
    study = compare(maryland, 8, rules={"rule": rules}, maps=2, max_spread=0.01)
    west_end, east_end = list(study._comparison.settings.rules)[2].links[0]
    assert (county[west_end], county[east_end]) == ("003", "035")
    pairs = maryland.cells.contiguity
    graph = nx.Graph([*pairs[np.equal(*is_eastern[pairs.T])].tolist(), (west_end, east_end)])
    for number in "12":
        labels = study.maps[number].to_numpy()
        assert labels[west_end] == labels[east_end]
        for district in set(labels):
            parts = nx.connected_components(graph.subgraph(np.flatnonzero(labels == district).tolist()))
            assert sum(maryland.population[list(part)].sum() > 0 for part in parts) == 1


def test_new_york_keeps_two_districts_and_ten_members_apart(nyc):
    council = nyc.attributes.council_2023.astype(int).to_numpy()
    # Neighbors in Brooklyn, whose districts a search would be glad to pair.
    members = [nyc.ids[council == district][0] for district in range(33, 43)]
    rules = [{"kind": "lock", "districts": [12, 24]}, {"kind": "apart", "units": members}]
    labels = compare(nyc, rules={"today": "council_2023", "rule": rules}, maps=1).maps.set_index("id")["1"]
    assert all(np.array_equal(labels == district, council == district) for district in (12, 24))
    assert labels[members].is_unique
    people = np.bincount(labels, nyc.population)[1:]
    assert np.ptp(people) <= 0.05 * people.mean() and are_connected(nyc, labels.to_numpy())


def test_a_town_of_wards_with_one_two_and_three_seats():
    units, seats = loaded(town(300)), [2, 1, 3, 1, 2]
    rules = [{"kind": "seats", "seats": seats}, {"kind": "deviation", "max": "2%"}]
    maps = compare(units, rules={"rule": rules}, maps=4).maps
    for number in "1234":
        people = np.bincount(maps[number], units.population)[1:]
        assert people / seats == pytest.approx(units.population.sum() / 9, rel=0.02)
        assert are_connected(units, maps[number].to_numpy())
