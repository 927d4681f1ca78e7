"""Download buttons. A file is built when its button is pressed, never before."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import streamlit as st

from fairdistrict.errors import InputError
from fairdistrict.export import outputs
from fairdistrict.options.saving import ALL_FORMATS, FORMATS
from fairdistrict.present.overlays import Overlay
from fairdistrict.projects.file import Makers, zipped
from fairdistrict.study.comparison import Comparison
from fairdistrict.ui import text
from fairdistrict.ui.results import tallied
from fairdistrict.ui.visit import Visit

FIRST = ("fair.geojson", "assignment.csv", "map.png", "report.html")
LABELS = {
    "fair.geojson": "Districts (GeoJSON)",
    "assignment.csv": "Assignment (CSV)",
    "map.png": "Both maps (PNG)",
    "report.html": "Report (HTML)",
    "summary.json": "Record of the draw (JSON)",
    "maps.csv.gz": "All the slate’s maps (gzipped CSV)",
    "slate.csv": "Each map’s scores (CSV)",
    "blocks.csv": "Districts by Census block (CSV)",
    "classic.geojson": "Classic districts (GeoJSON)",
    "audited.geojson": "Audited districts (GeoJSON)",
    "districts.gpkg": "All plans (GeoPackage)",
    "fair.shp.zip": "Fair districts (shapefile)",
    "classic.shp.zip": "Classic districts (shapefile)",
    "audited.shp.zip": "Audited districts (shapefile)",
    "map.pdf": "Packet for a meeting (PDF)",
    "tables.xlsx": "Every table (Excel)",
    "tables.zip": "Every table (zipped CSV)",
}
"""A file that is not here goes by its name. Other tables are offered together."""
OF_ONE_MAP = {
    "map.pdf": ("Packet for a meeting (PDF)", "packet.pdf"),
    "map.png": ("Picture (PNG)", "picture.png"),
    "assignment.csv": ("Assignment (CSV)", "assignment.csv"),
    "districts.csv": ("Districts’ figures (CSV)", "districts.csv"),
    "fair.geojson": ("Districts (GeoJSON)", "districts.geojson"),
    "fair.shp.zip": ("Districts (shapefile)", "districts.shp.zip"),
    "districts.gpkg": ("Districts (GeoPackage)", "districts.gpkg"),
    "tables.xlsx": ("Every table (Excel)", "tables.xlsx"),
    "blocks.csv": ("Districts by Census block (CSV)", "blocks.csv"),
}
TO_PUBLISH = ("report.html", "slate.csv", "rules.csv", "layers.csv", "communities.csv", "sites.csv")
OF_A_RESULT = ("assignment.csv", "districts.csv", "fair.geojson")


def download(label: str, name: str, make: Callable[[], bytes], key: str = "", primary: bool = False) -> None:
    st.download_button(
        label,
        make,
        name,
        key=f"download-{key}{name}",
        on_click="ignore",
        icon=":material/download:",
        type="primary" if primary else "secondary",
    )


def download_row(visit: Visit, overlay: Overlay) -> None:
    """The same files as the command writes, with all the draws even if the page is still estimating."""
    comparison = replace(
        tallied(visit.comparison), settings=visit.settings, odds=visit.lottery_bench.odds(visit.settings)
    )
    files = _files(comparison, overlay)
    st.subheader("Download", anchor=False)
    with st.container(horizontal=True):
        for name in FIRST:
            download(LABELS[name], name, files[name])
        with st.popover("More formats"):
            _one_by_one({name: make for name, make in files.items() if name not in FIRST})


def bundle_row(comparison: Comparison, stage: str, label: str, zones_only: bool, more: Makers | None = None) -> None:
    """One zip with all that must be published of a commitment or a result, and ``more``; then each file by itself."""
    files = _files(comparison, zones_only=zones_only)
    bundled = _to_publish(comparison, files)
    with st.container(horizontal=True):
        if zones_only:
            download(f"{label}, zones only", f"{stage}-public.zip", partial(zipped, bundled), primary=True)
            private = _to_publish(comparison, _files(comparison))
            download("Private: with every home", f"{stage}-private.zip", partial(zipped, private))
        else:
            download(label, f"{stage}.zip", partial(zipped, {**bundled, **(more or {})}), primary=True)
        if (single := st.popover("Single files", key=f"single-{stage}", on_change="rerun")).open:
            with single:
                # A commitment's fair map is only an example, which nobody should mistake for the map on show.
                _one_by_one(bundled if comparison.is_example else files, stage)
    if zones_only:
        st.caption("Publish only the first. The private one is for the auditor, and the real draw needs it.")


def _to_publish(comparison: Comparison, files: Makers) -> Makers:
    wanted = [outputs.SUMMARY, *comparison.base.files(), *TO_PUBLISH, *(() if comparison.is_example else OF_A_RESULT)]
    return {name: files[name] for name in wanted if name in files}


def one_map_row(shown: Comparison, overlay: Overlay, zones_only: bool) -> None:
    """Files of the map on show, each with its number in its name."""
    number, files = shown.fair_number, _files(shown, overlay, zones_only)
    with st.container(horizontal=True):
        for name, (label, saved_as) in OF_ONE_MAP.items():
            if name in files:
                offer = _make_then_download if name == "blocks.csv" else download
                offer(label, f"map-{number}-{saved_as}", files[name], "shown")


def _files(comparison: Comparison, overlay: Overlay | None = None, zones_only: bool = False) -> Makers:
    summary = cache(partial(outputs.summary_of, comparison))
    makers = partial(outputs.makers, comparison, summary=summary, overlay=overlay, zones_only=zones_only)
    formats = ALL_FORMATS if comparison.units.source.census_ids else FORMATS
    return makers(formats) | {"tables.zip": partial(zipped, makers(["csv"]))}


def _one_by_one(files: Makers, key: str = "") -> None:
    unlabeled = [name for name in files if name not in LABELS and (name in TO_PUBLISH or not name.endswith(".csv"))]
    for name in [*(name for name in LABELS if name in files), *unlabeled]:
        offer = _make_then_download if name == "blocks.csv" else download
        offer(LABELS.get(name, name), name, files[name], key)


def _make_then_download(label: str, name: str, make: Callable[[], bytes], key: str) -> None:
    """For a file that can be refused, as when the Bureau's list is out of reach. A download button cannot say why."""
    if not st.button(label, key=f"make-{key}{name}", icon=":material/build:"):
        return
    try:
        content = make()
    except InputError as error:
        text.refuse(error)
    else:
        download(f"Save {name}", name, lambda: content, key, primary=True)
