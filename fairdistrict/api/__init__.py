"""The library's front door. The command calls these same functions."""

from fairdistrict.api.comparing import audit, compare
from fairdistrict.api.curves import fairest_psi, smallest_psi, vary_k, vary_psi
from fairdistrict.api.loading import load
from fairdistrict.api.records import draw, replay, show
from fairdistrict.api.study import Study

__all__ = [
    "Study",
    "audit",
    "compare",
    "draw",
    "fairest_psi",
    "load",
    "replay",
    "show",
    "smallest_psi",
    "vary_k",
    "vary_psi",
]
