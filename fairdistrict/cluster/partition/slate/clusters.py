"""Groups whole communities into clusters that each hold a whole number of districts (Carter et al., 2020).

A cluster of s districts needs s − 1 cuts, so the more clusters there are, the fewer cuts. They are made of atoms: the
connected parts of a layer's communities, and of the land outside them.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints, sums_by
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.partition.rounding import Graph
from fairdistrict.cluster.partition.slate.cluster_walk import Atoms, walk_clusterings
from fairdistrict.cluster.partition.slate.cost import Terms
from fairdistrict.cluster.partition.slate.one_more import with_one_more
from fairdistrict.cluster.partition.slate.problem import Problem
from fairdistrict.cluster.partition.slate.trees import RANKS, Tree
from fairdistrict.cluster.partition.slate.water import parts, within

MOST_ATOMS = 40
"""With more atoms than this for each district, moving whole communities balances a map without any clusters."""
FINEST_WINDOW = 5e-4
"""In mean districts. Whole communities hardly ever add up to a narrower one."""
AFRESH = 0.4
"""How often a map's clusters set out from nothing although it has a parent, whose own may be hard to get away from."""
RISK = 1.0
"""About the chance that an atom as heavy as a district is cut, for all its price, in a cluster of several."""
DEAR = 10.0
"""A community whose price is this far above the usual always gets a window that it fits in."""
LOPSIDED = 0.8
"""The most of a spread that is spent on keeping one heavy community whole. All other districts share the rest."""
ROUNDS, TRIES = 4, 80
"""While there are too many cuts, each round has so many tries at ``one_more`` cluster, and then a walk."""


@dataclass(frozen=True)
class Walk:
    """How many atoms to visit for each district, the heat at the start and the end, and a further price on each cut."""

    visits: int
    heat: tuple[float, float]
    cut_price: float = 0.0


FOR_COST, FOR_CUTS = Walk(5000, (1.5, 0.3)), Walk(4000, (65.0, 35.0), cut_price=300.0)


@dataclass(frozen=True, eq=False)
class Clustering:
    """Each atom's cluster and each district's, both as the number of one of the cluster's districts."""

    of_atom: Ints
    of_district: Ints


class Clusterer:
    """The atoms of one layer, or with none the parts of the graph. A closed district is always a cluster."""

    def __init__(self, problem: Problem, layer: int | None) -> None:
        self._problem, self.layer = problem, layer
        groups: Ints = np.zeros(problem.size, np.int64)
        communities = Groups.from_lists([])
        if layer is not None:
            groups, communities = problem.layers[layer].dividing(groups), problem.layers[layer].communities
        self.atom_of = atom_of = parts(problem, problem.open_edges & within(problem, groups))
        self.size = size = int(atom_of.max()) + 1
        self.masses = sums_by(atom_of, problem.masses)

        ends = np.sort(atom_of[problem.edges], axis=1).astype(np.int64)
        inner = ends[:, 0] == ends[:, 1]
        self._borders = np.flatnonzero(~inner & problem.open_edges)
        keys, self._border_of = np.unique(ends[self._borders] @ [size, 1], return_inverse=True)
        edges = np.column_stack(np.divmod(keys, size))
        self._graph = graph = Graph(size, edges)
        self._edge_of_arc = np.argsort(edges.T.ravel(), kind="stable") % max(len(edges), 1)
        on_land = np.ones(len(ends)) if problem.across_water is None else (~problem.across_water).astype(float)
        held = np.unique(atom_of[communities.members].astype(np.int64) * len(communities) + communities.owners)
        atoms, community = np.divmod(held, max(len(communities), 1))
        self._atoms = Atoms(
            masses=self.masses,
            areas=sums_by(atom_of, problem.areas),
            perimeters=sums_by(atom_of, problem.perimeters - problem.fringes)
            - 2 * sums_by(ends[:, 0], problem.lengths * inner, size),
            lengths=self._by_arc(problem.lengths),
            weights=np.empty(0),
            wet=self._by_arc(on_land) == 0,
            firsts=np.searchsorted(atoms, np.arange(size + 1)),
            communities=community,
            community_prices=np.empty(0),
            prices=np.empty(0),
            risks=np.empty(0),
            cut_price=0.0,
        )
        self._entry_atoms = atoms
        """The atom of each entry in the atoms' ``communities``."""
        self._inhabited = len(np.unique(community))
        self._twins = np.arange(size)
        for entries in Groups.from_labels(community, len(communities)):
            self._twins[atoms[entries]] = np.roll(atoms[entries], 1)
        self._parts = graph.parts(np.zeros(size, np.int64))
        widths = np.sqrt(np.minimum(self._atoms.areas[graph.sources], self._atoms.areas[graph.targets])) + 1e-300
        spread = (RANKS - 8) / (1 + 2 * self._atoms.lengths / widths)
        # Water is crossed last, but for now and then.
        self._ranks = np.where(self._atoms.wet, RANKS / 4, 0.0), np.where(self._atoms.wet, 4.0 * RANKS, spread)

    @property
    def is_useful(self) -> bool:
        return self.layer is not None and self._parts.max() + 1 < self.size <= MOST_ATOMS * self._problem.k

    @property
    def is_one_piece(self) -> bool:
        return not self._parts.any()

    def _by_arc(self, edge_values: Floats) -> Floats:
        return sums_by(self._border_of, edge_values[self._borders]).astype(float)[self._edge_of_arc]

    def coarsest(self, generator: np.random.Generator) -> Clustering | None:
        """Each part of the graph as one cluster, with the districts that fit it best. None if there are too many."""
        problem, part_masses = self._problem, sums_by(self._parts, self.masses)
        part_of = np.full(problem.k, -1)
        if problem.closed is not None and problem.fixed is not None:
            held = np.flatnonzero((problem.fixed >= 0) & problem.closed[problem.fixed])
            part_of[problem.fixed[held]] = self._parts[self.atom_of[held]]
        free, open_parts = np.flatnonzero(part_of < 0), np.setdiff1d(np.arange(len(part_masses)), part_of)
        if not 0 < len(open_parts) <= len(free):
            return None
        best, least = None, np.inf
        for attempt in range(1 if len(open_parts) == 1 else 40):
            # The next district goes to the part that most lacks one. The largest go first, and later any.
            order = generator.permutation(free) if attempt else free[np.argsort(-problem.sizes[free], kind="stable")]
            lack = part_masses[open_parts].copy()
            for place, district in enumerate(order):
                empty = lack == part_masses[open_parts]
                eligible = empty if empty.sum() == len(order) - place else np.ones(len(lack), bool)
                noise = generator.random(len(lack)) * problem.sizes[district] * (attempt % 2)
                chosen = np.where(eligible, lack + noise, -np.inf).argmax()
                part_of[district] = open_parts[chosen]
                lack[chosen] -= problem.sizes[district]
            low, high = (sums_by(part_of, bound, len(part_masses)) for bound in (problem.low, problem.high))
            miss = np.maximum(low - part_masses, part_masses - high).clip(min=0).sum()
            if problem.gap is not None:
                miss += max(np.ptp(part_masses / sums_by(part_of, problem.district_seats)) - problem.gap, 0)
            if miss < least:
                best, least = part_of.copy(), miss
        assert best is not None
        return self._named(self._parts, best)

    def of_map(self, labels: Ints) -> Clustering:
        """The finest clusters that a map's districts keep within."""
        k = self._problem.k
        reaches = np.column_stack(np.divmod(np.flatnonzero(np.bincount(self.atom_of * k + labels)), k))
        joined = Graph(self.size + k, reaches + np.array([0, self.size])).parts(np.zeros(self.size + k, np.int64))
        return self._named(joined[: self.size], joined[self.size :])

    @staticmethod
    def _named(of_atom: Ints, of_district: Ints) -> Clustering:
        names = np.zeros(max(of_atom.max(), of_district.max()) + 1, np.int64)
        names[of_district] = np.arange(len(of_district))
        return Clustering(names[of_atom], names[of_district])

    def masses_a_seat(self, clustering: Clustering) -> Floats:
        """In each cluster."""
        k = self._problem.k
        seats = sums_by(clustering.of_district, self._problem.district_seats, k)
        return sums_by(clustering.of_atom, self.masses, k)[seats > 0] / seats[seats > 0]

    def atom_prices(self, terms: Terms) -> Floats:
        """Of splitting each atom."""
        prices = terms.split_prices[terms.layers == self.layer][self._atoms.communities]
        return sums_by(self._entry_atoms, prices, self.size).astype(float)

    def clustered(
        self,
        parent: Ints | None,
        terms: Terms,
        edge_weights: Floats,
        generator: np.random.Generator,
        check: Callable[[], None],
    ) -> tuple[Clustering, tuple[Floats, Floats]] | None:
        """Clusters for a new map, and the bounds of its districts. They need no more cuts than a valid ``parent``'s."""
        problem = self._problem
        inherited = None if parent is None else self.of_map(parent)
        afresh = inherited is None or self._has_cuts_to_spare(inherited) or generator.random() < AFRESH
        start = self.coarsest(generator) if afresh else inherited
        if start is None:
            return None
        bounds = self._window(start, terms, generator)
        if self.layer is None or not self.is_useful or (bounds[1] - bounds[0]).max() < FINEST_WINDOW * problem.ideal:
            return start, bounds

        def walked(clustering: Clustering, walk: Walk, max_cuts: float) -> tuple[Clustering, int]:
            check()
            return self._walked(clustering, walk, terms, edge_weights, bounds, max_cuts, generator)

        layer = problem.layers[self.layer]
        wanted = np.inf if layer.max_cuts is None else layer.max_cuts
        if layer.fewest or layer.nests:
            wanted = min(wanted, layer.least_cuts(problem.masses, problem.high.max()))
        clustering, cuts = walked(start, FOR_COST, wanted)
        if cuts <= wanted:
            return clustering, bounds
        for _ in range(ROUNDS if layer.fewest or inherited is None else 1):
            while cuts > wanted and (finer := self._finer(clustering, bounds, generator)):
                clustering, cuts = finer, cuts - 1
            clustering, cuts = walked(clustering, FOR_CUTS, np.inf)
            if cuts <= wanted:
                break
        if cuts > wanted and inherited is not None and start is not inherited:
            clustering, bounds = inherited, problem.window(self.masses_a_seat(inherited))
        return walked(clustering, FOR_COST, wanted)[0], bounds

    def _has_cuts_to_spare(self, clustering: Clustering) -> bool:
        """Then other clusters that keep the limit are easy to find."""
        if self.layer is None:
            return False
        layer, needed = self._problem.layers[self.layer], self._problem.k - len(np.unique(clustering.of_district))
        return not layer.fewest and layer.max_cuts is not None and needed < layer.max_cuts - 1

    def _window(self, start: Clustering, terms: Terms, generator: np.random.Generator) -> tuple[Floats, Floats]:
        """Bounds that suit these clusters, and any communities that should be clusters by themselves."""
        problem, held = self._problem, self.masses_a_seat(start)
        if self.layer is None or problem.gap is None:
            return problem.window(held)
        layer = problem.layers[self.layer]
        masses = layer.community_masses(problem.masses)
        if layer.nests:
            seats = np.maximum(np.round(masses * problem.district_seats.sum() / problem.masses.sum()), 1)
            return problem.window(np.concatenate([held, (masses / seats)[masses > problem.low.min()]]))
        # A community that only just fits in a district needs a high window. It gets one more often as its price rises.
        top, seats = problem.window(held)[1].max(), problem.district_seats.max()
        prices = terms.split_prices[terms.layers == self.layer]
        usual = np.median(prices) + DEAR * generator.random() if len(prices) else np.inf
        dear: list[int] = np.flatnonzero(prices > usual).tolist()
        rooms = np.array([masses[community] + self._enclosed_mass(community) for community in dear])
        rooms = rooms[(top < rooms) & (rooms <= problem.high.max())] / seats
        rooms = rooms[rooms - held.min() < LOPSIDED * problem.gap]
        return problem.window(np.append(held, rooms.max()) if len(rooms) else held)

    def _enclosed_mass(self, community: int) -> float:
        """Of the places that are too small for a district, and have no way out but through this community."""
        inside = np.zeros(self.size, np.int8)
        inside[self._entry_atoms[self._atoms.communities == community]] = 1
        outside_masses = sums_by(self._graph.parts(inside), self.masses * (1 - inside))
        return float(outside_masses[outside_masses < self._problem.low.min()].sum())

    def _finer(
        self, start: Clustering, bounds: tuple[Floats, Floats], generator: np.random.Generator
    ) -> Clustering | None:
        """A clustering with one cluster more, if one is found. The districts must have the same ``bounds``."""
        problem, graph = self._problem, self._graph
        low, high = bounds
        if np.ptp(low) or np.ptp(high):
            return None
        of_atom, held = start.of_atom.astype(np.int16), np.bincount(start.of_district, minlength=problem.k)
        arrays = graph.starts.astype(np.int32), graph.targets.astype(np.int32), self.masses, self._twins
        if not with_one_more(
            *arrays, of_atom, held, float(low[0]), float(high[0]), TRIES, int(generator.integers(2**62))
        ):
            return None
        # A closed district keeps its cluster. Any other may be in any.
        of_district = start.of_district.copy()
        free = np.ones(problem.k, bool) if problem.closed is None else ~problem.closed
        held[of_district[~free]] = 0
        of_district[free] = np.repeat(np.arange(problem.k), held)
        return self._named(of_atom, of_district)

    def _walked(
        self,
        start: Clustering,
        walk: Walk,
        terms: Terms,
        edge_weights: Floats,
        bounds: tuple[Floats, Floats],
        max_cuts: float,
        generator: np.random.Generator,
    ) -> tuple[Clustering, int]:
        """The cheapest clustering on a walk, and the cuts that it needs."""
        prices = self.atom_prices(terms)
        surcharges = np.maximum(prices - np.median(prices), 0)
        atoms = self._atoms._replace(
            weights=self._by_arc(edge_weights),
            community_prices=terms.split_prices[terms.layers == self.layer],
            prices=prices,
            risks=RISK * surcharges * self.masses / self._problem.ideal,
            cut_price=float(terms.cut_prices[self.layer]) + walk.cut_price,
        )
        tree = Tree.on(self._graph.starts, self._graph.targets, *self._ranks)
        of_atom, of_district = start.of_atom.copy(), start.of_district.copy()
        low, high = (bound.astype(float) for bound in bounds)
        pieces = walk_clusterings(
            atoms,
            tree,
            of_atom,
            of_district,
            low,
            high,
            float(max_cuts + self._inhabited),
            walk.visits * self._problem.k,
            walk.heat,
            generator,
        )
        return Clustering(of_atom, of_district), pieces - self._inhabited
