"""A slate: its maps less those struck, the classic one among them, and the draw."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError, listing
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate.adopting import TurnedAway
from fairdistrict.methods.slate.maps import Maps
from fairdistrict.methods.slate.rules.rule import Limit


def winning_number(numbers: Iterable[int], seed: str) -> int:
    """The public draw. docs/public-draw.md states this rule, and it never changes."""
    return min(numbers, key=lambda number: hashlib.sha256(f"{number}:{seed}".encode()).digest())


def number_ranges(numbers: Sequence[int]) -> str:
    """Ascending numbers in short: "1–2, 4–16, 18"."""
    runs = np.split(np.array(numbers), np.flatnonzero(np.diff(numbers) != 1) + 1)
    return ", ".join(f"{run[0]}" if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs if len(run))


@dataclass(frozen=True)
class Making:
    """What was learned while the maps were searched for or read. A record keeps it, as it cannot be found again."""

    warnings: Sequence[str] = ()
    slack_gains: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
    """By layer, for each of a few greater limits on cuts: ``max_cuts``, ``different_maps`` and ``worst_chance``."""


class Slate:
    """Maps are numbered from 1. Striking one strikes its copies too, and no number ever shifts."""

    def __init__(self, maps: Maps, strikes: Sequence[int], making: Making, turned_away: Sequence[TurnedAway]) -> None:
        self.maps, self.making, self.turned_away = maps, making, turned_away
        unknown = [number for number in strikes if number > len(maps)]
        if unknown:
            raise InputError(f"There is no map {listing(unknown)} to strike. Choose numbers from 1 to {len(maps):,}.")
        self.is_struck = np.isin(maps.original, maps.original[np.array(strikes, np.intp) - 1])
        if self.is_struck.all():
            raise InputError("That strikes every map, copies included, and leaves none to draw. Strike fewer.")
        self.rows: Ints = np.flatnonzero(~self.is_struck)
        """The rows of ``maps.labels`` that are in the draw."""
        self.remaining: list[int] = (self.rows + 1).tolist()
        self.struck: list[int] = (np.flatnonzero(self.is_struck) + 1).tolist()

    def in_draw(self, of_all_maps: Ints) -> Ints:
        """The rows of the maps that are not struck. Without strikes it is no copy, which large data has no room for."""
        return of_all_maps[self.rows] if self.struck else of_all_maps

    @property
    def different(self) -> int:
        """How many different maps are in the draw."""
        return len(np.unique(self.maps.original[self.rows]))

    @property
    def added_share(self) -> float:
        """Of the maps in the draw."""
        return float(self.maps.is_added[self.rows].mean())

    def not_added(self, settings: Settings) -> list[dict[str, str]]:
        """The origin of each map turned away and the reason, with those of the draft that this was opened from."""
        earlier = settings.origin.record.get("maps_not_added", []) if settings.origin else []
        return earlier + [{"origin": each.origin, "reason": each.reason} for each in self.turned_away]

    def faults(self) -> list[tuple[str, Limit, list[int]]]:
        """Each limit that a map in the draw breaks: in words that follow "has", itself, and those maps' numbers."""
        in_draw = [(fault, limit, breaks & ~self.is_struck) for fault, limit, breaks in self.maps.faults()]
        return [
            (fault, limit, (np.flatnonzero(breaks) + 1).tolist()) for fault, limit, breaks in in_draw if breaks.any()
        ]

    @cached_property
    def classic(self) -> int:
        """The number of the one map that would be chosen without a lottery."""
        maps = self.maps
        # Rounded, so that the order of a sum cannot break a tie.
        aims = [*(aim.round(12) for aim in maps.first_aims()), maps.named_splits, maps.neighbors_separated]
        return min(self.remaining, key=lambda number: [aim[number - 1] for aim in aims])

    def drawn(self, seed: str, pick: int | None = None) -> int:
        if pick is None:
            return winning_number(self.remaining, seed)
        if pick not in self.remaining:
            fate = "was struck" if pick in self.struck else "is not on the slate"
            raise InputError(f"Map {pick} {fate}. Pick one of these: {number_ranges(self.remaining)}.")
        return pick

    @cached_property
    def step(self) -> tuple[float, float]:
        """From one map in the draw to the next, the mean shares of people who move and of districts untouched."""
        changes = [self.maps.change(one, other) for one, other in pairwise(self.remaining)]
        if not changes:
            return 0.0, 1.0
        return float(np.mean([each.moved for each in changes])), float(np.mean([each.untouched for each in changes]))
