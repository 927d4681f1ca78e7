"""Every file that a comparison can be saved as. The command and the dashboard's downloads both use this list."""

import json
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from fairdistrict.errors import InputError
from fairdistrict.export import gis
from fairdistrict.export.report import to_report
from fairdistrict.export.spreadsheet import to_csv
from fairdistrict.present.overlays import Overlay, districts
from fairdistrict.study.audit import standing, unusual_splits
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.tables import tables_of

FORMATS = ("csv", "geojson", "gpkg", "shp", "png", "pdf", "html")
DEFAULT_FORMATS = ("csv", "geojson", "png", "html")
SUMMARY = "summary.json"
OCCASIONAL_FILES = ["sites.csv", "site_chances.csv", "unmatched.csv", "audit_draws.csv", "audit_splits.csv"]
OCCASIONAL_FILES += ["audited.geojson", "audited.shp.zip"]

Maker = Callable[[], bytes]


def checked_formats(formats: Iterable[str] | str | None) -> list[str]:
    chosen = [formats] if isinstance(formats, str) else list(DEFAULT_FORMATS if formats is None else formats)
    if unknown := [name for name in chosen if name not in FORMATS]:
        raise InputError(f"There is no format {unknown[0]!r}. Choose among: {', '.join(FORMATS)}.")
    return list(dict.fromkeys(chosen))


def makers(
    comparison: Comparison,
    formats: Iterable[str],
    summary: Callable[[], Mapping[str, Any]],
    overlay: Overlay | None = None,
) -> dict[str, Maker]:
    """File names, each with a function that builds the file. Nothing is built until one is called.

    The pictures show ``overlay``, or else the districts.
    """
    tables = tables_of(comparison)
    if comparison.given:
        tables |= {"audit_splits": unusual_splits, "audit_draws": lambda comparison: standing(comparison).draws}
    by_format: dict[str, dict[str, Maker]] = {
        "csv": {f"{name}.csv": partial(_csv, table, comparison) for name, table in tables.items()},
        "geojson": {f"{plan}.geojson": partial(gis.to_geojson, comparison, plan) for plan in comparison.plans},
        "gpkg": {"districts.gpkg": partial(gis.to_geopackage, comparison)},
        "shp": {f"{plan}.shp.zip": partial(gis.to_zipped_shapefile, comparison, plan) for plan in comparison.plans},
        "png": {"map.png": lambda: _picture(comparison, overlay, "png")},
        "pdf": {"map.pdf": lambda: _picture(comparison, overlay, "pdf")},
        "html": {"report.html": lambda: to_report(comparison, summary())},
    }
    chosen = {name: make for file_format in formats for name, make in by_format[file_format].items()}
    return chosen | {
        SUMMARY: lambda: json.dumps(summary(), indent=2, ensure_ascii=False, allow_nan=False).encode() + b"\n"
    }


def _csv(table: Callable[[Comparison], pd.DataFrame], comparison: Comparison) -> bytes:
    return to_csv(table(comparison))


def _picture(comparison: Comparison, overlay: Overlay | None, file_format: str) -> bytes:
    from fairdistrict.export.picture import to_picture  # Matplotlib takes a while to import.

    return to_picture(comparison, overlay or districts(comparison), file_format)
