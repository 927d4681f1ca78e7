"""The choices behind one comparison."""

from dataclasses import dataclass

from fairdistrict.cluster.lotteries import LOTTERIES
from fairdistrict.cluster.partition.balanced import Balanced
from fairdistrict.cluster.solvers import solver_named
from fairdistrict.cluster.validation import positive_number, whole_number
from fairdistrict.errors import InputError
from fairdistrict.geo.sites import Sites
from fairdistrict.limits import MAX_DRAWS, MAX_K

BALANCED = "balanced"
METHODS = {name: lottery.summary for name, lottery in LOTTERIES.items()} | {BALANCED: Balanced.summary}
DEFAULT_PSI = 0.25
DEFAULT_DRAWS = 200
MOST_BALANCED_PSI = 16
PSI_GRID = tuple(2 ** (step / 2) for step in range(-12, 5))
"""The slider's values, from 1/64 to 4."""


@dataclass(frozen=True)
class Settings:
    """Checked once, here. Afterwards ``k`` is set, and so is exactly one of ``psi`` and ``delta_km``."""

    k: int
    psi: float | None = None
    delta_km: float | None = None
    method: str = "carve"
    solver: str = "best"
    seed: str = "0"
    draws: int = DEFAULT_DRAWS
    sites: Sites | None = None
    tally: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        checked: dict[str, object] = {
            "k": whole_number("k, the number of districts,", self.k, 1, MAX_K),
            "draws": whole_number("draws", self.draws, 1, MAX_DRAWS),
        }
        if self.delta_km is None:
            checked["psi"] = positive_number("ψ (psi)", DEFAULT_PSI if self.psi is None else self.psi)
        elif self.psi is None:
            checked["delta_km"] = positive_number("δ (delta-km)", self.delta_km)
        else:
            raise InputError("Both psi and delta-km set the lottery's scale. Give only one of them.")
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if not isinstance(self.method, str) or self.method not in METHODS:
            raise InputError(f"There is no method {self.method!r}. Choose one of: {', '.join(METHODS)}.")
        solver_named(self.solver)
        if not isinstance(self.seed, str) or any("\ud800" <= letter <= "\udfff" for letter in self.seed):
            raise InputError(f"The seed must be valid text, such as '2026-11-03', not {self.seed!r}.")
        if self.method == BALANCED:
            if self.psi is None:
                raise InputError("The balanced method has no single δ, as districts differ in size. Use psi instead.")
            if self.psi > MOST_BALANCED_PSI:
                raise InputError(f"The balanced method takes a ψ of at most {MOST_BALANCED_PSI}. Use a smaller one.")
            if self.sites:
                raise InputError("The balanced method moves its centers, so it cannot keep sites. Use carve or shift.")
        if self.sites and len(self.sites) != self.k:
            raise InputError(f"The {len(self.sites)} sites set the number of districts. Leave out k.")
