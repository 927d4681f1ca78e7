"""Every file that a comparison can be saved as. The command and the dashboard's downloads both use this list."""

import json
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from fairdistrict.export import gis
from fairdistrict.export.editions import Edition, FullEdition, Maker, ZonesEdition, districts_of
from fairdistrict.export.gis import blocks_table
from fairdistrict.export.report import to_report
from fairdistrict.export.spreadsheet import to_csv
from fairdistrict.methods import all_methods
from fairdistrict.options.saving import ALL_FORMATS
from fairdistrict.present.caveats import caveats
from fairdistrict.present.overlays import Overlay
from fairdistrict.present.residents import Words
from fairdistrict.read.roles.nesting import UnitBlocks, blocks_of
from fairdistrict.study.catalog import TABLES
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.record import record_of

SUMMARY = "summary.json"
PLANS = ("classic", "fair", "audited")


def summary_of(comparison: Comparison) -> dict[str, Any]:
    """What summary.json holds."""
    return record_of(comparison, [*comparison.units.source.warnings, *caveats(comparison)])


def makers(
    comparison: Comparison,
    formats: Iterable[str],
    summary: Callable[[], Mapping[str, Any]],
    overlay: Overlay | None = None,
    *,
    zones_only: bool = False,
    blocks: UnitBlocks | None = None,
) -> dict[str, Maker]:
    """File names, each with a function that builds the file. Nothing is built until one is called.

    ``summary`` gives the full record, even with ``zones_only``. The pictures show ``overlay``, or else the districts.
    """
    edition: Edition = ZonesEdition(comparison) if zones_only else FullEdition(comparison)
    overlay = None if zones_only else overlay

    def published() -> Mapping[str, Any]:
        return edition.summary(summary())

    is_one_map = comparison.shown is not None
    plans = ["fair"] if is_one_map else list(comparison.plans)
    by_format: dict[str, dict[str, Maker]] = {
        "csv": {f"{name}.csv": partial(_csv, edition, name) for name in edition.table_names},
        "xlsx": {"tables.xlsx": partial(_workbook, edition, published)},
        "geojson": {f"{plan}.geojson": partial(_geojson, edition, plan) for plan in plans},
        "gpkg": {"districts.gpkg": partial(_geopackage, edition, plans)},
        "shp": {f"{plan}.shp.zip": partial(_shapefile, edition, plan) for plan in plans},
        "png": {"map.png": partial(_picture, edition, overlay, published)},
        "pdf": {"map.pdf": partial(_packet, edition, overlay, published)},
        "html": {"report.html": lambda: to_report(edition, published())},
        "blocks": {} if zones_only else {"blocks.csv": partial(_blocks, comparison, blocks)},
    }
    chosen = {name: make for file_format in formats for name, make in by_format[file_format].items()}
    if is_one_map:  # Nothing in its folder may pass for a record.
        return chosen
    return chosen | edition.base_files() | {SUMMARY: lambda: _json(published())}


def left_over(folder: Path, comparison: Comparison, summary: Mapping[str, Any], new: Mapping[str, Maker]) -> list[str]:
    """Files in the folder that this save will not replace, and that are not of this very result.

    As a rule only results' files count. But a zones-only folder is meant to be published, so there any file does.
    """
    zones_only = summary["settings"]["zones_only"]
    if zones_only:
        known = {path.name for path in folder.glob("*")}
    else:
        known = {
            SUMMARY,
            *makers(comparison, ALL_FORMATS, dict),
            *(f"{name}.csv" for name in TABLES),
            *(f"{plan}.{suffix}" for plan in PLANS for suffix in ("geojson", "shp.zip")),
            *(name for method in all_methods() for name in method.file_names),
        }
    earlier_formats = _formats_saved_before(folder, new[SUMMARY]) if SUMMARY in new else []
    still_true = makers(comparison, earlier_formats, dict, zones_only=zones_only)
    return sorted(name for name in known - {*new, *still_true} if (folder / name).exists())


def _formats_saved_before(folder: Path, make_summary: Maker) -> list[str]:
    """The formats of the folder's last save, if its record is this one in all else."""
    try:
        earlier = json.loads((folder / SUMMARY).read_bytes())
        formats, summary = earlier["settings"]["format"], json.loads(make_summary())
        for name in ("format", "blocks"):
            earlier["settings"][name] = summary["settings"][name]
        return [name for name in formats if name in ALL_FORMATS] if earlier == summary else []
    except (OSError, ValueError, LookupError, TypeError):
        return []


def _json(summary: Mapping[str, Any]) -> bytes:
    return json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False).encode() + b"\n"


def _csv(edition: Edition, name: str) -> bytes:
    return to_csv(edition.table(name))


def _workbook(edition: Edition, summary: Callable[[], Mapping[str, Any]]) -> bytes:
    from fairdistrict.export.workbook import to_workbook  # openpyxl takes a while to import.

    # The short tables come first, as they are what most readers open a workbook for.
    names = sorted(edition.table_names, key=lambda name: TABLES[name].names_units)
    sheets = {name: edition.table(name) for name in names}
    return to_workbook(sheets | ({"about": _about(edition.words(summary()))} if edition.comparison.slate else {}))


def _about(words: Words) -> pd.DataFrame:
    """A workbook is passed round alone, so it says whose slate this is, what binds it, and who changed it."""
    rows = [[line] for line in (words.title, *words.byline, *words.how_drawn)]
    for section in (*words.rules, *words.changes):
        rows += [
            [""],
            *([[section.title]] if section.title else []),
            *([line] for line in section.paragraphs),
            list(section.headings),
            *map(list, section.rows),
        ]
    width = max(map(len, rows))
    table = pd.DataFrame([row + [""] * (width - len(row)) for row in rows if row])
    return table.set_axis(["About this slate", *(" " * column for column in range(1, table.shape[1]))], axis=1)


def _picture(edition: Edition, overlay: Overlay | None, summary: Callable[[], Mapping[str, Any]]) -> bytes:
    from fairdistrict.export.picture import to_picture  # Matplotlib takes a while to import.

    return to_picture(edition, overlay or districts_of(edition), summary)


def _packet(edition: Edition, overlay: Overlay | None, summary: Callable[[], Mapping[str, Any]]) -> bytes:
    from fairdistrict.export.packet import to_packet

    return to_packet(edition, overlay or districts_of(edition), summary())


def _geojson(edition: Edition, plan: str) -> bytes:
    return gis.to_geojson(edition.features(plan), _credit(edition))


def _geopackage(edition: Edition, plans: list[str]) -> bytes:
    return gis.to_geopackage({plan: edition.features(plan) for plan in plans}, _credit(edition))


def _credit(edition: Edition) -> str:
    trips = edition.comparison.base.trips
    return trips.credit if trips else ""


def _shapefile(edition: Edition, plan: str) -> bytes:
    return gis.to_zipped_shapefile(edition.features(plan), plan, _credit(edition))


def _blocks(comparison: Comparison, blocks: UnitBlocks | None) -> bytes:
    return to_csv(blocks_table(comparison.fair, blocks or blocks_of(comparison.units)))
