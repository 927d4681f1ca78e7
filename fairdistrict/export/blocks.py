"""A plan by 2020 Census block, which is how laws describe districts and what other programs import."""

import numpy as np
import pandas as pd

from fairdistrict.geo.plans import Plan
from fairdistrict.read.roles.nesting import UnitBlocks, blocks_of, check_census_ids

__all__ = ["UnitBlocks", "blocks_of", "blocks_table", "check_census_ids"]

NO_DISTRICT = "ZZ"
"""The Census Bureau's mark for a block that a plan leaves out."""


def blocks_table(plan: Plan, blocks: UnitBlocks) -> pd.DataFrame:
    """GEOID20 and District for every block in the plan's units. ``blocks`` comes from ``blocks_of(plan.units)``."""
    labels = np.array([*plan.districts, NO_DISTRICT], dtype=object)
    return pd.DataFrame({"GEOID20": blocks.ids, "District": labels[plan.labels[blocks.unit]]}).infer_objects()
