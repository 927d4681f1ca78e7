"""Sites, capacities and trips from end to end: the tables, the record, a draw and a replay."""

import gzip
import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from fairdistrict import InputError, compare, draw, replay
from tests.samples import HOSTILE_NAMES, km, town

HOMES = town(60).assign(population=lambda table: table.children)
SCHOOLS = pd.DataFrame(
    {
        "name": ["=1+1", "Elm", "Müller, St.", "Oak"],
        "lon": [-86.46, -86.42, -86.35, -86.34],
        "lat": [32.44, 32.55, 32.45, 32.56],
        "capacity": [1500, 1800, 2000, 1700],
    }
)
STRAIGHT = km(HOMES[["lon"]], HOMES[["lat"]], SCHOOLS.lon, SCHOOLS.lat)
MINUTES = (STRAIGHT * np.random.default_rng(0).uniform(1.9, 2.1, STRAIGHT.shape)).round(2)
MINUTES[STRAIGHT > 17] = np.inf
PEOPLE = HOMES.population.to_numpy()


@pytest.fixture
def files(tmp_path):
    """The sites' file has the very name of one of the results."""
    HOMES.to_csv(tmp_path / "homes.csv", index=False)
    SCHOOLS.to_csv(tmp_path / "sites.csv", index=False)
    pd.DataFrame(MINUTES, HOMES.id, SCHOOLS.name).to_csv(tmp_path / "minutes.csv")
    return tmp_path


def study_of(files, **options):
    table = {"distances": files / "minutes.csv", "trip_unit": "min"}
    return compare(files / "homes.csv", sites=files / "sites.csv", **table | options)


def edit(path, old, new):
    packed = path.suffix == ".gz"
    content = gzip.decompress(path.read_bytes()) if packed else path.read_bytes()
    assert old.encode() in content
    content = content.replace(old.encode(), new.encode(), 1)
    path.write_bytes(gzip.compress(content) if packed else content)


def test_a_slates_tables_can_be_counted_again_from_its_maps(files):
    study = study_of(files, method="slate", maps=8, max_fill="95%", strike=[2], seed="a")
    study.save(files / "out", "csv")
    maps = pd.read_csv(files / "out/maps.csv.gz").iloc[:, 1:].to_numpy().T - 1
    trips = MINUTES[np.arange(60), maps]
    means, loads = trips @ PEOPLE / PEOPLE.sum(), np.array([np.bincount(each, PEOPLE) for each in maps])
    kept = study.slate.struck.to_numpy() == 0
    summary, drawn = study.summary, study.summary["slate"]["drawn"] - 1

    assert (loads <= 0.95 * SCHOOLS.capacity.to_numpy()).all()
    assert study.slate.mean_trip.to_numpy() == pytest.approx(means)
    assert study.slate.longest_trip.to_numpy() == pytest.approx(trips[:, PEOPLE > 0].max(axis=1))
    assert summary["least_mean_trip"] <= summary["classic"]["mean_trip"] == pytest.approx(means[kept].min())
    assert summary["certain_share"] == pytest.approx(PEOPLE[np.ptp(maps[kept], axis=0) == 0].sum() / PEOPLE.sum())
    assert summary["base"]["sites"] == SCHOOLS.name.tolist()
    assert summary["fair"]["radius_km"] == pytest.approx(STRAIGHT[np.arange(60), maps[drawn]][PEOPLE > 0].max())
    assert study.units.trip_fair.to_numpy() == pytest.approx(trips[drawn])
    assert study.sites.population_fair.tolist() == loads[drawn].tolist()
    assert study.sites.population_most.tolist() == loads[kept].max(axis=0).tolist()
    assert study.sites.mean_trip.to_numpy() == pytest.approx(
        np.bincount(maps[drawn], trips[drawn] * PEOPLE) / loads[drawn]
    )
    chances = study.site_chances.pivot(index="id", columns="district", values="probability").fillna(0)
    assert chances.to_numpy() == pytest.approx((maps[kept, :, None] == np.arange(4)).mean(axis=0))

    again = study_of(files, slate=files / "out/maps.csv.gz", max_fill=0.8, strike=[2], seed="a")
    assert again.summary["base_sha256"] == summary["base_sha256"]
    assert any("a site over 80% full" in warning for warning in again.summary["warnings"])


def test_another_tools_zones_go_to_the_sites_that_stand_in_them(files):
    nearest = STRAIGHT.argmin(axis=1)
    plans = [dict(zip(HOMES.id, np.array(names)[nearest], strict=True)) for names in (list("dcba"), SCHOOLS.name)]
    study = study_of(files, slate=plans)
    assert study.units.classic.tolist() == (nearest + 1).tolist()
    assert study.slate.copy_of.tolist()[1] == 1


def test_todays_zones_are_matched_by_name_and_a_closed_schools_children_move(files):
    today = np.array(["Oak", "elm", "Müller, St.", "Fir"])[STRAIGHT.argmin(axis=1)]
    HOMES.assign(school=today).to_csv(files / "homes.csv", index=False)
    study = study_of(files, method="slate", maps=4, current="school", max_fill=2, pick=1)
    moved = SCHOOLS.name.str.lower().to_numpy()[study.units.fair - 1] != np.char.lower(today)
    assert study.slate.moved[0] == pytest.approx(PEOPLE[moved].sum() / PEOPLE.sum())
    assert (study.units.chance_moved[today == "Fir"] == 1).all()
    warnings = " ".join(study.summary["warnings"])
    assert "must move: Fir." in warnings
    assert "no zone for =1+1." in warnings


@pytest.mark.parametrize("method", ["carve", "shift"])
def test_a_guaranteed_lottery_runs_on_trips_and_only_shows_capacities(files, method):
    study = study_of(files, method=method, psi=0.5)
    summary, pairs = study.summary, study.pairs
    assert (study.units.classic - 1)[PEOPLE > 0].tolist() == MINUTES.argmin(axis=1)[PEOPLE > 0].tolist()
    delta = 0.5 * MINUTES.min(axis=1)[PEOPLE > 0].max()
    assert (summary["delta_km"], summary["base"]["delta_km"]) == (None, None)
    assert summary["base"]["delta_trip"] == pytest.approx(delta)
    one, other = MINUTES[pairs.id_a.astype(int)], MINUTES[pairs.id_b.astype(int)]
    with np.errstate(invalid="ignore"):
        apart = np.nanmax(np.abs(one - other), axis=1)
    assert pairs.bound.to_numpy() == pytest.approx(1 - np.exp(-apart / delta))
    assert (pairs.probability <= pairs.bound + 1e-9).all()
    warnings = " ".join(summary["warnings"])
    assert f"For {np.isinf(apart).sum()} of the {len(pairs)} pairs of neighbors" in warnings
    assert "ignores capacities" in warnings
    assert study_of(files, method=method, psi=0.5, capacity=1).summary["base_sha256"] == summary["base_sha256"]


@pytest.mark.parametrize("table", [True, False])
def test_a_smaller_k_keeps_the_sites_that_make_the_longest_trip_least(files, table):
    study = study_of(files, k=2, **({} if table else {"distances": None, "trip_unit": None}))
    trips = (MINUTES if table else STRAIGHT)[PEOPLE > 0]
    least, kept = min((trips[:, choice].min(axis=1).max(), choice) for choice in combinations(range(4), 2))
    assert study.summary["classic"]["longest_trip"] == pytest.approx(least)
    assert study.sites.name.tolist() == SCHOOLS.name[list(kept)].tolist()
    study.save(files / "out", [])
    verdict = replay(files / "out/summary.json", files / "homes.csv")
    assert verdict.differences == verdict.not_checked == ()
    assert any("no other choice of sites" in claim for claim in verdict.checked)


@pytest.mark.parametrize(
    "options", [{"method": "slate", "maps": 3}, {"method": "shift", "k": 3}], ids=["slate", "shift"]
)
def test_a_draw_needs_neither_the_sites_file_nor_the_table(files, options):
    direct = study_of(files, seed="x", **options)
    study_of(files, **options).save(files / "out", "csv")
    (files / "sites.csv").unlink()
    (files / "minutes.csv").unlink()
    drawn = draw(files / "out/summary.json", files / "homes.csv", seed="x")
    for key in ("base_sha256", "plan_sha256", "fair", "classic", "trip_unit", "least_mean_trip", "sites"):
        assert drawn.summary[key] == direct.summary[key]
    drawn.save(files / "drawn", "csv")
    assert replay(files / "drawn/summary.json", files / "homes.csv").differences == ()

    (files / "out/trips.csv.gz").unlink()
    verdict = replay(files / "out/summary.json", files / "homes.csv")
    assert verdict
    assert any("trips.csv.gz is not beside the record" in claim for claim in verdict.not_checked)
    with pytest.raises(InputError, match=r"trips\.csv\.gz"):
        draw(files / "out/summary.json", files / "homes.csv", seed="x")


@pytest.mark.parametrize("method", ["slate", "carve"])
@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("out/trips.csv.gz", f"{MINUTES[0].min():.6f}", "1"),
        ("minutes.csv", str(MINUTES[0].min()), "1"),
        ("out/summary.json", '"capacity": 1800', '"capacity": 1900'),
        ("sites.csv", ",1800", ",1900"),
    ],
)
def test_changed_trips_or_capacities_are_noticed(files, method, file, old, new):
    study_of(files, method=method, **({"maps": 3} if method == "slate" else {})).save(files / "out", "csv")
    record, homes = files / "out/summary.json", files / "homes.csv"
    assert replay(record, homes).differences == ()
    edit(files / file, old, new)
    if method == "carve" and "1800" in old:  # It never heeds them.
        assert draw(record, homes, seed="x").summary["base_sha256"] == json.loads(record.read_bytes())["base_sha256"]
        return
    assert not replay(record, homes)
    with pytest.raises(InputError, match="trips" if "1800" not in old else "capacit"):
        draw(record, homes, seed="x")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"delta_km": 1}, "not --delta-km"),
        ({"k": 5}, "4 sites set the number"),
        ({"k": 1}, "No choice of 1 site"),
        ({"max_fill": 1.1}, "--max-fill means nothing for the carve method"),
        ({"method": "balanced"}, "cannot keep sites"),
        ({"method": "slate", "k": 3}, "a zone for each of the 4 sites"),
        ({"method": "slate", "max_spread": 0.1}, "--max-spread means nothing"),
        ({"method": "slate", "capacity": "", "min_fill": 0.5}, "the sites have none"),
        ({"method": "slate", "min_fill": 0.9, "max_fill": 0.8}, "above --max-fill"),
        ({"method": "slate", "max_fill": 110}, "write 110%"),
        ({"method": "slate", "capacity": "name"}, "needs a number above 0 for 'name'"),
    ],
)
def test_options_that_do_not_fit_are_refused(files, options, message):
    with pytest.raises(InputError, match=message):
        study_of(files, **options)


def test_the_command_credits_openstreetmap_and_keeps_names_as_text(files, command):
    homes = HOMES.sort_values("lon")
    nodes = "".join(f'<node id="{int(row.id) + 1}" lon="{row.lon}" lat="{row.lat}"/>' for row in homes.itertuples())
    way = "".join(f'<nd ref="{int(home) + 1}"/>' for home in homes.id)
    (files / "map.osm").write_text(
        f'<osm version="0.6">{nodes}<way id="1">{way}<tag k="highway" v="road"/></way></osm>'
    )
    SCHOOLS.assign(name=HOSTILE_NAMES[:4]).to_csv(files / "sites.csv", index=False)
    roads = ("--sites", files / "sites.csv", "--roads", files / "map.osm", "--travel", "bike")
    result = command("run", files / "homes.csv", *roads, "--out", files / "out", "--format", "html")
    assert result.exit_code == 0
    for text in (result.stdout, *((files / "out" / name).read_text("utf-8") for name in ("report.html", "credit.txt"))):
        assert "© OpenStreetMap contributors" in text
    assert "<b>bold" not in (files / "out/report.html").read_text("utf-8")
    assert ",'=1+1," in gzip.decompress((files / "out/trips.csv.gz").read_bytes()).decode()
    (files / "out/trips.csv.gz").unlink()
    verdict = replay(files / "out/summary.json", files / "homes.csv")
    assert "every trip of map.osm" in verdict.checked
