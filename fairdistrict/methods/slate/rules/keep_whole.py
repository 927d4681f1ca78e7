"""A layer of communities, such as counties or towns, and the limits on dividing them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from scipy.sparse import coo_array, csr_array, triu

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.slate.rules.demands import Demands
from fairdistrict.methods.slate.rules.keys import FEWEST, OF_A_FILE, Holds, Key, positions_of
from fairdistrict.methods.slate.rules.rule import Limit, Rule
from fairdistrict.methods.slate.rules.sources import grouping_from
from fairdistrict.wording import people, precise_percent

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook
    from fairdistrict.methods.slate.rules.sources import Sources

KINDS_OF_AREA = {
    **{one: f"{one}s" for one in ("borough", "precinct", "town", "township", "tract", "village", "ward")},
    **{"city": "cities", "municipality": "municipalities", "parish": "parishes"},
}
"""A column or a file of such a name says what its communities are."""


def cuts(layer: Communities, plan: Plan) -> Ints:
    """Each community's pieces less one."""
    return np.maximum(layer.pieces(plan.labels) - 1, 0)


def called(name: str, layer: Communities) -> str:
    """What several of a layer's communities are called."""
    if layer.grouping.noun != "community":
        return layer.grouping.plural
    word = name.partition(".")[0].casefold()
    return next((many for one, many in KINDS_OF_AREA.items() if word in (one, many)), f"communities of {name}")


def cuts_limit(name: str, layer: Communities, limit: float | None, key: str = "") -> Limit:
    return Limit("cuts", f"cuts of {called(name, layer)}", limit, lambda plan: cuts(layer, plan).sum(), key=key)


def split_limit(name: str, layer: Communities, limit: float | None, key: str = "") -> Limit:
    title = f"{called(name, layer)} split"
    return Limit("split", title, limit, lambda plan: np.count_nonzero(cuts(layer, plan)), key=key)


def least_pieces(layer: Communities, demands: Demands) -> Ints:
    """How many districts each community needs, at the least, for its people."""
    room = np.cumsum(np.sort(demands.high)[::-1]) * (1 + 1e-10)
    return np.searchsorted(room, layer.population) + 1


def least_cuts(layer: Communities, demands: Demands) -> int:
    """A bound: no map whose districts are within their limits has fewer cuts."""
    for_size = int((least_pieces(layer, demands) - 1).sum())
    # Where the layer covers everyone, each district holds a piece.
    covers_everyone = (layer.labels[layer.units.inhabited] >= 0).all()
    return max(for_size, demands.book.k - int(np.count_nonzero(layer.population)) if covers_everyone else 0)


class KeepWhole(Rule):
    kind, title = "keep_whole", "Keep communities whole"
    is_layer = True
    keys = (
        Key("by", Holds.COLUMN_OR_FILE, "The communities: a column, a file, or county for Census ids.", True),
        Key("max_cuts", Holds.CUTS, "The most cuts in all, or the fewest that the search can find."),
        Key("slack", Holds.COUNT, "With the fewest, how many more cuts a map may have. By default 0."),
        Key("max_split", Holds.COUNT, "The most communities that may be split."),
        Key("whole", Holds.COMMUNITIES, "Communities that may never be split."),
        Key("max_shared", Holds.COUNT, "The most districts that may span the same two communities."),
        Key("max_span", Holds.COUNT, "The most communities that one district may reach into."),
        Key("min_piece", Holds.SHARE, "The least share of its community that a piece may have."),
        *OF_A_FILE,
    )

    @classmethod
    def read(cls, values: Mapping[str, Any], sources: "Sources") -> dict[str, Any]:
        if "slack" in values and values.get("max_cuts") != FEWEST:
            raise InputError(f'slack goes with max_cuts = "{FEWEST}". Add that, or leave slack out.')
        if values.get("max_span") == 0:
            raise InputError("max_span must be at least 1. With 1, each district lies within one community.")
        layer = sources.layer(values, "by")
        whole = values.get("whole") or []
        if whole is True:
            whole = layer["names"]
        return {
            "columns": [layer["name"]],
            "layer": layer,
            "whole": positions_of(whole, layer["names"], f"{layer['noun']} called"),
        }

    @cached_property
    def layer(self) -> Communities:
        return Communities(self.units, grouping_from(self.units, self.facts["layer"]))

    @property
    def _name(self) -> str:
        return self.facts["layer"]["name"]

    @property
    def _whole(self) -> Ints:
        return np.array(self.facts["whole"], np.intp)

    @property
    def _max_cuts(self) -> float | None:
        limit = self.values.get("max_cuts")
        return self.worked_out.get("cuts") if limit == FEWEST else limit

    def settled(self, book: "Rulebook", maps: Ints, fewest_cuts: Mapping[str, int]) -> Self:
        if self.values.get("max_cuts") == FEWEST and self._name in fewest_cuts:
            return replace(self, worked_out={"cuts": int(fewest_cuts[self._name])})
        return self

    def sentence(self) -> str:
        values, plural, asks = self.values, called(self._name, self.layer), []
        if values.get("max_cuts") == FEWEST:
            more = f"at most {values['slack']:,} more cuts than " if values.get("slack") else ""
            asks.append(f"a map has {more}the fewest cuts that the search found")
        elif "max_cuts" in values:
            asks.append(f"a map has at most {counted(values['max_cuts'], 'cut')}")
        if "max_split" in values:
            asks.append(f"at most {values['max_split']:,} of them may be split")
        if len(self._whole):
            asks.append("none is ever split" if values["whole"] is True else f"{len(self._whole):,} may never be split")
        if "max_shared" in values:
            asks.append(f"the same two may be spanned by at most {counted(values['max_shared'], 'district')}")
        if "max_span" in values:
            asks.append(f"no district reaches into more than {values['max_span']:,}")
        if "min_piece" in values:
            asks.append(f"no piece of one is under {precise_percent(values['min_piece'])} of its people")
        return f"The {plural} are kept whole where they can be{': ' if asks else ''}{'; '.join(asks)}."

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        values, layer, plural = self.values, self.layer, called(self._name, self.layer)
        yield cuts_limit(self._name, layer, self._max_cuts, "max_cuts")
        yield split_limit(self._name, layer, values.get("max_split"), "max_split")
        if len(self._whole):
            title = f"split among the {plural} that must be whole"
            yield Limit("whole", title, 0, lambda plan: np.count_nonzero(cuts(layer, plan)[self._whole]))
        if "max_shared" in values:
            title = f"districts that span the same two {plural}"
            yield Limit("shared", title, values["max_shared"], partial(_most_shared, layer), key="max_shared")
        if "max_span" in values:
            title = f"{plural} that one district reaches into"
            yield Limit("span", title, values["max_span"], partial(_widest_span, layer), key="max_span")
        if "min_piece" in values:
            title, smallest = f"smallest piece of the {plural}", partial(_smallest_piece, layer)
            yield Limit("least_piece", title, values["min_piece"], smallest, precise_percent, True, "min_piece")

    def parts(self, book: "Rulebook", pairs: Ints) -> Bools:
        limits_borders = any(key in self.values for key in ("max_cuts", "max_shared", "max_span"))
        return self.layer.parts(pairs) & limits_borders

    def shape(self, demands: Demands) -> None:
        values = self.values
        limits = {key: values.get(key) for key in ("max_split", "max_shared", "max_span", "min_piece")}
        if values.get("max_cuts") == FEWEST:
            limits |= {"fewest": True, "slack": values.get("slack", 0)}
        else:
            limits["max_cuts"] = values.get("max_cuts")
        if len(self._whole):
            limits["whole"] = np.isin(np.arange(len(self.layer)), self._whole)
            demands.together[self] = self.layer.members.take(self._whole)
        demands.limit_layer(self._name, **limits)

    def refuse_impossible(self, demands: Demands) -> None:
        cause = next(self._causes(demands), None)
        if cause:
            raise self.refusal(cause, *demands.bounded_by)

    def _causes(self, demands: Demands) -> Iterator[str]:
        """Whatever the communities' sizes rule out."""
        values, layer, pieces = self.values, self.layer, least_pieces(self.layer, demands)
        most = f"A district can have at most {people(math.floor(demands.high.max()))}"
        too_large = np.flatnonzero(pieces > 1)
        named = listing(self._with_people(too_large))
        must_be_whole = np.intersect1d(too_large, self._whole)
        if len(must_be_whole):
            yield f"{most}, so these are too large: {listing(self._with_people(must_be_whole))}. Let them be split."
        if len(too_large) > values.get("max_split", np.inf):
            yield f"{most}, so these must be split: {named}. It would take max_split = {len(too_large)} at the least."
        least = least_cuts(layer, demands)
        if isinstance(values.get("max_cuts"), int) and least > values["max_cuts"]:
            yield (
                f"{most}, so every map has at least {counted(least, 'cut')}. It would take max_cuts = {least} at the "
                f'least. To let the search find how few it can do with, write max_cuts = "{FEWEST}".'
            )
        if values.get("min_piece", 0) * pieces.max() > 1 + 1e-10:
            largest = self._with_people(np.array([pieces.argmax()]))[0]
            yield (
                f"{most}, so {largest} must be in {pieces.max():,} pieces. It would take "
                f'min_piece = "{math.floor(1000 / pieces.max()) / 10:g}%" at the most.'
            )
        if values.get("max_shared") == 0 or values.get("max_span") == 1:
            yield from self._failures_to_nest(demands, pieces)

    def _failures_to_nest(self, demands: Demands, pieces: Ints) -> Iterator[str]:
        layer = self.layer
        if (layer.labels[self.units.inhabited] < 0).any():
            return  # A district may then be filled up with people who are in no community.
        at_least = np.append(0, np.cumsum(np.sort(demands.low))) * (1 - 1e-10)
        misfits = np.flatnonzero(
            (at_least[pieces.clip(max=demands.book.k)] > layer.population) & (layer.population > 0)
        )
        if len(misfits):
            yield (
                f"No district may span two of them, but these cannot be divided into districts of "
                f"{demands.low.min():,.0f} to {demands.high.max():,.0f} people: {listing(self._with_people(misfits))}. "
                "Let a district span two, or allow districts that are less equal."
            )

    def _with_people(self, communities: Ints) -> list[str]:
        return [f"{self.layer.names[each]} ({people(self.layer.population[each])})" for each in communities]


def _pieces(layer: Communities, plan: Plan) -> csr_array:
    """The people of each community in each district."""
    groups = layer.inhabited
    districts, people = plan.labels[groups.members], layer.units.population[groups.members]
    placed = districts >= 0
    return coo_array((people[placed], (groups.owners[placed], districts[placed])), (len(layer), plan.k)).tocsr()


def _most_shared(layer: Communities, plan: Plan) -> int:
    reaches = (_pieces(layer, plan) > 0).astype(np.intp)
    return int(triu(reaches @ reaches.T, 1).data.max(initial=0))


def _widest_span(layer: Communities, plan: Plan) -> int:
    return int((_pieces(layer, plan) > 0).sum(axis=0).max())


def _smallest_piece(layer: Communities, plan: Plan) -> float:
    pieces = _pieces(layer, plan).tocoo()
    shares: Floats = pieces.data / layer.population[pieces.row]
    return float(shares.min(initial=1))
