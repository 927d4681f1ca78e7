"""Groups whole communities into clusters that each hold a whole number of districts (Carter et al., 2020).

A cluster of s districts needs s − 1 cuts, so the more clusters there are, the fewer cuts. They are made of atoms: the
connected parts of a layer's communities, and of the land outside them. One step merges a few touching clusters, draws
a spanning tree of their atoms, and cuts off every branch that holds a whole number of districts. Annealing accepts the
step by what the districts in those clusters are likely to cost, at the same prices as a map.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fairdistrict.cluster.arrays import Bools, Floats, Ints, compiled, inlined, sums_by
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.partition.rounding import Graph
from fairdistrict.cluster.partition.slate.cost import Terms
from fairdistrict.cluster.partition.slate.one_more import with_one_more
from fairdistrict.cluster.partition.slate.problem import Problem
from fairdistrict.cluster.partition.slate.trees import RANKS, Tree, draw_tree, region_sprawl
from fairdistrict.cluster.partition.slate.water import parts, within

CROSSING = 6.0
"""The cost of a cluster that holds together only across open water."""
TIGHT = 3.0
"""The cost of a cluster whose districts would all have to be right at one of their bounds."""
OVER_LIMIT = 100.0
"""The cost of each cut over the limit."""
MOST_ATOMS = 40
"""With more atoms than this for each district, moving whole communities balances a map without any clusters."""
FINEST_WINDOW = 5e-4
"""In mean districts. Whole communities hardly ever add up to a narrower one."""
AFRESH = 0.4
"""How often a map's clusters set out from nothing although it has a parent, whose own may be hard to get away from."""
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


class _Atoms(NamedTuple):
    masses: Floats
    areas: Floats
    perimeters: Floats
    lengths: Floats
    """For each arc, like ``weights`` and ``wet``."""
    weights: Floats
    wet: Bools
    firsts: Ints
    communities: Ints
    """Atom a is in the ``communities[firsts[a]:firsts[a + 1]]``."""
    community_prices: Floats
    prices: Floats
    """Of splitting each atom."""
    cut_price: float


class Clusterer:
    """The atoms of one layer, or with none the parts of the graph. A closed district is always a cluster."""

    def __init__(self, problem: Problem, layer: int | None) -> None:
        self._problem, self.layer = problem, layer
        groups = np.zeros(problem.size, np.int64)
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
        on_land = np.ones(len(ends)) if problem.across_water is None else 1.0 * ~problem.across_water
        held = np.unique(atom_of[communities.members].astype(np.int64) * len(communities) + communities.owners)
        atoms, community = np.divmod(held, max(len(communities), 1))
        self._atoms = _Atoms(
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
            cut_price=0.0,
        )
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
        owners = np.repeat(np.arange(self.size), np.diff(self._atoms.firsts))
        prices = terms.split_prices[terms.layers == self.layer][self._atoms.communities]
        return sums_by(owners, prices, self.size).astype(float)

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
        start = self.coarsest(generator) if inherited is None or generator.random() < AFRESH else inherited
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
        top = problem.window(held)[1].max()
        prices = terms.split_prices[terms.layers == self.layer]
        heavy = masses[(top < masses) & (masses <= problem.high.max()) & (prices > 12 * generator.random())]
        held = np.append(held, heavy.max(initial=held.max()) / problem.district_seats.max()) if len(heavy) else held
        return problem.window(held if np.ptp(held) < 0.85 * problem.gap else self.masses_a_seat(start))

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
        atoms = self._atoms._replace(
            weights=self._by_arc(edge_weights),
            community_prices=terms.split_prices[terms.layers == self.layer],
            prices=self.atom_prices(terms),
            cut_price=float(terms.cut_prices[self.layer]) + walk.cut_price,
        )
        tree = Tree.on(self._graph.starts, self._graph.targets, *self._ranks)
        of_atom, of_district = start.of_atom.copy(), start.of_district.copy()
        low, high = (bound.astype(float) for bound in bounds)
        pieces = _walk(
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


@compiled
def _walk(
    atoms: _Atoms,
    tree: Tree,
    best_of_atom: Ints,
    best_of_district: Ints,
    low: Floats,
    high: Floats,
    max_pieces: float,
    visits: int,
    heats: tuple[float, float],
    generator: np.random.Generator,
) -> int:
    """Change a clustering to the cheapest that is met, and return how many pieces its communities will have."""
    size, k = len(best_of_atom), len(low)
    of_atom, of_district = best_of_atom.copy(), best_of_district.copy()
    costs, pieces = np.zeros(k), np.zeros(k, np.int64)
    new_of_atom, new_costs, new_pieces = np.zeros(size, np.int64), np.zeros(k), np.zeros(k, np.int64)
    members, marks, chosen = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(k, np.int64)
    districts, ends, branch_masses = np.zeros(k, np.int64), np.zeros(k + 1, np.int64), np.zeros(size)
    low_sums, high_sums = np.zeros(k + 1), np.zeros(k + 1)
    seen = np.zeros(len(atoms.community_prices) + 1, np.int64)
    cost, all_pieces, best_cost, best_pieces = 0.0, 0, np.inf, 0

    # The first steps only price the clusters that there are, one for each atom.
    step = visited = -1
    while visited < visits:
        step += 1
        mark, is_pricing = step + 1, step < size
        first = step if is_pricing else int(generator.random() * size)
        if is_pricing and chosen[of_atom[first]]:
            continue
        merges = 0 if is_pricing else 1 + int(3 * generator.random() ** 1.5)
        region = members[: _gather(tree, of_atom, first, merges, members, marks, chosen, mark, generator)]
        visited += 0 if is_pricing else len(region) + 4
        count, old_cost, old_pieces, old_clusters = 0, 0.0, 0, 0
        for district in range(k):
            if chosen[of_district[district]] == mark:
                place = int(generator.random() * (count + 1))
                districts[count], districts[place] = districts[place], district
                count += 1
                if of_district[district] == district:
                    old_cost, old_pieces = old_cost + costs[district], old_pieces + pieces[district]
                    old_clusters += 1
        for place in range(count):
            low_sums[place + 1] = low_sums[place] + low[districts[place]]
            high_sums[place + 1] = high_sums[place] + high[districts[place]]

        draw_tree(tree, region, marks, mark, generator)
        clusters = _cut(
            atoms, tree, len(region), low_sums, high_sums, count, is_pricing, branch_masses, new_of_atom, ends
        )
        if clusters < old_clusters - 1:
            continue
        new_cost, more_pieces = 0.0, -old_pieces
        for cluster in range(clusters):
            begin, end = ends[cluster], ends[cluster + 1]
            bounds = low_sums[end] - low_sums[begin], high_sums[end] - high_sums[begin]
            new_costs[cluster], new_pieces[cluster] = _price(
                atoms, tree, len(region), marks, mark, new_of_atom, cluster, end - begin, bounds, seen
            )
            new_cost, more_pieces = new_cost + new_costs[cluster], more_pieces + new_pieces[cluster]
        over = max(all_pieces + more_pieces - max_pieces, 0.0) - max(all_pieces - max_pieces, 0.0)
        change = new_cost - old_cost + OVER_LIMIT * over
        heat = heats[0] * (heats[1] / heats[0]) ** (visited / visits)
        if not is_pricing and change > 0 and generator.random() >= np.exp(-change / heat):
            continue

        cost, all_pieces = cost + change, all_pieces + more_pieces
        for cluster in range(clusters):
            name = of_atom[first] if is_pricing else districts[ends[cluster]]
            costs[name], pieces[name] = new_costs[cluster], new_pieces[cluster]
            for place in range(ends[cluster], ends[cluster + 1]):
                of_district[districts[place]] = name
        for atom in region:
            of_atom[atom] = of_district[districts[ends[new_of_atom[atom]]]]
        if is_pricing or cost < best_cost:
            best_cost, best_pieces = cost, all_pieces
            for atom in range(size):
                best_of_atom[atom] = of_atom[atom]
            for district in range(k):
                best_of_district[district] = of_district[district]
    return best_pieces


@inlined
def _gather(
    tree: Tree,
    of_atom: Ints,
    first: int,
    merges: int,
    members: Ints,
    marks: Ints,
    chosen: Ints,
    mark: int,
    generator: np.random.Generator,
) -> int:
    """List and mark the atoms of the ``first`` one's cluster and of a few beside it, and return how many they are."""
    head = tail = 0
    while True:
        members[tail], marks[first], chosen[of_atom[first]] = first, mark, mark
        tail += 1
        while head < tail:
            for arc in range(tree.starts[members[head]], tree.starts[members[head] + 1]):
                other = tree.targets[arc]
                if marks[other] != mark and of_atom[other] == of_atom[first]:
                    members[tail], marks[other] = other, mark
                    tail += 1
            head += 1
        for _ in range(30 if merges else 0):
            atom = members[int(generator.random() * tail)]
            arcs = tree.starts[atom + 1] - tree.starts[atom]
            if arcs:
                first = tree.targets[tree.starts[atom] + int(generator.random() * arcs)]
            if marks[first] != mark:
                break
        if marks[first] == mark:
            return tail
        merges -= 1


@inlined
def _cut(
    atoms: _Atoms,
    tree: Tree,
    size: int,
    low_sums: Floats,
    high_sums: Floats,
    count: int,
    leave_whole: bool,
    masses: Floats,
    clusters_of: Ints,
    ends: Ints,
) -> int:
    """Cut off each branch that holds the next few of ``count`` districts while the rest holds the others.

    Returns the number of clusters. Cluster c has the districts from ``ends[c]`` to ``ends[c + 1]``.
    """
    left = 0.0
    for atom in tree.order[:size]:
        masses[atom], clusters_of[atom] = atoms.masses[atom], -1
        left += atoms.masses[atom]
    clusters = begin = 0
    for atom in tree.order[: size - 1]:
        mass, end = masses[atom], begin + 1
        while end < count and high_sums[end] - high_sums[begin] < mass:
            end += 1
        fits = end < count and low_sums[end] - low_sums[begin] <= mass and not leave_whole
        if fits and low_sums[count] - low_sums[end] <= left - mass <= high_sums[count] - high_sums[end]:
            clusters_of[atom], ends[clusters + 1] = clusters, end
            clusters, begin, left = clusters + 1, end, left - mass
        else:
            masses[tree.parents[atom]] += mass
    clusters_of[tree.order[size - 1]], ends[clusters + 1] = clusters, count
    for place in range(size - 2, -1, -1):
        atom = tree.order[place]
        if clusters_of[atom] < 0:
            clusters_of[atom] = clusters_of[tree.parents[atom]]
    return clusters + 1


@inlined
def _price(
    atoms: _Atoms,
    tree: Tree,
    size: int,
    marks: Ints,
    mark: int,
    clusters_of: Ints,
    cluster: int,
    districts: int,
    bounds: tuple[float, float],
    seen: Ints,
) -> tuple[float, int]:
    """About what a cluster's districts will cost, and how many pieces of communities they will hold."""
    seen[-1] += 1  # The last entry counts the calls, so that the others need no clearing.
    cost = mass = area = perimeter = small_mass = cheapness = 0.0
    pieces = cuts_left = districts - 1
    for place in range(size):
        atom = tree.order[place]
        if clusters_of[atom] != cluster:
            continue
        mass, area, perimeter = mass + atoms.masses[atom], area + atoms.areas[atom], perimeter + atoms.perimeters[atom]
        for arc in range(tree.starts[atom], tree.starts[atom + 1]):
            if marks[tree.targets[arc]] == mark and clusters_of[tree.targets[arc]] == cluster:
                perimeter -= atoms.lengths[arc]
            else:
                cost += atoms.weights[arc] / 2
        if place < size - 1 and clusters_of[tree.parents[atom]] == cluster:
            cost += CROSSING * atoms.wet[tree.arcs[atom]]
        for entry in range(atoms.firsts[atom], atoms.firsts[atom + 1]):
            community = atoms.communities[entry]
            if seen[community] != seen[-1]:
                seen[community], pieces = seen[-1], pieces + 1
                cost += atoms.community_prices[community]
        needs = int(np.ceil(atoms.masses[atom] * districts / bounds[1]))
        if needs > 1:
            cuts_left -= needs  # An atom that must be cut can usually take one cut more than it must.
        else:
            small_mass += atoms.masses[atom] ** 2
            cheapness += atoms.masses[atom] ** 2 / (atoms.prices[atom] + 0.1)
    if cuts_left > 0 and small_mass:
        cost += cuts_left * small_mass / cheapness  # The other cuts fall on the large and the cheap.
    if districts > 1:
        room = min(mass - bounds[0], bounds[1] - mass) / districts
        enough = (bounds[1] - bounds[0]) / districts / 4
        cost += TIGHT * max(1 - room / enough, 0.0) ** 2 if enough > 0 and room >= 0 else 0.0
    return cost + region_sprawl(perimeter, area, districts) + atoms.cut_price * pieces, pieces
