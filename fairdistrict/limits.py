"""The sizes past which FairDistrict refuses, before the memory is spent, and how long uploads are kept."""

import os
import re

from fairdistrict.errors import InputError

MAX_UNITS = 2_000_000
MAX_BYTES = 2**30
MAX_K = 1_000
MAX_DRAWS = 100_000
MAX_SAMPLED_LABELS = 1_000_000_000
MAX_MAPS = 10_000
USUAL_HOURS_KEPT = 24


def hours_kept() -> float:
    written = os.environ.get("FAIRDISTRICT_KEEP_HOURS") or str(USUAL_HOURS_KEPT)
    if not re.fullmatch(r"\d+(\.\d+)?", written) or float(written) == 0:
        raise InputError(f"FAIRDISTRICT_KEEP_HOURS is {written!r}. Set it to a number above 0, such as 24.")
    return float(written)
