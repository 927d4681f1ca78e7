"""The library's front door. The command calls these same functions."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from fairdistrict.api.loading import load
from fairdistrict.caching import cached_property
from fairdistrict.errors import FairDistrictWarning, InputError, listing, warn
from fairdistrict.export import outputs
from fairdistrict.export.folder import write_all
from fairdistrict.geo.units import Units
from fairdistrict.limits import MAX_K
from fairdistrict.methods.settings import BALANCED, DEFAULT_DRAWS, Settings
from fairdistrict.present.narrative import caveats
from fairdistrict.read.formats.files import File
from fairdistrict.read.load import read_units
from fairdistrict.read.options import ReadOptions
from fairdistrict.read.roles.plans import read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.sites import read_sites
from fairdistrict.study import tables, tradeoff
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.record import summary_of
from fairdistrict.study.replay import replay
from fairdistrict.study.workbench import Workbench

__all__ = [
    "FairDistrictWarning",
    "ReadOptions",
    "Study",
    "audit",
    "compare",
    "fairest_psi",
    "load",
    "read_units",
    "replay",
    "smallest_psi",
    "vary_k",
    "vary_psi",
]


class Study:
    """The classic plan, one draw and the lottery's odds. Each table is computed when it is first used.

    The tables have the columns of the CSV files of the same names.
    """

    def __init__(self, bench: Workbench, comparison: Comparison) -> None:
        self._bench, self._comparison = bench, comparison

    @cached_property
    def units(self) -> pd.DataFrame:
        return tables.units_table(self._comparison)

    @cached_property
    def pairs(self) -> pd.DataFrame:
        return tables.pairs_table(self._comparison)

    @cached_property
    def communities(self) -> pd.DataFrame:
        return tables.communities_table(self._comparison)

    @cached_property
    def pieces(self) -> pd.DataFrame:
        return tables.pieces_table(self._comparison)

    @cached_property
    def districts(self) -> pd.DataFrame:
        return tables.districts_table(self._comparison)

    @cached_property
    def sites(self) -> pd.DataFrame | None:
        return tables.sites_table(self._comparison) if self._comparison.settings.sites else None

    @cached_property
    def site_chances(self) -> pd.DataFrame | None:
        return tables.site_chances_table(self._comparison) if self._comparison.settings.sites else None

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return summary_of(self._comparison)

    def from_unit(self, unit_id: str) -> pd.DataFrame:
        """Every unit's distance from this one, its chance of being separated from it, and the bound."""
        if (row := self._comparison.units.row_of(str(unit_id))) is None:
            raise InputError(f"There is no unit {unit_id!r}. Ids look like {listing(self._comparison.units.ids, 3)}.")
        return tables.from_unit_table(self._comparison, row)

    def lower_bound(self) -> float:
        """Kilometers below which no plan of k districts, centered on inhabited units, has its largest radius."""
        return self._bench.lower_bound(self._comparison.settings)

    def save(self, folder: str | PathLike[str], formats: Iterable[str] | str | None = None) -> list[Path]:
        """Write summary.json and the files of these formats (by default csv, geojson, png and html), all or none."""
        folder, formats = Path(folder).expanduser(), outputs.checked_formats(formats)
        summary = self.summary | {"settings": self.summary["settings"] | {"format": formats}}
        files = outputs.makers(self._comparison, formats, lambda: summary)
        left_over = _from_another_run(folder, summary, self._comparison, files)
        written = write_all(folder, files)
        if left_over:
            warn(
                [
                    f"These files in {folder} are from an earlier run, and were left as they were: "
                    f"{listing(left_over, 20)}."
                ]
            )
        return written


def compare(
    units: Units | File,
    k: int | None = None,
    *,
    psi: float | None = None,
    delta_km: float | None = None,
    method: str = "carve",
    solver: str = "best",
    seed: str | int = "0",
    draws: int = DEFAULT_DRAWS,
    sites: File | None = None,
    sites_column: str | None = None,
    sites_layer: str | None = None,
    sites_crs: str | None = None,
    tally: Sequence[str] | str = (),
) -> Study:
    """Draw k classic districts, or one for each of the fixed ``sites``, and one draw of the lottery round them.

    ``psi`` (by default 1/4) or ``delta_km`` sets the lottery's scale. ``draws`` stand behind sampled figures.

    >>> study = compare(load("zip:ri"), k=4, psi=0.25, seed="2026-11-03")
    >>> bool((study.pairs.probability <= study.pairs.bound).all())
    True
    """
    fixed = None if sites is None else read_sites(SideFile("sites", sites, sites_column, sites_layer, sites_crs))
    if k is None:
        if fixed is None:
            raise InputError("Give the number of districts with -k, or a file of fixed centers with --sites.")
        k = len(fixed)
    settings = Settings(k, psi, delta_km, method, solver, _seed(seed), draws, fixed, _columns(tally))
    bench = Workbench(units if isinstance(units, Units) else load(units))
    warn(caveats(comparison := bench.compare(settings)))
    return Study(bench, comparison)


def audit(
    units: Units | File,
    plan: File,
    *,
    plan_column: str | None = None,
    plan_layer: str | None = None,
    plan_crs: str | None = None,
    psi: float | None = None,
    delta_km: float | None = None,
    method: str = BALANCED,
    solver: str = "best",
    seed: str | int = "0",
    draws: int = DEFAULT_DRAWS,
    tally: Sequence[str] | str = (),
) -> Study:
    """Put a plan (a column, polygons or an assignment file) beside the lottery with the same k, by default at ψ = 1."""
    psi = 1.0 if psi is None and delta_km is None else psi
    settings = Settings(1, psi, delta_km, method, solver, _seed(seed), draws, None, _columns(tally))
    bench = Workbench(units if isinstance(units, Units) else load(units))
    given = read_plan(bench.units, SideFile("plan", plan, plan_column, plan_layer, plan_crs))
    warn(caveats(comparison := bench.compare(replace(settings, k=given.plan.k), given)))
    return Study(bench, comparison)


def vary_psi(study: Study) -> pd.DataFrame:
    """Radius, districts drawn, population spread and fairness: for the classic plan, then for each ψ of the slider."""
    settings = study._comparison.settings
    return tradeoff.table(list(tradeoff.along_psi(study._bench, settings, [settings.method])))


def vary_k(study: Study, ks: Sequence[int] | None = None) -> pd.DataFrame:
    """The same measures, for the classic plan and the lottery, at each k: by default from half to twice the study's."""
    settings = study._comparison.settings
    ks = tradeoff.nearby_ks(settings.k, min(MAX_K, len(study._bench.units.places))) if ks is None else list(ks)
    return tradeoff.table(list(tradeoff.along_k(study._bench, settings, ks)))


def fairest_psi(study: Study, radius_km: float) -> float | None:
    """The slider's fairest ψ whose largest radius, averaged over sampled draws, is within budget; None if none is."""
    return tradeoff.fairest_within(study._bench, study._comparison.settings, radius_km)


def smallest_psi(study: Study, community: str, probability: float) -> float | None:
    """The slider's smallest ψ that keeps a community whole with this probability; None if none does."""
    names = list(study._comparison.communities.names)
    if community not in names:
        raise InputError(f"There is no community {community!r}. Choose among: {listing(names)}.")
    return tradeoff.smallest_keeping_whole(
        study._bench, study._comparison.settings, names.index(community), probability
    )


def _seed(seed: Any) -> Any:
    return str(seed) if isinstance(seed, Integral) else seed


def _columns(tally: Sequence[str] | str) -> tuple[str, ...]:
    return (tally,) if isinstance(tally, str) else tuple(tally)


def _from_another_run(folder: Path, summary: dict[str, Any], comparison: Comparison, new: Iterable[str]) -> list[str]:
    """Result files in the folder that this save will not replace, unless they are of this very plan."""
    try:
        earlier = json.loads((folder / outputs.SUMMARY).read_bytes())
        if all(earlier[key] == summary[key] for key in ("base_sha256", "plan_sha256")):
            return []
    except (OSError, ValueError, LookupError, TypeError):
        pass
    known = {*outputs.makers(comparison, outputs.FORMATS, dict), *outputs.OCCASIONAL_FILES}
    return sorted(name for name in known - set(new) if (folder / name).exists())
