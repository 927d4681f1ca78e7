"""Centers that already exist, such as schools."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Sites:
    """Names and coordinates, in district order."""

    names: tuple[str, ...]
    lon: tuple[float, ...]
    lat: tuple[float, ...]
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.names)
