"""A plan to numbers. Votes and groups are only ever scored: no map is drawn by them.

To add a score, write a function with the ``@score`` decorator and list it in ``table.py``.
"""

from fairdistrict.scores.electorate import Electorate, Group, Votes, read_electorate
from fairdistrict.scores.score import Score
from fairdistrict.scores.table import district_shares, ranked_shares, score_plans, scores_for

__all__ = [
    "Electorate",
    "Group",
    "Score",
    "Votes",
    "district_shares",
    "ranked_shares",
    "read_electorate",
    "score_plans",
    "scores_for",
]
