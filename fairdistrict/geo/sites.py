"""Centers that already exist, such as schools."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Sites:
    """Names, coordinates and capacities, in district order."""

    names: tuple[str, ...]
    lon: tuple[float, ...]
    lat: tuple[float, ...]
    warnings: tuple[str, ...] = ()
    options: dict[str, Any] = field(default_factory=dict, compare=False)
    capacity: tuple[float, ...] | None = None
    """How many people each site has room for, counted as the units' population is."""
    capacity_fault: str = ""
    """Why the file's capacities could not be read. Only a method that needs them makes this a refusal."""

    def __len__(self) -> int:
        return len(self.names)

    @property
    def capacity_sha256(self) -> str | None:
        """A fingerprint of the names and capacities. Stored records rely on it never changing."""
        if self.capacity is None:
            return None
        seats = [[name, f"{capacity:.6f}"] for name, capacity in zip(self.names, self.capacity, strict=True)]
        return hashlib.sha256(json.dumps(seats, separators=(",", ":")).encode()).hexdigest()

    def take(self, positions: Iterable[int]) -> "Sites":
        """Only the sites at these positions."""
        kept = list(positions)
        return replace(
            self,
            names=tuple(self.names[site] for site in kept),
            lon=tuple(self.lon[site] for site in kept),
            lat=tuple(self.lat[site] for site in kept),
            capacity=None if self.capacity is None else tuple(self.capacity[site] for site in kept),
        )
