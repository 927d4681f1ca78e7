"""Download buttons. A file is built when its button is pressed, never before."""

import io
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import streamlit as st

from fairdistrict.export import outputs
from fairdistrict.options.saving import FORMATS
from fairdistrict.present.overlays import Overlay
from fairdistrict.ui.results import tallied
from fairdistrict.ui.visit import Visit

FIRST = {
    "fair.geojson": "Districts (GeoJSON)",
    "assignment.csv": "Assignment (CSV)",
    "map.png": "Both maps (PNG)",
    "report.html": "Report (HTML)",
}
MORE = {
    "classic.geojson": "Classic districts (GeoJSON)",
    "audited.geojson": "Audited districts (GeoJSON)",
    "districts.gpkg": "All plans (GeoPackage)",
    "fair.shp.zip": "Fair districts (shapefile)",
    "classic.shp.zip": "Classic districts (shapefile)",
    "audited.shp.zip": "Audited districts (shapefile)",
    "map.pdf": "Both maps (PDF)",
    "tables.zip": "Every table (zipped CSV)",
    "summary.json": "Record of the draw (JSON)",
}


def download(label: str, name: str, make: Callable[[], bytes]) -> None:
    st.download_button(label, make, name, key=f"download-{name}", on_click="ignore", icon=":material/download:")


def download_row(visit: Visit, overlay: Overlay) -> None:
    """The same files as the command writes, with all the draws even if the page is still estimating."""
    comparison = replace(tallied(visit.comparison), settings=visit.settings, odds=visit.bench.odds(visit.settings))
    summary = partial(outputs.summary_of, comparison)
    makers = outputs.makers(comparison, FORMATS, summary, overlay)
    makers["tables.zip"] = partial(_zipped, outputs.makers(comparison, ["csv"], summary))
    st.subheader("Download", anchor=False)
    with st.container(horizontal=True):
        for name, label in FIRST.items():
            download(label, name, makers[name])
        with st.popover("More formats"):
            for name, label in MORE.items():
                if name in makers:
                    download(label, name, makers[name])


def _zipped(makers: Mapping[str, outputs.Maker]) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, make in makers.items():
            archive.writestr(name, make())
    return packed.getvalue()
