"""The ``fairdistrict`` command. Each subcommand imports what it needs, so that ``--help`` is instant."""

import io
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from fairdistrict.cli.flags import with_flags
from fairdistrict.options.lottery import PLAN
from fairdistrict.options.option import Option
from fairdistrict.options.reading import READING
from fairdistrict.options.saving import BY_BLOCK, SAVING, checked_formats
from fairdistrict.options.study import STUDY, is_given
from fairdistrict.version import __version__

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def _text(description: str, metavar: str = "TEXT", *names: str) -> Any:
    return typer.Option(*names, help=description, metavar=metavar)


Input = Annotated[
    str, typer.Argument(metavar="INPUT", help="A file, or a data set: nyc, zip:tx, census:tx-tracts, precincts:md.")
]
Out = Annotated[Path, _text("The folder to write to.", "DIR")]
Summary = Annotated[Path, typer.Argument(metavar="SUMMARY.json", help="The record of a run.")]

SHARED = [*(option for name, option in STUDY.items() if name != "k"), *SAVING, *READING]
LOWER_BOUND = Option("lower_bound", "Also prove a radius that no plan beats.", kind=bool)


@app.callback(invoke_without_command=True)
def fairdistrict(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    """Who gets separated when districts are drawn? Classic and fair districts, side by side."""
    if version:
        print(__version__)
        raise typer.Exit


@app.command("app")
def dashboard(
    project: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A saved project to open, for whoever has the printed link.")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(
            min=1, max=65535, metavar="N", help="The port to listen on. By default 8501, or the next free one."
        ),
    ] = None,
    host: Annotated[str, _text("The address to listen on; 0.0.0.0 lets other machines in.", "ADDRESS")] = "localhost",
) -> None:
    """Open the dashboard."""
    from fairdistrict.cli.terminal import refusing
    from fairdistrict.ui.launch import launch

    with refusing():
        launch(host, port, project)


@app.command()
def datasets() -> None:
    """List the data sets that INPUT can name."""
    from fairdistrict.cli.terminal import print_table
    from fairdistrict.read.sources.datasets import dataset_rows

    print_table(["Name", "Units", "Source"], dataset_rows())


@app.command()
@with_flags([STUDY["k"], LOWER_BOUND, *SHARED])
def run(source: Input, out: Out, **options: Any) -> None:
    """Draw the classic and the fair plan. Without a seed or a pick, that is a commitment."""
    _study(source, out, options, auditing=False)


@app.command()
@with_flags([*PLAN, *SHARED], required=["plan"])
def audit(source: Input, out: Out, **options: Any) -> None:
    """Hold a plan up to a lottery with as many districts."""
    _study(source, out, options, auditing=True)


@app.command()
@with_flags(
    [
        replace(STUDY["seed"], help="The public seed, less invisible characters and extra spaces."),
        STUDY["pick"],
        *SAVING,
    ]
)
def draw(summary: Summary, source: Input, out: Out, **options: Any) -> None:
    """Draw from a commitment, with the public seed or the number on the ball."""
    from fairdistrict import api
    from fairdistrict.cli.printing import print_if_unsafe, print_study
    from fairdistrict.cli.terminal import working
    from fairdistrict.study.reopening import recorded_method

    with working():
        saving = _saving(out, options)
        if options["zones_only"]:
            print_if_unsafe(recorded_method(summary))
        study = api.draw(summary, source, seed=options["seed"], pick=options["pick"])
        study.save(out, **saving)
    print_study(study, out)


@app.command()
@with_flags([Option("map", "The map's number.", "N", int), *SAVING], required=["map"])
def show(summary: Summary, source: Input, out: Out, **options: Any) -> None:
    """Write any one map of a slate, labeled as not drawn."""
    from fairdistrict import api
    from fairdistrict.cli.printing import print_one_map
    from fairdistrict.cli.terminal import working

    with working():
        saving = _saving(out, options)
        study = api.show(summary, source, map=options["map"])
        study.save(out, **saving)
    print_one_map(study, out)


@app.command()
def replay(
    summary: Summary,
    source: Input,
    seed: Annotated[str | None, _text("The seed that was announced, to compare with the record's.")] = None,
    fingerprint: Annotated[str | None, _text("The seal_sha256 that was announced, to compare likewise.", "HEX")] = None,
) -> None:
    """Check a commitment or a result: verified, partly checked, or different, for which the exit status is 1."""
    from fairdistrict import api
    from fairdistrict.cli.printing import print_verdict
    from fairdistrict.cli.terminal import working

    with working():
        verdict = api.replay(summary, source, seed=seed, fingerprint=fingerprint)
    print_verdict(verdict)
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


def _study(source: str, out: Path, options: dict[str, Any], auditing: bool) -> None:
    from fairdistrict.api.choices import unread_settings, with_rules_file
    from fairdistrict.api.comparing import study_of
    from fairdistrict.cli.printing import print_if_unsafe, print_study
    from fairdistrict.cli.terminal import working
    from fairdistrict.read.roles.side_files import SideFile

    with working():
        saving = _saving(out, options)
        choices = with_rules_file(_given(options, [*STUDY.values(), *READING]))
        if options["zones_only"] and options["sites"]:
            print_if_unsafe(unread_settings(choices, auditing))
        plan = SideFile("plan", *(options[option.name] for option in PLAN)) if auditing else None
        blocks = saving.get("blocks") or BY_BLOCK in saving["formats"]
        study = study_of(source, choices, saving.get("zones_only"), blocks, plan)
        if options.get("lower_bound"):
            study.summary["lower_bound_km"] = study.lower_bound()
        study.save(out, **saving)
    print_study(study, out)


def _saving(out: Path, options: dict[str, Any]) -> dict[str, Any]:
    """The keywords of ``Study.save``, once the folder and the formats are known to be good."""
    from fairdistrict.export.folder import check_folder

    saving = _given(options, SAVING)
    saving["formats"] = checked_formats(saving.pop("format", None))
    check_folder(out.expanduser())
    return saving


def _given(values: dict[str, Any], options: Iterable[Option]) -> dict[str, Any]:
    return {option.name: values[option.name] for option in options if is_given(values.get(option.name))}


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A console that lacks ψ must not stop the run.
    app()
