"""The sizes past which FairDistrict refuses, before the memory is spent."""

MAX_UNITS = 2_000_000
MAX_BYTES = 2**30
MAX_K = 1_000
MAX_DRAWS = 100_000
MAX_SAMPLED_LABELS = 1_000_000_000
MAX_MAPS = 10_000
