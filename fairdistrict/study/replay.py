"""Draws again from a recorded base, without running a solver, and says whether the record holds."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fairdistrict.cluster.clustering import Clustering
from fairdistrict.cluster.partition.balanced import Diagram
from fairdistrict.errors import InputError, listing
from fairdistrict.geo.sites import Sites
from fairdistrict.geo.units import Units
from fairdistrict.methods.bases import BalancedBase, Base, KCenterBase
from fairdistrict.methods.settings import BALANCED, Settings
from fairdistrict.read.formats.files import File
from fairdistrict.read.load import read_units
from fairdistrict.read.options import ReadOptions
from fairdistrict.study.comparison import draw
from fairdistrict.study.record import (
    DECIDING_SETTINGS,
    FORMAT,
    base_sha256,
    plan_figures,
    plan_sha256,
    without_needless_decimals,
)
from fairdistrict.version import __version__


@dataclass(frozen=True)
class Verdict:
    """``differences`` is empty if the record holds. Compare ``base_sha256`` and ``seed`` with what was announced."""

    differences: tuple[str, ...]
    base_sha256: str
    seed: str
    warnings: tuple[str, ...] = ()

    @property
    def same(self) -> bool:
        return not self.differences

    def __bool__(self) -> bool:
        return self.same


def replay(summary: str | PathLike[str] | Mapping[str, Any], source: File | Units) -> Verdict:
    """Check a draw: ``summary`` is a summary.json, and ``source`` the input that it was made from."""
    record = summary if isinstance(summary, Mapping) else _read_record(Path(summary))
    try:
        if record["format"] != FORMAT:
            raise InputError(
                f"The record has format {record['format']!r}, and this release reads {FORMAT}. Upgrade FairDistrict."
            )
        return _check(record, source if isinstance(source, Units) else _read_input(record, source))
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"The record is incomplete or damaged ({type(error).__name__}: {error}). Use the summary.json of a run."
        ) from None


def _read_record(path: Path) -> Any:
    try:
        return without_needless_decimals(json.loads(path.read_bytes()))
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path} as a record: {error}. Use the summary.json of a run.") from None


def _read_input(record: Mapping[str, Any], source: File) -> Units:
    """Read as the run did or, for a copy in another format, by detection."""
    recorded = ReadOptions(**{option.name: record["settings"].get(option.name) for option in fields(ReadOptions)})
    try:
        return read_units(source, recorded)
    except InputError:
        if recorded == ReadOptions():
            raise
        return read_units(source, ReadOptions())


def _check(record: Mapping[str, Any], units: Units) -> Verdict:
    stored, names = record["base"], record["base"]["centers"]
    sites = None
    if "sites" in stored:
        lon, lat = np.array(stored["sites"], float).T
        sites = Sites(tuple(names), tuple(lon), tuple(lat))
    settings = Settings(**{name: record["settings"][name] for name in (*DECIDING_SETTINGS, "seed")}, sites=sites)
    differences, warnings = [], []
    if settings.method == BALANCED and record["version"] != __version__:
        warnings.append(
            f"This balanced draw was made by FairDistrict {record['version']}, and this is {__version__}. "
            f"If the plans differ, replay it with {record['version']}."
        )
    if (committed := base_sha256(record)) != record["base_sha256"]:
        differences.append("The record's base, settings or input hash do not give its base_sha256: one was altered.")
    if record["centers"] != names or len(names) > settings.k:
        differences.append("The record's centers are not those of its base and its k.")
    recorded = record["input"]
    same_totals = np.allclose(
        [len(units), units.population.sum()], [recorded["units"], recorded["population"]], rtol=1e-12
    )
    if units.sha256 != recorded["sha256"] or not same_totals:
        differences.append(
            f"The input differs in its ids, coordinates or populations: it has {len(units):,} units and "
            f"{units.population.sum():,.0f} people, and the record has {recorded['units']:,} and "
            f"{recorded['population']:,.0f}."
        )
    elif not differences:
        differences += _redraw(record, units, settings)
    return Verdict(tuple(differences), committed, settings.seed, tuple(warnings))


def _redraw(record: Mapping[str, Any], units: Units, settings: Settings) -> list[str]:
    stored, differences = record["base"], []
    base: Base
    if settings.method == BALANCED:
        diagram = Diagram(*(np.array(stored[key], float) for key in ("centers_km", "weights_km2", "rms_radii_km")))
        if {diagram.centers.shape, (*diagram.weights.shape, 2), (*diagram.rms_radii.shape, 2)} != {(settings.k, 2)}:
            raise ValueError("its base does not hold k centers")
        base = BalancedBase(units, settings.k, diagram)
    elif settings.sites:
        base = KCenterBase.at_sites(units, settings.sites)
    else:
        rows = [units.row_of(center) for center in stored["centers"]]
        if unknown := [center for center, row in zip(stored["centers"], rows, strict=True) if row is None]:
            return [f"These centers are not units of the input: {listing(unknown)}."]
        base = KCenterBase(units, Clustering.around(units.places.space, units.places.of_unit[np.array(rows)]))
    if isinstance(base, KCenterBase):
        rebuilt = base.record(settings)
        claims = [*stored["radii_km"], stored["delta_km"], record["delta_km"]]
        if not np.allclose(claims, [*rebuilt["radii_km"], rebuilt["delta_km"], rebuilt["delta_km"]], rtol=0, atol=2e-6):
            differences.append("The record's radii or δ do not follow from its centers and settings.")
    fair = draw(base, settings)
    if (redrawn := plan_sha256(fair)) != record["plan_sha256"]:
        differences.append(
            f"The seed {settings.seed!r} draws another plan: its plan_sha256 is {redrawn}, "
            f"and the record has {record['plan_sha256']}."
        )
    for name, plan in (("classic", base.classic), ("fair", fair)):
        differences += [
            f"The {name} plan's {figure} is {value:.6g}, and the record has {record[name][figure]:.6g}."
            for figure, value in plan_figures(plan).items()
            if not np.isclose(value, record[name][figure], rtol=1e-6)
        ]
    return differences
