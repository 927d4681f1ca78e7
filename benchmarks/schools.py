"""Zoning schools: trips against an independent router, slates against the bound, and a large made-up district."""

import json
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
import osmium
import osmnx
import pandas as pd
from scipy.spatial import KDTree

from benchmarks.measuring import OUTSIDE, run_command, show, timed
from fairdistrict import load
from fairdistrict.cluster.spaces import GreatCircle
from fairdistrict.read.roles.site_options import read_site_options

PORTO_ALEGRE, SAN_FRANCISCO = OUTSIDE / "porto-alegre", OUTSIDE / "san-francisco"
ON_FOOT = [
    *(PORTO_ALEGRE / "hexagons.csv", "--sites", PORTO_ALEGRE / "schools.csv"),
    *("--roads", PORTO_ALEGRE / "roads.osm.pbf"),
]
BY_TABLE = [
    *(SAN_FRANCISCO / "tracts.csv", "--id", "NAME", "--population", "POP2000", "--sites", SAN_FRANCISCO / "sites.csv"),
    *("--distances", SAN_FRANCISCO / "road_distances.csv", "--trip-unit", "m"),
]
PORTO_RULES = """rule = [
    { kind = "walk_zone", within = 0.5 },
    { kind = "balance", share = "low_income/population", min = "25%", max = "62%" },
]"""
FOUR_RULES = """rule = [
    { kind = "walk_zone", within = 0.15 },
    { kind = "fill", population = "next_year", max = "102%" },
    { kind = "balance", share = "low_income/population", min = "25%", max = "55%" },
    { kind = "keep_whole", by = "block", whole = true },
]"""
NOT_BUILT = {"abandoned", "construction", "no", "planned", "proposed", "razed", "raceway", "bus_guideway", "busway"}
NOT_FOR = {
    "walk": ({"motorway", "motorway_link", "cycleway", "platform"}, "foot"),
    "drive": (
        {
            "bridleway",
            "corridor",
            "cycleway",
            "elevator",
            "footway",
            "path",
            "pedestrian",
            "platform",
            "steps",
            "track",
        },
        "motor_vehicle",
    ),
}
"""After OSMnx's filters for walking and for driving with service roads, which it applies only when it downloads."""


def run() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        real_cities(folder)
        under_a_boards_rules(folder)
        for travel in NOT_FOR:
            against_osmnx(folder, travel)
        large_district(folder)


def real_cities(folder: Path) -> None:
    run_command("run", *BY_TABLE, "--capacity", 66_000, "--method", "slate", "--maps", 2, "--out", folder / "compiled")
    seconds, _ = run_command("run", *ON_FOOT, "--method", "slate", "--out", folder / "porto")
    show("Porto Alegre, 100 maps, with the roads", seconds, "s", most=20)
    show_detours("Porto Alegre", folder / "porto", most=3)
    run_command("run", *BY_TABLE, "--capacity", 66_000, "--method", "slate", "--out", folder / "stores")
    show_detours("San Francisco at 66,000 a site", folder / "stores", most=4)
    run_command("run", *BY_TABLE, "-k", 4, "--out", folder / "four")
    longest = json.loads((folder / "four/summary.json").read_text("utf-8"))["classic"]["longest_trip"]
    show(
        f"San Francisco, k = 4: the longest trip, {longest:,.2f} m, is off by", abs(longest - 7403.06), "m", most=0.005
    )


def under_a_boards_rules(folder: Path) -> None:
    """The share of low incomes is made up. It rises from west to east, and runs from 22% to 65% with no rule."""
    hexagons = pd.read_csv(PORTO_ALEGRE / "hexagons.csv")
    eastward = (hexagons.lon - hexagons.lon.min()) / np.ptp(hexagons.lon)
    hexagons["low_income"] = (hexagons.population * (0.15 + 0.55 * eastward)).round()
    hexagons.to_csv(folder / "hexagons.csv", index=False)
    (folder / "porto.toml").write_text(PORTO_RULES)
    run_command(
        "run", folder / "hexagons.csv", *ON_FOOT[1:], "--rules", folder / "porto.toml", "--out", folder / "board"
    )
    show_detours("Porto Alegre, with a walk zone and a balance", folder / "board", most=5, different=50)
    show_breaches("The same", folder / "board")


def show_breaches(place: str, results: Path) -> None:
    rules = pd.read_csv(results / "rules.csv", dtype={"map": str}).query("map != 'today'")
    show(f"{place}: maps that break a rule", rules.query("holds == 0")["map"].nunique(), most=0)


def show_detours(place: str, results: Path, most: float | None = None, different: int | None = None) -> None:
    bound = json.loads((results / "summary.json").read_text("utf-8"))["least_mean_trip"]
    slate = pd.read_csv(results / "slate.csv")
    over = 100 * (slate.mean_trip / bound - 1)
    show(f"{place}: mean trip over the bound, on average", over.mean(), "%", most=most)
    show(f"{place}: different maps", slate.copy_of.isna().sum(), least=different)
    show(f"{place}: over the bound, in the shortest map", over.min(), "%")
    show(f"{place}: over the bound, in the longest map", over.max(), "%")


def against_osmnx(folder: Path, travel: str) -> None:
    """OSMnx builds the graph, with its own rules for one-way streets and its own lengths, and NetworkX routes on it."""
    units = load(PORTO_ALEGRE / "hexagons.csv")
    roads = PORTO_ALEGRE / "roads.osm.pbf"
    trips = read_site_options(units, sites=PORTO_ALEGRE / "schools.csv", roads=roads, travel=travel)
    highways, key = NOT_FOR[travel]
    with osmium.BackReferenceWriter(folder / f"{travel}.osm", ref_src=roads) as writer:
        for way in osmium.FileProcessor(roads, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway")):
            is_closed = way.tags.get(key) == "no" or way.tags.get("access") == "private"
            if way.tags["highway"] not in highways | NOT_BUILT and not is_closed:
                writer.add(way)
    graph = osmnx.graph_from_xml(folder / f"{travel}.osm", bidirectional=travel == "walk", simplify=False)
    graph = osmnx.truncate.largest_component(graph, strongly=True)
    homes, first_legs = osmnx.nearest_nodes(graph, units.lon, units.lat, return_dist=True)
    sites, last_legs = osmnx.nearest_nodes(graph, trips.sites.lon, trips.sites.lat, return_dist=True)
    meters = np.add.outer(first_legs, last_legs)
    for column, site in enumerate(sites):
        lengths = nx.shortest_path_length(graph, target=site, weight="length")
        meters[:, column] += [lengths[home] for home in homes]
    difference = 100 * np.abs(1000 * trips.values / meters - 1)
    show(f"Porto Alegre, {travel}: difference from OSMnx, median", np.median(difference), "%", most=2)
    show(f"Porto Alegre, {travel}: the same, 95th percentile", np.percentile(difference, 95), "%")


def large_district(folder: Path) -> None:
    make_district(folder)
    units = load(folder / "homes.csv")
    _, seconds = timed(lambda: read_site_options(units, sites=folder / "schools.csv", roads=folder / "streets.osm.pbf"))
    show("50,000 homes, 60 schools, 500,000 nodes: trips", seconds, "s", most=30)
    command = ["run", folder / "homes.csv", "--sites", folder / "schools.csv", "--roads", folder / "streets.osm.pbf"]
    seconds, gigabytes = run_command(*command, "--method", "slate", "--out", folder / "large")
    show("The same: the whole run, with 100 maps", seconds, "s", most=180)
    show("The same: peak memory", gigabytes, "GB", most=2)
    show_detours("The same", folder / "large")
    (folder / "four.toml").write_text(FOUR_RULES)
    under_rules, _ = run_command(*command, "--rules", folder / "four.toml", "--out", folder / "ruled")
    show("The same under four rules: the whole run", under_rules, "s")
    show("The same: that time, against the run with no rules", under_rules / seconds, "×", most=2)
    show_detours("The same", folder / "ruled")
    show_breaches("The same", folder / "ruled")


def make_district(folder: Path, homes: int = 50_000, schools: int = 60, side: int = 708) -> None:
    """Homes in clusters on a crooked grid of streets 21 km wide, which has gaps, and a river with few bridges."""
    generator = np.random.default_rng(0)
    corner, width = np.array([-93.4, 44.9]), np.array([0.27, 0.19])
    grid = np.stack(np.meshgrid(np.arange(side), np.arange(side), indexing="ij"), axis=-1)
    nodes = corner + width * (grid + generator.uniform(-0.3, 0.3, grid.shape)).reshape(-1, 2) / side
    ids = np.arange(1, side * side + 1).reshape(side, side)
    streets = [row[start : start + 9] for row in (*ids, *ids.T) for start in range(0, side - 1, 8)]
    with osmium.SimpleWriter(folder / "streets.osm.pbf") as writer:
        for node, location in enumerate(nodes.tolist(), 1):
            writer.add_node(osmium.osm.mutable.Node(id=node, location=location))
        for number, street in enumerate(streets, 1):
            crosses_river = street[0] <= ids[side // 2, -1] < street[-1]
            if generator.random() > (0.99 if crosses_river else 0.1):
                writer.add_way(
                    osmium.osm.mutable.Way(id=number, nodes=street.tolist(), tags={"highway": "residential"})
                )

    towns = generator.uniform(0.15, 0.85, (12, 2))
    scattered = towns[generator.integers(len(towns), size=2 * homes)] + generator.normal(0, 0.09, (2 * homes, 2))
    places = corner + width * scattered[(np.abs(scattered - 0.5) < 0.5).all(axis=1)][:homes]
    children = generator.choice([1, 2, 3], homes, p=[0.6, 0.3, 0.1])
    table = {"id": range(homes), "lon": places[:, 0], "lat": places[:, 1], "population": children}
    east, north = ((places - corner) / width).T
    further = np.random.default_rng(1)
    table["next_year"] = children + (further.random(homes) < 0.1 * north)
    table["low_income"] = further.binomial(children, 0.2 + 0.4 * east)
    table["block"] = np.char.add("B", (np.floor(300 * east) * 300 + np.floor(300 * north)).astype(int).astype(str))
    pd.DataFrame(table).to_csv(folder / "homes.csv", index=False)

    # Schools were built for the children who once lived nearest, so their sizes fit today's only roughly.
    sites = places[generator.choice(homes, schools, replace=False)] + generator.normal(0, 1e-4, (schools, 2))
    nearest = KDTree(GreatCircle.from_degrees(*sites.T).points).query(GreatCircle.from_degrees(*places.T).points)[1]
    seats = (np.bincount(nearest, children) + children.sum() / schools) * generator.uniform(0.8, 1.2, schools)
    capacity = np.ceil(seats * 1.08 * children.sum() / seats.sum())
    names = [f"School {number}" for number in range(1, schools + 1)]
    table = {"name": names, "lon": sites[:, 0], "lat": sites[:, 1], "capacity": capacity}
    pd.DataFrame(table).to_csv(folder / "schools.csv", index=False)
