"""One map of a slate in numbers: who is in each district, what it cuts, and who moves. Every figure is exact."""

import numpy as np
import pandas as pd

from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.slate.rules.book import Rulebook


def pieces_table(communities: Communities, plan: Plan) -> pd.DataFrame:
    """A row for each community and each district that has some of its people, the largest piece first."""
    inhabited = communities.inhabited
    keys, piece = np.unique(inhabited.owners * plan.k + plan.labels[inhabited.members], return_inverse=True)
    community, district = np.divmod(keys, plan.k)
    people = np.bincount(piece, plan.units.population[inhabited.members], len(keys))
    table = {
        "community": community,
        "district": district,
        "people": people,
        "share": people / communities.population[community],
        "pieces": np.bincount(community)[community],
    }
    return pd.DataFrame(table).sort_values("people", ascending=False, kind="stable", ignore_index=True)


def moves_table(book: Rulebook, plan: Plan) -> pd.DataFrame:
    """The people who leave a district of the plan that moves are counted from, for one of this map; the most first."""
    before = book.moved_from
    assert before is not None
    rows = np.flatnonzero(book.moves(plan.labels) & (plan.units.population > 0))
    moves = {"leaves": before.labels[rows], "joins": plan.labels[rows], "people": plan.units.population[rows]}
    table = pd.DataFrame(moves).groupby(["leaves", "joins"], as_index=False).sum()
    return table.sort_values("people", ascending=False, kind="stable", ignore_index=True)
