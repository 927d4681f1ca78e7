"""The result of a comparison, as the library hands it out."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from fairdistrict.api.saving import Saving
from fairdistrict.caching import cached_property
from fairdistrict.errors import InputError, listing, warn
from fairdistrict.export import outputs
from fairdistrict.export.folder import write_all
from fairdistrict.export.gis import blocks_table
from fairdistrict.methods.slate.maps_file import maps_table
from fairdistrict.options.saving import BY_BLOCK, checked_formats
from fairdistrict.present.zones_only import notes_on_saving, notes_on_saving_in_full
from fairdistrict.read.formats.files import File
from fairdistrict.read.roles.nesting import blocks_of
from fairdistrict.read.sources.blocks import census_counties
from fairdistrict.study.catalog import tables_of
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.tables import from_unit_table
from fairdistrict.study.workbench import Workbench


def _table(name: str, holds: str) -> "cached_property[Any]":
    """A property for one of the catalog's tables."""

    def make(study: "Study") -> pd.DataFrame | None:
        table = tables_of(study._comparison).get(name)
        return table.make(study._comparison) if table else None

    make.__name__, make.__doc__ = name, f"{holds} It has the columns of ``{name}.csv``."
    return cached_property(make)


class Study:
    """The classic plan, one draw and the lottery's odds. Made by :func:`compare`, :func:`audit` or :func:`draw`.

    Each table is a DataFrame with the columns of the CSV file of the same name, computed when it is first used.
    One that does not apply, such as ``sites`` without sites, is None. Do not call the class itself.

    Examples
    --------
    >>> from fairdistrict import compare
    >>> study = compare("zip:ri", k=4)
    >>> study.summary["stage"], len(study.districts), study.sites
    ('commitment', 8, None)
    """

    units = _table("units", "A row a unit, with its districts and its risk of separation.")
    assignment = _table("assignment", "The fair plan: a row a unit.")
    pairs = _table(
        "pairs",
        "A row for each pair of inhabited neighbors, with its chance of separation. Where units share a place, each "
        "is paired with the first unit of that place and of each neighboring place.",
    )
    communities = _table("communities", "A row a community, with its chance of a split.")
    pieces = _table("pieces", "Each community's chance of more than so many pieces. It is sampled, except for a slate.")
    districts = _table("districts", "A row for each district of each plan, empty ones too.")
    scores = _table("scores", "A row a plan, with its scores.")
    slate = _table("slate", "With a slate, a row a map, struck ones too.")
    rules = _table("rules", "With a slate, each limit of each rule in each map, in today's, and in an audited plan.")
    layers = _table("layers", "With rules that keep communities whole, a row for each community of each layer.")
    sites = _table("sites", "With sites, a row a site.")
    site_chances = _table("site_chances", "With sites, each unit's chance of each site, unless it is below 10⁻⁹.")
    unmatched = _table("unmatched", "In an audit, the units and rows that found no match.")
    audit_splits = _table("audit_splits", "In an audit, the communities that the plan splits.")
    audit_draws = _table("audit_draws", "In an audit, the scores of each draw or map.")
    audit_ranks = _table("audit_ranks", "In an audit, where the plan stands among the draws or maps, by each score.")
    audit_shares = _table(
        "audit_shares", "In an audit with votes or groups, the districts' shares in order, beside the draws'."
    )

    def __init__(self, bench: Workbench, comparison: Comparison, saving: Saving | None = None) -> None:
        self._bench, self._comparison, self._saving = bench, comparison, saving or Saving()

    @cached_property
    def maps(self) -> pd.DataFrame | None:
        """With a slate, what ``maps.csv.gz`` holds: ``id``, then each unit's district in maps "1", "2" and so on."""
        slate = self._comparison.slate
        return maps_table(slate.maps) if slate else None

    @cached_property
    def trips(self) -> pd.DataFrame | None:
        """With sites, each unit's trip to each site, laid out as ``trips.csv.gz`` is."""
        trips = self._comparison.settings.trips
        return trips.table() if trips else None

    @cached_property
    def blocks(self) -> pd.DataFrame | None:
        """With 2020 Census ids, what ``blocks.csv`` holds. Unless a list was given, the Bureau's is downloaded."""
        units = self._comparison.units
        if census_counties(units) is None:
            return None
        return blocks_table(self._comparison.fair, self._saving.blocks or blocks_of(units))

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What ``summary.json`` holds: the settings, the hashes and the headline figures."""
        return outputs.summary_of(self._comparison)

    def from_unit(self, unit_id: str) -> pd.DataFrame:
        """Every unit's distance from one unit, its chance of being separated from it, and the bound.

        Parameters
        ----------
        unit_id : str
            The unit to start from.

        Returns
        -------
        DataFrame
            A row a unit, with the columns of ``pairs.csv``.

        Raises
        ------
        InputError
            If there is no such unit.
        """
        return from_unit_table(self._comparison, self._row_of(unit_id))

    def route(self, unit_id: str, site: str) -> shapely.LineString | None:
        """The way that a unit's trip to a site takes.

        Parameters
        ----------
        unit_id : str
            The unit to start from.
        site : str
            The site's name.

        Returns
        -------
        LineString or None
            In longitude and latitude: along the roads, or straight if none were given. None if the unit cannot reach
            the site, or if the trips came from a table or a stored record.

        Raises
        ------
        InputError
            If there is no such unit or site.
        """
        trips = self._comparison.settings.trips
        if trips is None or site not in trips.sites.names:
            remedy = f"The sites are {listing(trips.sites.names)}." if trips else "Give the sites with --sites."
            raise InputError(f"There is no site {site!r}. {remedy}")
        return trips.route(self._row_of(unit_id), trips.sites.names.index(site))

    def _row_of(self, unit_id: str) -> int:
        units = self._comparison.units
        row = units.row_of(str(unit_id))
        if row is None:
            raise InputError(f"There is no unit {unit_id!r}. Ids look like {listing(units.ids, 3)}.")
        return row

    def lower_bound(self) -> float:
        """Prove a radius that no plan of k districts, centered on inhabited units, goes below.

        It solves linear programs, which take seconds for a state's tracts and can take a minute for more.

        Returns
        -------
        float
            The bound, in km.
        """
        return self._bench.lower_bound(self._comparison.settings)

    def save(
        self,
        folder: str | PathLike[str],
        formats: Iterable[str] | str | None = None,
        *,
        zones_only: bool | None = None,
        blocks: File | None = None,
    ) -> list[Path]:
        """Write ``summary.json``, whatever a replay needs beside it, and the files of some formats: all, or none.

        Parameters
        ----------
        folder : str or path
            It is made if need be. Files of an earlier run that are not replaced stay, with a warning.
        formats : str or list of str, optional
            Among csv, geojson, gpkg, shp, png, pdf, html, xlsx and blocks. By default csv, geojson, png and html.
        zones_only : bool, optional
            For students' homes: write no unit's id, location or row, but only blurred zones, totals and the hashes.
            By default, as was given to :func:`compare` or :func:`audit`. The study's own tables stay complete.
        blocks : path, optional
            A list of 2020 Census blocks, by which the plan is written too. By default, the one given to
            :func:`compare` or :func:`audit`. Without one, the format blocks downloads the Census Bureau's.

        Returns
        -------
        list of Path
            The files written.

        Raises
        ------
        InputError
            If the folder cannot be written to, the homes cannot be hidden, or the units' blocks cannot be known.
        """
        folder, formats = Path(folder).expanduser(), checked_formats(formats)
        saving = self._saving_with(formats, zones_only, blocks)
        if saving.blocks and BY_BLOCK not in formats:
            formats.append(BY_BLOCK)
        summary = self.summary | {"settings": self.summary["settings"] | {"format": formats} | saving.recorded()}
        files = outputs.makers(
            self._comparison, formats, lambda: summary, zones_only=saving.zones_only, blocks=saving.blocks
        )
        stale = outputs.left_over(folder, self._comparison, summary, files)
        written = write_all(folder, files)
        if saving.zones_only:
            warn(notes_on_saving(self._comparison, folder, stale))
            return written
        warn(notes_on_saving_in_full(self._comparison, folder))
        if stale:
            warn(
                [f"These files in {folder} are from an earlier run, and were left as they were: {listing(stale, 20)}."]
            )
        return written

    def _saving_with(self, formats: list[str], zones_only: bool | None, blocks: File | None) -> Saving:
        usual = self._saving
        zones_only = usual.zones_only if zones_only is None else zones_only
        source = blocks or usual.blocks_source or (BY_BLOCK in formats or None)
        if (zones_only, source) == (usual.zones_only, usual.blocks_source):
            return usual
        return Saving.checked(self._comparison.units, self._comparison.settings, zones_only, source)
