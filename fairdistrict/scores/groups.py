"""How a plan treats a group of people."""

from fairdistrict.scores.electorate import Group
from fairdistrict.scores.score import Score, count_text


def majority(group: Group) -> Score:
    return Score(
        group.majority_name,
        f"Districts with a {group.part_column} majority",
        f"Districts where {group.part_column} is more than half of {group.whole_column}.",
        count_text,
        lambda batch: batch.majorities(group.share_name),
        is_count=True,
    )
