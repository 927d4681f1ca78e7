"""Centers that already exist, such as schools."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Sites:
    """Names and coordinates, in district order."""

    names: tuple[str, ...]
    lon: tuple[float, ...]
    lat: tuple[float, ...]
    warnings: tuple[str, ...] = ()
    options: dict[str, str | None] = field(default_factory=dict, compare=False)

    def __len__(self) -> int:
        return len(self.names)
