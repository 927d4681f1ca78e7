"""Programs rely on these names. Add to the lists; never rename, reorder or remove."""

import inspect
import json
import re
import runpy
import tomllib

import pandas as pd
import pytest
import typer
from packaging.requirements import Requirement

import fairdistrict
from fairdistrict.cli import app
from fairdistrict.options.reading import READING as READING_OPTIONS
from fairdistrict.options.saving import FORMATS
from fairdistrict.options.study import STUDY
from fairdistrict.ui.state import PARAMETERS
from tests.conftest import ROOT
from tests.samples import loaded, town, upload

READING = "id population lon lat crs layer encoding decimal communities community_column community_layer community_crs"
LOTTERY = "psi delta_km method solver seed draws"
SITES = "sites sites_column sites_layer sites_crs"
SLATE = (
    "seed_source maps max_spread protect current current_column current_layer current_crs slate slate_graph strike "
    "pick votes group capacity min_fill max_fill max_detour max_trip distances trip_column trip_unit roads travel "
    "roads_layer roads_crs zones_only blocks"
)
JOINING = "join within blank_population"
ARGUMENTS = {
    "load": f"source {READING} {JOINING}",
    "compare": f"units k {LOTTERY} {SITES} tally {SLATE}",
    "audit": f"units plan plan_column plan_layer plan_crs {LOTTERY} tally {SITES} {SLATE}",
    "draw": "summary units seed pick",
    "replay": "summary source seed fingerprint",
    "vary_psi": "study",
    "vary_k": "study ks",
    "fairest_psi": "study radius_km",
    "smallest_psi": "study community probability",
    "KCenter": "n_clusters solver metric centers",
    "FairKCenter": "n_clusters psi delta method solver metric centers random_state",
}
MEMBERS = {
    "Study": (
        "units pairs communities pieces districts sites site_chances summary from_unit lower_bound save "
        "assignment scores slate maps trips blocks unmatched audit_splits audit_draws audit_ranks audit_shares"
    ),
    "KCenter": "fit predict lower_bound",
    "FairKCenter": "fit sample split_probability",
}
FLAGS = {
    "app": "port host",
    "datasets": "",
    "run": f"k out {LOTTERY} {SITES} lower_bound tally format {READING} {JOINING} {SLATE}",
    "audit": f"plan out plan_column plan_layer plan_crs {LOTTERY} {SITES} tally format {READING} {JOINING} {SLATE}",
    "draw": "seed pick out format zones_only blocks",
    "replay": "seed fingerprint",
    "reproduce": "out data trials only",
}
URL = (
    "data k psi method seed solver delta_km draws overlay here tally define community radius_km picked section goal "
    "budget_km whole_percent plan audit_psi audit_method figure_psi maps max_spread protect strike votes map"
)
COLUMNS = {
    "units": "id lon lat population classic fair risk_classic risk_fair",
    "assignment": "id District",
    "pairs": "id_a id_b distance_km split_classic probability std_error bound",
    "communities": (
        "name units population diameter_km pieces_classic pieces_fair probability std_error bound expected_pieces "
        "effective_splits_classic share_outside_classic effective_splits_fair share_outside_fair "
        "expected_pieces_std_error too_small"
    ),
    "pieces": "name more_than probability std_error bound draws",
    "districts": "plan district population deviation radius_km parts polsby_popper reock",
    "sites": "district name expected_population",
    "site_chances": "id district probability",
    "audit_splits": (
        "name population pieces_audited probability std_error share_outside_audited effective_splits_audited"
    ),
    "audit_draws": "splits compactness",
    "unmatched": "id problem",
    "scores": "plan population_spread communities_split polsby_popper",
    "slate": (
        "map struck copy_of population_spread communities_split neighbors_separated polsby_popper radius_km plan_sha256"
    ),
    "audit_ranks": "score audited median share_below share_equal",
}
as_published = runpy.run_path(str(ROOT / "docs/option_tables.py"))["on_page_markdown"]
REFERENCE = as_published((ROOT / "docs/files.md").read_text("utf-8"))


@pytest.mark.parametrize("name", ARGUMENTS)
def test_functions_keep_their_arguments(name):
    assert " ".join(inspect.signature(getattr(fairdistrict, name)).parameters).startswith(ARGUMENTS[name])


@pytest.mark.parametrize("name", MEMBERS)
def test_classes_keep_their_members(name):
    assert set(MEMBERS[name].split()) <= set(dir(getattr(fairdistrict, name)))


@pytest.mark.parametrize("name", FLAGS)
def test_commands_keep_their_documented_flags(name):
    offered = {flag for option in typer.main.get_command(app).commands[name].params for flag in option.opts}
    for flag in FLAGS[name].replace("_", "-").split():
        assert (spelled := "-k" if flag == "k" else f"--{flag}") in offered
        assert spelled in REFERENCE


@pytest.mark.parametrize(
    ("function", "options"), [("load", READING_OPTIONS), ("compare", STUDY.values()), ("audit", [*STUDY.values()][1:])]
)
def test_every_declared_option_is_a_documented_keyword_and_flag(function, options):
    public = getattr(fairdistrict, function)
    for option in options:
        assert option.name in inspect.signature(public).parameters
        assert f"\n{option.name} : " in public.__doc__
        assert re.search(f"`{option.flag}[ `]", REFERENCE), option.flag


def test_links_keep_their_documented_parameters():
    assert set(URL.split()) <= set(PARAMETERS) <= set(re.findall(r"`(\w+)`", REFERENCE))


@pytest.mark.slow
def test_files_keep_their_documented_names_columns_and_keys(tmp_path):
    units = loaded(town())
    fairdistrict.audit(units, "neighborhood", draws=3).save(tmp_path, FORMATS)
    assert pd.read_csv(tmp_path / "units.csv").columns[-1] == "audited"
    fairdistrict.compare(units, 2, method="slate", maps=2).save(tmp_path, "csv")
    fairdistrict.compare(units, sites=upload(town(3))).save(tmp_path, "csv")
    for name, columns in COLUMNS.items():
        assert " ".join(pd.read_csv(tmp_path / f"{name}.csv").columns).startswith(columns)
        assert f"| `{name}.csv` | `{columns.replace(' ', ', ')}` |" in REFERENCE
    others = {f"{plan}.{suffix}" for plan in ("classic", "fair", "audited") for suffix in ("geojson", "shp.zip")}
    assert others | {"districts.gpkg", "map.png", "map.pdf", "report.html"} <= {
        path.name for path in tmp_path.iterdir()
    }
    summary = json.loads((tmp_path / "summary.json").read_bytes())
    stored = json.loads((ROOT / "tests/study/records/format-1-sites.json").read_bytes())
    assert set(stored) <= set(summary)
    for key in ("settings", "input", "base", "classic", "fair"):
        assert set(stored[key]) <= set(summary[key])


def test_the_pinned_requirements_meet_the_declared_dependencies():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = dict(line.split(" ;")[0].split("==") for line in lines if not line.startswith("#"))
    for dependency in map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]):
        assert pins[dependency.name] in dependency.specifier
