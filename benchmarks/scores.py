"""Scoring 1,000 maps of North Carolina, beside GerryChain's updaters.

The maps are the 200 of the two ensembles, five times over; neither side remembers a map. Each side is given its
adjacency beforehand, and is timed from assignments in memory to a table of scores.
"""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from gerrychain import Election, GeographicPartition, Graph, metrics, updaters

from benchmarks.measuring import OUTSIDE, show, timed
from fairdistrict import load
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.units import Units
from fairdistrict.read.roles.slates import read_slate
from fairdistrict.scores import Electorate, read_electorate, score_plans

FOLDER = OUTSIDE / "north-carolina"
LOCAL_EQUAL_AREA = "+proj=laea +lon_0=-79.9 +lat_0=35.3 +ellps=WGS84"


def run() -> None:
    units = load(FOLDER / "precincts.csv")
    electorate = read_electorate(units, ("DEM_VOTES", "REP_VOTES"), (("BLACK_VAP", "TOTAL_VAP"),))
    plans, seconds = timed(lambda: read_slate(units, FOLDER / "plans.zip"))
    show("Reading a zip of 99 assignment files", seconds, "s")
    chain = read_slate(units, FOLDER / "recom.jsonl.gz", FOLDER / "recom_graph.json")
    labels = np.tile(np.vstack([plans.labels, chain.labels]), (5, 1))
    communities = Communities(units, units.grouping)
    graph = _graph(units, electorate)
    communities.pieces(labels[0])  # Loads the compiled code.

    ours, our_seconds = timed(lambda: score_plans(units, labels, plans.k, communities, electorate))
    show(f"Scoring {len(labels):,} maps, {ours.shape[1]} scores each", our_seconds, "s", most=10)
    assignments = [dict(enumerate(plan)) for plan in labels.tolist()]
    # The first partition converts the graph, which the others then share.
    shared_graph = GeographicPartition(graph, assignments[0]).graph
    rows, their_seconds = timed(lambda: [_their_scores(shared_graph, assignment) for assignment in assignments])
    show("GerryChain's updaters on the same maps", their_seconds, "s")
    show("GerryChain's time over ours", their_seconds / our_seconds, "×", least=10)

    theirs = pd.DataFrame(rows)
    differences = (theirs - ours).abs().max().dropna()
    show("Greatest difference in Polsby-Popper, theirs in a plane", differences.pop("polsby_popper"), most=0.001)
    show(f"Greatest difference in the other {len(differences)} scores defined alike", differences.max(), most=1e-9)


def _graph(units: Units, electorate: Electorate) -> Graph:
    votes, group = electorate.votes, electorate.groups[0]
    columns = {
        "people": units.population,
        "county": units.attributes["county"],
        "first": votes.first,
        "second": votes.second,
        "part": group.part,
        "whole": group.whole,
    }
    cells = gpd.GeoDataFrame(columns, geometry=units.cells.shapes[units.cells.of_unit], crs=4326)
    return Graph.from_geodataframe(cells.to_crs(LOCAL_EQUAL_AREA), cols_to_add=list(columns), ignore_errors=True)


def _their_scores(graph: Any, assignment: dict[int, int]) -> dict[str, float]:
    """GerryChain has no expected seats or declination, and counts whole seats in its gap and bias."""
    partition = GeographicPartition(
        graph,
        assignment,
        {
            **{column: updaters.Tally(column) for column in ("people", "part", "whole")},
            "election": Election("election", ["first", "second"]),
            "counties": updaters.county_splits("counties", "county"),
        },
    )
    people, election = list(partition["people"].values()), partition["election"]
    return {
        "population_spread": np.ptp(people) / np.mean(people),
        "communities_split": sum(len(county.contains) > 1 for county in partition["counties"].values()),
        "polsby_popper": np.mean(list(metrics.polsby_popper(partition).values())),
        "vote_share": election.percent("first"),
        "seats": election.seats("first"),
        "mean_median": -election.mean_median(),
        "whole_seat_gap": election.efficiency_gap(),
        "whole_seat_bias": election.partisan_bias(),
        "BLACK_VAP_majority": sum(2 * part > partition["whole"][key] for key, part in partition["part"].items()),
    }
