"""The dashboard's tables of the map on show. Figures stay numbers, so that a visitor can sort by them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.errors import counted
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.slate.rules.balance import Balance
from fairdistrict.methods.slate.rules.book import Rulebook
from fairdistrict.methods.slate.rules.fill import Fill
from fairdistrict.present.audit import share_titles
from fairdistrict.scores import district_shares
from fairdistrict.scores.batch import ratio
from fairdistrict.scores.compactness import polsby_popper
from fairdistrict.study import one_map
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import slate_of
from fairdistrict.wording import percent

COUNT, SHARE, SCORE, LENGTH, TEXT = "count", "share", "score", "length", "text"


@dataclass(frozen=True)
class Column:
    heading: str
    kind: str
    values: Iterable[Any]
    meaning: str = ""


def districts(shown: Comparison) -> list[Column]:
    plan, book = shown.fair, slate_of(shown).maps.book
    if book.trips:
        columns = _of_schools(plan, book)
    else:
        columns = [
            Column("District", COUNT, np.arange(1, plan.k + 1)),
            *([] if book.seats is None else [Column("Seats", COUNT, book.seats)]),
            Column("People", COUNT, plan.population),
            Column("Deviation", SHARE, plan.deviation, "From the ideal population."),
        ]
    columns.append(Column("Compactness", SCORE, polsby_popper(plan), "The Polsby-Popper score: 1 for a circle."))
    shares = district_shares(plan, shown.electorate)
    for name, meaning in share_titles(shown.electorate).items():
        columns.append(Column(meaning.partition(" as a share of ")[0], SHARE, shares[name], f"{meaning}."))
    for heading, layer in _layers(book).items():
        meaning = "The largest first. A share says how much of a split one is here."
        columns.append(Column(heading, TEXT, _in_each_district(layer, plan), meaning))
    return columns


def _of_schools(plan: Plan, book: Rulebook) -> list[Column]:
    trips = book.trips
    assert trips is not None
    columns = [Column("School", TEXT, trips.sites.names), Column("Students", COUNT, plan.population)]
    if capacity := trips.sites.capacity:
        columns += [Column("Seats", COUNT, capacity), Column("Full", SHARE, plan.population / capacity)]
    for rule in book.written:
        name = rule.values.get("name")
        if isinstance(rule, Fill):
            fills = plan.total(rule.heads()) / rule.capacity(book)
            columns.append(Column(f"Full: {name or rule.facts['columns'][0]}", SHARE, fills, rule.sentence()))
        if isinstance(rule, Balance):
            part, whole = (plan.total(np.array(rule.facts[side], float)) for side in ("part", "whole"))
            columns.append(Column(name or rule.facts["columns"][0], SHARE, ratio(part, whole), rule.sentence()))
    people = plan.units.population
    traveled = plan.total(np.where(people > 0, trips.lengths_in(plan.labels), 0) * people)
    return [*columns, Column(f"Mean trip, {trips.unit}", LENGTH, ratio(traveled, plan.population))]


def feeders(shown: Comparison) -> list[str]:
    """A line for each school under each feeder rule. In a table's cell, such a list is cut off."""
    plan = shown.fair
    return [
        f"{school}: {names or 'none'}."
        for layer in _feeder_layers(slate_of(shown).maps.book)
        for school, names in zip(_called(plan), _in_each_district(layer, plan), strict=True)
    ]


def _feeder_layers(book: Rulebook) -> list[Communities]:
    rules = book.written if book.trips else ()
    return [rule.layer for rule in rules if rule.layer is not None and "min_piece" in rule.values]


def _layers(book: Rulebook) -> dict[str, Communities]:
    """By heading. Two layers may both be called communities, and then each goes by its column or file."""
    feeding, layers = _feeder_layers(book), book.layers_and_communities
    plurals = [layer.grouping.plural for layer in layers.values()]
    headings = {}
    for name, layer in layers.items():
        is_clear = plurals.count(layer.grouping.plural) == 1 and layer.grouping.plural != "communities"
        heading = layer.grouping.plural.capitalize() if is_clear else name
        headings[f"Feeders: {heading}" if layer in feeding else heading] = layer
    return headings


def _in_each_district(layer: Communities, plan: Plan) -> list[str]:
    names: list[list[str]] = [[] for _ in range(plan.k)]
    for piece in one_map.pieces_table(layer, plan).itertuples():
        names[piece.district].append(layer.names[piece.community] + f" ({percent(piece.share)})" * (piece.pieces > 1))
    return ["; ".join(each) for each in names]


def _called(plan: Plan) -> list[str]:
    return list(map(str, plan.names or plan.districts))


def cuts(shown: Comparison) -> tuple[list[str], list[Column]]:
    """A sentence for each layer, and a row for each community that the map splits."""
    plan, maps = shown.fair, slate_of(shown).maps
    called, sentences, rows = _called(plan), [], []
    for heading, layer in _layers(maps.book).items():
        split, is_forced = one_map.pieces_table(layer, plan).query("pieces > 1"), maps.forced(layer)
        where: dict[int, list[str]] = {}
        for piece in split.itertuples():
            where.setdefault(piece.community, []).append(f"{called[piece.district]} ({percent(piece.share)})")
        sentences.append(
            f"{heading}: {len(where):,} of {len(layer):,} split, with {counted(len(split) - len(where), 'cut')}."
        )
        rows += [
            (
                heading,
                layer.names[each],
                layer.population[each],
                len(parts),
                "yes" * int(is_forced[each]),
                "; ".join(parts),
            )
            for each, parts in where.items()
        ]
    kinds = {
        "Layer": TEXT,
        "Name": TEXT,
        "People": COUNT,
        "Pieces": COUNT,
        "Too large for one": TEXT,
        "Its people are in": TEXT,
    }
    table = pd.DataFrame(rows, columns=list(kinds))
    return sentences, [Column(heading, kind, table[heading]) for heading, kind in kinds.items()]


def moves(shown: Comparison) -> tuple[str, list[Column]]:
    plan, book = shown.fair, slate_of(shown).maps.book
    before, table = book.moved_from, one_map.moves_table(book, plan)
    assert before is not None
    who, what = ("Students", "school") if book.trips else ("People", "district")
    moved = table.people.sum()
    sentence = f"{who} who change {what}: {moved:,.0f}, or {percent(moved / before.population.sum())}."
    return sentence, [
        Column("From", TEXT, np.array(_called(before))[table.leaves]),
        Column("To", TEXT, np.array(_called(plan))[table.joins]),
        Column(who, COUNT, table.people),
    ]
