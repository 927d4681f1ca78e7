"""Every file that a comparison can be saved as. The command and the dashboard's downloads both use this list."""

import json
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from fairdistrict.export import gis
from fairdistrict.export.report import to_report
from fairdistrict.export.spreadsheet import to_csv
from fairdistrict.methods import all_methods
from fairdistrict.options.saving import FORMATS
from fairdistrict.present.caveats import caveats
from fairdistrict.present.overlays import Overlay, districts
from fairdistrict.study.catalog import TABLES, Table, tables_of
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.record import record_of

SUMMARY = "summary.json"
PLANS = ("classic", "fair", "audited")

Maker = Callable[[], bytes]


def summary_of(comparison: Comparison) -> dict[str, Any]:
    """What summary.json holds."""
    return record_of(comparison, [*comparison.units.source.warnings, *caveats(comparison)])


def makers(
    comparison: Comparison,
    formats: Iterable[str],
    summary: Callable[[], Mapping[str, Any]],
    overlay: Overlay | None = None,
) -> dict[str, Maker]:
    """File names, each with a function that builds the file. Nothing is built until one is called.

    The pictures show ``overlay``, or else the districts.
    """
    by_format: dict[str, dict[str, Maker]] = {
        "csv": {f"{name}.csv": partial(_csv, table, comparison) for name, table in tables_of(comparison).items()},
        "geojson": {f"{plan}.geojson": partial(gis.to_geojson, comparison, plan) for plan in comparison.plans},
        "gpkg": {"districts.gpkg": partial(gis.to_geopackage, comparison)},
        "shp": {f"{plan}.shp.zip": partial(gis.to_zipped_shapefile, comparison, plan) for plan in comparison.plans},
        "png": {"map.png": partial(_picture, comparison, overlay, "png")},
        "pdf": {"map.pdf": partial(_picture, comparison, overlay, "pdf")},
        "html": {"report.html": lambda: to_report(comparison, summary())},
    }
    chosen = {name: make for file_format in formats for name, make in by_format[file_format].items()}
    return chosen | comparison.base.files() | {SUMMARY: lambda: _json(summary())}


def left_over(folder: Path, comparison: Comparison, summary: Mapping[str, Any], new: Iterable[str]) -> list[str]:
    """Result files in the folder that this save will not replace, and that are not of this very result."""
    known = {
        *makers(comparison, FORMATS, dict),
        *(f"{name}.csv" for name in TABLES),
        *(f"{plan}.{suffix}" for plan in PLANS for suffix in ("geojson", "shp.zip")),
        *(name for method in all_methods() for name in method.file_names),
    }
    still_true = makers(comparison, _formats_saved_before(folder, summary), dict)
    return sorted(name for name in known - {*new, *still_true} if (folder / name).exists())


def _formats_saved_before(folder: Path, summary: Mapping[str, Any]) -> list[str]:
    """The formats of the folder's last save, if its record is this one in all else."""
    try:
        earlier = json.loads((folder / SUMMARY).read_bytes())
        formats = earlier["settings"]["format"]
        earlier["settings"]["format"] = summary["settings"]["format"]
        return [name for name in formats if name in FORMATS] if earlier == json.loads(_json(summary)) else []
    except (OSError, ValueError, LookupError, TypeError):
        return []


def _json(summary: Mapping[str, Any]) -> bytes:
    return json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False).encode() + b"\n"


def _csv(table: Table, comparison: Comparison) -> bytes:
    return to_csv(table.make(comparison))


def _picture(comparison: Comparison, overlay: Overlay | None, file_format: str) -> bytes:
    from fairdistrict.export.picture import to_picture  # Matplotlib takes a while to import.

    return to_picture(comparison, overlay or districts(comparison), file_format)
