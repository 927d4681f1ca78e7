"""The two editions of a result: the full one, and the one for students' homes, which has only zones and totals."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

import geopandas as gpd
import pandas as pd

from fairdistrict.export.gis import district_features
from fairdistrict.export.report import to_report
from fairdistrict.export.zones_report import to_zones_report
from fairdistrict.methods.stored_sites import CREDIT_FILE
from fairdistrict.present import residents
from fairdistrict.present.overlays import Overlay, beside, districts
from fairdistrict.present.residents import Words
from fairdistrict.present.zones_only import public_warnings
from fairdistrict.study.catalog import tables_of
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.tables import plan_table
from fairdistrict.study.zones_only import ZonesOnly

Maker = Callable[[], bytes]


class Edition(Protocol):
    """The contents from which every file is made."""

    comparison: Comparison

    @property
    def table_names(self) -> list[str]: ...

    def table(self, name: str) -> pd.DataFrame: ...

    def features(self, plan: str) -> gpd.GeoDataFrame: ...

    def words(self, summary: Mapping[str, Any]) -> Words: ...

    def picture(self) -> bytes: ...

    def packet(self, summary: Mapping[str, Any]) -> bytes: ...

    def report(self, summary: Mapping[str, Any]) -> bytes: ...

    def base_files(self) -> dict[str, Maker]:
        """What a draw or a replay needs beside summary.json."""

    def summary(self, full: Mapping[str, Any]) -> Mapping[str, Any]: ...


class FullEdition:
    """The pictures show ``overlay``, or else the districts."""

    def __init__(self, comparison: Comparison, overlay: Overlay | None = None) -> None:
        self.comparison, self.overlay = comparison, overlay

    @property
    def table_names(self) -> list[str]:
        return list(tables_of(self.comparison))

    def table(self, name: str) -> pd.DataFrame:
        return tables_of(self.comparison)[name].make(self.comparison)

    def features(self, plan: str) -> gpd.GeoDataFrame:
        table, shown = plan_table(self.comparison, plan), self.comparison.shown
        if shown is not None:  # A file of shapes travels far from the folder that would explain it.
            table["label"] = f"Map {shown} (not drawn)"
        return district_features(table, self.comparison.plans[plan].shapes)

    def words(self, summary: Mapping[str, Any]) -> Words:
        return residents.words(self.comparison, summary)

    def picture(self) -> bytes:
        from fairdistrict.export.picture import to_picture  # Matplotlib takes a while to import.

        return to_picture(self.comparison, self._pictured)

    def packet(self, summary: Mapping[str, Any]) -> bytes:
        from fairdistrict.export.packet import to_packet

        return to_packet(self.comparison, self._pictured, summary)

    @property
    def _pictured(self) -> Overlay:
        return self.overlay or districts(self.comparison, fixed=beside(self.comparison))

    def report(self, summary: Mapping[str, Any]) -> bytes:
        return to_report(self.comparison, summary)

    def base_files(self) -> dict[str, Maker]:
        return self.comparison.base.files()

    def summary(self, full: Mapping[str, Any]) -> Mapping[str, Any]:
        return full


class ZonesEdition(ZonesOnly):
    def features(self, plan: str) -> gpd.GeoDataFrame:
        return district_features(self.plan_table(plan), self.shapes(plan))

    def words(self, summary: Mapping[str, Any]) -> Words:
        return residents.plainest_words(self.comparison, summary, self.comparison.units)

    def packet(self, summary: Mapping[str, Any]) -> bytes:
        return self.picture("pdf")

    def picture(self, file_format: str = "png") -> bytes:
        from fairdistrict.export.zones_picture import to_zones_picture  # Matplotlib takes a while to import.

        return to_zones_picture(self, file_format)

    def report(self, summary: Mapping[str, Any]) -> bytes:
        return to_zones_report(self, summary)

    def base_files(self) -> dict[str, Maker]:
        return {name: make for name, make in self.comparison.base.files().items() if name == CREDIT_FILE}

    def summary(self, full: Mapping[str, Any]) -> Mapping[str, Any]:
        return self.publishable.record(full, public_warnings(self, len(full["warnings"])))
