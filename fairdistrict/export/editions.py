"""The two editions of a result: the full one, and the one for students' homes, which has only zones and totals.

Every file is made from an edition. Where it is private, a file may take from its comparison only what the organizer
typed, what follows from who is in which district, and what these methods give.
"""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

import geopandas as gpd
import pandas as pd

from fairdistrict.export.gis import district_features
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.stored_sites import CREDIT_FILE
from fairdistrict.present import overlays, residents
from fairdistrict.present.overlays import Drawn, Overlay
from fairdistrict.present.residents import Words
from fairdistrict.present.zones_only import public_warnings, public_words
from fairdistrict.study.catalog import tables_of
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.tables import plan_table, scores_table
from fairdistrict.study.zones_only import ZonesOnly

Maker = Callable[[], bytes]


class Edition(Protocol):
    comparison: Comparison
    is_private: bool
    drawn: Drawn

    @property
    def table_names(self) -> list[str]: ...

    def table(self, name: str) -> pd.DataFrame: ...

    def plan_table(self, name: str) -> pd.DataFrame: ...

    def scores(self) -> pd.DataFrame:
        """Of every plan, even where a single map's files have no such table."""

    def features(self, plan: str) -> gpd.GeoDataFrame: ...

    def words(self, summary: Mapping[str, Any]) -> Words: ...

    def base_files(self) -> dict[str, Maker]:
        """What a draw or a replay needs beside summary.json."""

    def summary(self, full: Mapping[str, Any]) -> Mapping[str, Any]: ...


class FullEdition:
    is_private = False

    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.drawn: Callable[[Plan], Plan] = overlays.as_it_is

    @property
    def table_names(self) -> list[str]:
        return list(tables_of(self.comparison))

    def table(self, name: str) -> pd.DataFrame:
        return tables_of(self.comparison)[name].make(self.comparison)

    def plan_table(self, name: str) -> pd.DataFrame:
        return plan_table(self.comparison, name)

    def scores(self) -> pd.DataFrame:
        return scores_table(self.comparison)

    def features(self, plan: str) -> gpd.GeoDataFrame:
        return district_features(_labeled(self, plan), self.comparison.plans[plan].shapes)

    def words(self, summary: Mapping[str, Any]) -> Words:
        return residents.words(self.comparison, summary)

    def base_files(self) -> dict[str, Maker]:
        return self.comparison.base.files()

    def summary(self, full: Mapping[str, Any]) -> Mapping[str, Any]:
        return full


class ZonesEdition(ZonesOnly):
    is_private = True

    def __init__(self, comparison: Comparison) -> None:
        super().__init__(comparison)
        self.drawn: Callable[[Plan], Plan] = self.zones.blurred

    def scores(self) -> pd.DataFrame:
        return self.publishable.table(scores_table(self.comparison))

    def features(self, plan: str) -> gpd.GeoDataFrame:
        return district_features(_labeled(self, plan), self.shapes(plan))

    def words(self, summary: Mapping[str, Any]) -> Words:
        return public_words(self, summary)

    def base_files(self) -> dict[str, Maker]:
        return {name: make for name, make in self.comparison.base.files().items() if name == CREDIT_FILE}

    def summary(self, full: Mapping[str, Any]) -> Mapping[str, Any]:
        return self.publishable.record(full, public_warnings(self, len(full["warnings"])))


def districts_of(edition: Edition) -> Overlay:
    """The fair map beside the one that residents know."""
    return overlays.districts(edition.comparison, fixed=overlays.beside(edition.comparison), drawn=edition.drawn)


def _labeled(edition: Edition, plan: str) -> pd.DataFrame:
    """A file of shapes travels far from the folder that would say that its map was not drawn."""
    table, shown = edition.plan_table(plan), edition.comparison.shown
    return table if shown is None else table.assign(label=f"Map {shown} (not drawn)")
