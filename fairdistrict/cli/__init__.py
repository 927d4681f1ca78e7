"""The ``fairdistrict`` command. Each subcommand imports what it needs, so that ``--help`` is instant."""

import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fairdistrict.errors import InputError
from fairdistrict.version import __version__

if TYPE_CHECKING:
    from fairdistrict.api import Study

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def _text(description: str, metavar: str = "TEXT", *names: str) -> Any:
    return typer.Option(*names, help=description, metavar=metavar)


Input = Annotated[str, typer.Argument(metavar="INPUT", help="A file, or a data set: nyc, zip:tx, census:tx-tracts.")]
Out = Annotated[Path, _text("The folder to write to.", "DIR")]
Psi = Annotated[float | None, _text("The lottery's scale, as a share of the classic radius.", "X")]
DeltaKm = Annotated[float | None, _text("The lottery's scale in km, in place of --psi.", "X")]
Method = Annotated[str, _text("The lottery: carve, shift or balanced.", "NAME")]
Solver = Annotated[str, _text("The classic solver: best, gonzalez, gonzalez-plus or scr.", "NAME")]
Seed = Annotated[str, _text("Any text. It changes the draw, never the classic plan.")]
Draws = Annotated[int, _text("Draws behind sampled figures.", "N")]
Tally = Annotated[list[str] | None, _text("A column to sum by district. Repeatable.", "COLUMN")]
Formats = Annotated[
    list[str] | None,
    _text(
        "csv, geojson, gpkg, shp, png, pdf or html. Repeatable. [default: csv, geojson, png, html]", "NAME", "--format"
    ),
]
Communities = Annotated[str | None, _text("Named communities: a column, or a file of polygons.", "COLUMN|FILE")]
LabelColumn = Annotated[str | None, _text("The column of that file that holds its names or labels.", "COLUMN")]
Column = Annotated[str | None, _text("Use this column in place of the one detected.", "COLUMN")]
Crs = Annotated[str | None, _text("The coordinate system, such as EPSG:2263.", "CODE")]
Layer = Annotated[str | None, _text("The layer or sheet, if the file has several.", "NAME")]
Encoding = Annotated[str | None, _text("The text encoding, such as cp1252.", "NAME")]
Decimal = Annotated[str | None, _text("The decimal mark, where a file leaves it open.", ".|,")]

READING = ["id", "population", "lon", "lat", "crs", "layer", "encoding", "decimal"]
READING += ["communities", "community_column", "community_layer", "community_crs"]


@app.callback(invoke_without_command=True)
def fairdistrict(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    """Who gets separated when districts are drawn? Classic and fair districts, side by side."""
    if version:
        print(__version__)
        raise typer.Exit


@app.command("app")
def dashboard(
    port: Annotated[int, typer.Option(min=1, max=65535, metavar="N", help="The port to listen on.")] = 8501,
    host: Annotated[str, _text("The address to listen on; 0.0.0.0 lets other machines in.", "ADDRESS")] = "localhost",
) -> None:
    """Open the dashboard."""
    from fairdistrict.ui.launch import launch

    launch(host, port)


@app.command()
def datasets() -> None:
    """List the data sets that INPUT can name."""
    from fairdistrict.cli.terminal import print_table
    from fairdistrict.read.sources.datasets import catalog

    rows = [(name, title, "bundled") for name, title in catalog().items() if not name.startswith("census:")]
    rows += [
        (f"census:<state>-{level}", f"Such as census:tx-{level}", "downloaded once")
        for level in ("tracts", "block-groups")
    ]
    print_table(["Name", "Units", "Source"], rows)


@app.command()
def run(
    context: typer.Context,
    source: Input,
    out: Out,
    k: Annotated[int | None, _text("The number of districts.", "K", "-k", "--k")] = None,
    psi: Psi = None,
    delta_km: DeltaKm = None,
    method: Method = "carve",
    solver: Solver = "best",
    seed: Seed = "0",
    draws: Draws = 200,
    sites: Annotated[str | None, _text("Fixed centers, such as schools, in place of -k.", "FILE")] = None,
    sites_column: LabelColumn = None,
    sites_layer: Layer = None,
    sites_crs: Crs = None,
    lower_bound: Annotated[bool, typer.Option("--lower-bound", help="Prove a radius that no plan beats.")] = False,
    tally: Tally = None,
    formats: Formats = None,
    communities: Communities = None,
    community_column: LabelColumn = None,
    community_layer: Layer = None,
    community_crs: Crs = None,
    id: Column = None,
    population: Column = None,
    lon: Column = None,
    lat: Column = None,
    crs: Crs = None,
    layer: Layer = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
) -> None:
    """Draw the classic and the fair plan. psi is 0.25 unless given."""
    _study("compare", context.params)


@app.command()
def audit(
    context: typer.Context,
    source: Input,
    plan: Annotated[str, _text("A column, a file of polygons or an assignment file.", "COLUMN|FILE")],
    out: Out,
    plan_column: LabelColumn = None,
    plan_layer: Layer = None,
    plan_crs: Crs = None,
    psi: Psi = None,
    delta_km: DeltaKm = None,
    method: Method = "balanced",
    solver: Solver = "best",
    seed: Seed = "0",
    draws: Draws = 200,
    tally: Tally = None,
    formats: Formats = None,
    communities: Communities = None,
    community_column: LabelColumn = None,
    community_layer: Layer = None,
    community_crs: Crs = None,
    id: Column = None,
    population: Column = None,
    lon: Column = None,
    lat: Column = None,
    crs: Crs = None,
    layer: Layer = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
) -> None:
    """Hold a plan up to the lottery with the same k. psi is 1 unless given."""
    _study("audit", context.params)


@app.command()
def replay(summary: Annotated[Path, typer.Argument(metavar="SUMMARY.json")], source: Input) -> None:
    """Check a recorded draw. The exit status is 1 if it does not hold."""
    from fairdistrict.cli.terminal import say, working
    from fairdistrict.study.replay import replay as check

    with working():
        verdict = check(summary, source)
    for warning in verdict.warnings:
        say(f"Warning: {warning}", stderr=True)
    say("The plan is the same." if verdict else "The replay differs from the record.")
    for line in (*verdict.differences, f"base_sha256: {verdict.base_sha256}", f"seed: {verdict.seed}"):
        say(line)
    raise typer.Exit(0 if verdict else 1)


@app.command()
def reproduce(
    out: Out,
    data: Annotated[Path | None, _text("A folder with or-library/ and adult/, in place of downloads.", "DIR")] = None,
    trials: Annotated[int, _text("Draws for each setting.", "N")] = 10_000,
    only: Annotated[str | None, _text("Run one experiment.", "pmed|adult")] = None,
) -> None:
    """Run the experiments of Brubach et al. (2020)."""
    from fairdistrict.cli.terminal import print_table, working
    from fairdistrict.paper.reproduce import reproduce as experiments

    with working():
        overview = experiments(out, data, trials, only)
    print_table(list(overview.columns), overview.itertuples(index=False))


def _study(function: str, options: dict[str, Any]) -> None:
    from fairdistrict import api
    from fairdistrict.cli.terminal import say, working
    from fairdistrict.export.folder import check_folder
    from fairdistrict.export.outputs import checked_formats
    from fairdistrict.methods.settings import Settings
    from fairdistrict.wording import distance_floor

    options = {name: value for name, value in options.items() if value is not None}
    out, prove = Path(options.pop("out")).expanduser(), options.pop("lower_bound", False)
    with working():
        # What can be refused without the data is refused before it is read.
        formats = checked_formats(options.pop("formats", None) or None)
        check_folder(out)
        Settings(options.get("k", 1), options.get("psi"), options.get("delta_km"), options["method"], options["solver"])
        if function == "compare" and ("k" in options) == ("sites" in options):
            raise InputError("Give either the number of districts with -k, or a file of fixed centers with --sites.")
        units = api.load(options.pop("source"), **{name: options.pop(name) for name in READING if name in options})
        study: Study = getattr(api, function)(units, **options)
        if prove:
            study.summary["lower_bound_km"] = study.lower_bound()
        study.save(out, formats)
    _print_result(study)
    if prove:
        say(f"No plan centered on inhabited units has a radius below {distance_floor(study.lower_bound())} (a bound).")
    say(f"base_sha256: {study.summary['base_sha256']}")
    say(f"Written to {out}")


def _print_result(study: "Study") -> None:
    from fairdistrict.cli.terminal import print_table, say
    from fairdistrict.present import narrative
    from fairdistrict.study.audit import standing

    comparison = study._comparison
    if columns := comparison.units.source.columns:
        say("Columns used: " + ", ".join(f"{role} = {column}" for role, column in columns.items()), stderr=True)
    if comparison.given:
        say(narrative.audit_sentence(comparison, standing(comparison)))
    say(narrative.sentence(comparison))
    rows = [(figure.label, figure.fixed, figure.fair, figure.status) for figure in narrative.figures(comparison)]
    print_table(["", comparison.fixed_name, "fair", ""], rows)
    for note in narrative.fine_print(comparison):
        say(note)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A console that lacks ψ must not stop the run.
    app()
