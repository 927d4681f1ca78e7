"""Maps that were made elsewhere: as a whole slate, or added to one."""

from dataclasses import dataclass

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError, listing
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.limits import MAX_MAPS
from fairdistrict.methods.slate.maps import Maps
from fairdistrict.methods.slate.rules.book import Rulebook
from fairdistrict.progress import report
from fairdistrict.read.roles.slates import GivenSlate


@dataclass(frozen=True)
class TurnedAway:
    """A map that was to be added, and got no number."""

    origin: str
    reason: str
    """In words that follow its origin."""
    places: tuple[int | str, ...] = ()
    """Of the rules that it breaks."""


def adopted_labels(book: Rulebook, given: GivenSlate) -> Ints:
    """Every unit's district in every map. Our own file's are never renumbered, or their hashes would change."""
    labels = _completed(book.units, given.labels) if given.own else _numbered(book, given, None)
    trips = book.trips
    impossible = [number for number, each in enumerate(labels, 1) if trips and np.isnan(trips.longest(each))]
    if impossible:
        raise InputError(
            f"These maps of {given.name} send someone to a site that they cannot reach: {listing(impossible)}. "
            "Add the missing trips, or leave those maps out."
        )
    return labels


def joined(maps: Maps, given: GivenSlate) -> tuple[Maps, list[TurnedAway]]:
    """The maps with those of the given ones that are new and keep every rule; and the others."""
    book = maps.book
    keeps_its_sites = given.own and book.trips is not None
    candidates = _completed(book.units, given.labels) if keeps_its_sites else _numbered(book, given, maps.labels[0])
    numbers = {maps.identity(maps.labels[number - 1]): int(number) for number in maps.original}
    accepted, origins, turned_away = [], [], []
    for labels, origin in zip(candidates, given.origins, strict=True):
        broken, identity = book.broken(labels), maps.identity(labels)
        if broken:
            faults = "; ".join(f"{rule.fault(limit)} ({limit.shown(value)})" for rule, limit, value in broken)
            turned_away.append(TurnedAway(origin, f"has {faults}", tuple(rule.place for rule, _, _ in broken)))
        elif identity in numbers:
            turned_away.append(TurnedAway(origin, f"is a copy of map {numbers[identity]}"))
        else:
            accepted.append(labels)
            origins.append(origin)
            numbers[identity] = len(maps) + len(accepted)
    if len(maps) + len(accepted) > MAX_MAPS:
        raise InputError(f"A slate can have at most {MAX_MAPS:,} maps. Add fewer from {given.name}.")
    if not accepted:
        return maps, turned_away
    return Maps(book, np.vstack([maps.labels, *accepted]), [*maps.added, *origins]), turned_away


def _numbered(book: Rulebook, given: GivenSlate, first_map: Ints | None) -> Ints:
    """Zones go to their sites. Districts are numbered after today's, or else after the slate's first map."""
    labels = _completed(book.units, given.labels)
    reference = first_map if book.today is None else book.today.labels
    for row, names in enumerate(given.district_names):
        report("Matching the maps’ districts", row / len(labels))
        if book.trips is not None or (reference is None and book.numbers_matter):
            labels[row] = book.labels_of(Plan(book.units, labels[row], names))
        elif reference is not None:
            labels[row] = book.numbered(labels[row], reference)
        reference = labels[0] if reference is None else reference
    return labels


def _completed(units: Units, labels: Ints) -> Ints:
    """A copy, in which an uninhabited unit that a map leaves out joins the nearest inhabited one by shared borders."""
    if labels.min() >= 0:
        return labels.copy()
    cells = units.cells
    nearest_place = cells.anchors(units.places, units.inhabited, units.points)[cells.of_unit]
    return np.where(labels >= 0, labels, labels[:, units.places.unit[nearest_place]])
