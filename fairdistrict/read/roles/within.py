"""Which of an input's rows lie in a named area, or inside a file's polygons.

A county is known from a unit's id, and a block's city or school district from the Census Bureau's own list, so those
answers are exact. Any other unit belongs where its point lies, and is kept or left out whole.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from fairdistrict.cluster.arrays import Bools, Floats
from fairdistrict.errors import InputError, counted
from fairdistrict.geo.shapes import Shapes, areas_only
from fairdistrict.geo.units import Units
from fairdistrict.read import census
from fairdistrict.read.formats.files import read_table
from fairdistrict.read.options import NO_COLUMN, ReadOptions
from fairdistrict.read.roles.ids import row_ids
from fairdistrict.read.roles.joins import scratch_copy
from fairdistrict.read.roles.locations import Locations, has_shapes, locate, polygon_rows
from fairdistrict.read.roles.side_files import NotAFile, SideFile
from fairdistrict.read.sources import areas
from fairdistrict.read.sources.areas import Area
from fairdistrict.read.sources.blocks import block_areas
from fairdistrict.read.table import Table


@dataclass(frozen=True)
class Polygons:
    name: str
    outline: shapely.Geometry
    warnings: tuple[str, ...]


Region = Area | Polygons


@dataclass(frozen=True)
class Selection:
    region: Region
    kept: Bools
    lon: Floats
    lat: Floats
    """Of all the rows, kept or not."""
    warnings: tuple[str, ...]

    def dress(self, units: Units) -> Units:
        """The kept units, with the land and the labels of their own area in place of the whole input's."""
        source = units.source
        west, east, south, north = units.lon.min(), units.lon.max(), units.lat.min(), units.lat.max()
        landmarks = tuple(mark for mark in source.landmarks if west <= mark[1] <= east and south <= mark[2] <= north)
        outline = None
        if source.outline is not None and units.polygons is None and east - west < 180:
            own = self.region.outline or self._nearest_land(source.outline)
            land = areas_only(shapely.intersection(source.outline, own))
            outline = land[~shapely.is_empty(land)] if shapely.area(land).any() else None
        return replace(units, source=replace(source, outline=outline, landmarks=landmarks))

    def _nearest_land(self, outline: Shapes) -> shapely.Geometry:
        """All that is nearer to a kept unit than to any other: a stand-in for a county's border."""
        points, first = np.unique(np.column_stack([self.lon, self.lat]), axis=0, return_index=True)
        frame = shapely.box(*shapely.total_bounds(outline))
        if len(points) < 2:
            return frame
        cells = shapely.voronoi_polygons(shapely.multipoints(points), extend_to=frame, ordered=True)
        return shapely.union_all(shapely.make_valid(shapely.get_parts(cells)[self.kept[first]]))


def is_file_name(text: str) -> bool:
    """Whether text is a file's name and not an area's: "city.shp" is, and "St.Louis" is not."""
    if isinstance(text, NotAFile):
        return False
    has_suffix = re.search(r"\.([a-z][a-z0-9]+|[A-Z]{3,})$", text) and not re.match(r"(?i)(st|mt|ft)\.", text)
    return bool(has_suffix) or (len(text) < 255 and Path(text).is_file())


def find_region(within: SideFile, states: set[str]) -> Region:
    """What --within stands for. ``states`` are those that the input is known to lie in."""
    wanted = within.source
    if not isinstance(wanted, str) or is_file_name(wanted):
        with within.explaining():
            return _polygons(within)
    name, state = areas.split_off_state(wanted)
    if not states:
        raise InputError(
            f"--within {wanted!r} is no file, and a name works only for a ready-made data set or for units with Census "
            "ids. Give --within a file of polygons."
        )
    if state is not None and state not in states:
        raise InputError(f"No unit lies in the state of {wanted!r}. Use a data set of that state.")
    if state is None and len(states) > 1:
        raise InputError(f'The units lie in several states. Name one, as in --within "{wanted}, MD".')
    return areas.find_area(name, state or min(states))


def _polygons(choice: SideFile) -> Polygons:
    table = read_table(choice.source, choice.opening)
    is_polygon = polygon_rows(table) if has_shapes(table) else np.zeros(1, bool)
    if not is_polygon.any():
        raise InputError(f"{table.name} holds no polygons. Give --within a file of areas, such as a GeoJSON.")
    if not is_polygon.all():
        table.warnings.append(f"Only the polygons of {table.name} were used, and not {table.where(~is_polygon)}.")
    polygons = locate(table.take(is_polygon), ReadOptions(lon=NO_COLUMN, lat=NO_COLUMN, crs=choice.crs)).polygons
    return Polygons(table.name, shapely.union_all(polygons), tuple(map(choice.in_own_terms, table.warnings)))


def select(table: Table, options: ReadOptions, within: SideFile | Region, counties: pd.Series | None) -> Selection:
    """The rows that lie in a region. ``counties`` are the rows' county codes, if their ids do not hold them."""
    located = locate(scratch_copy(table), options)
    ids = row_ids(table, options)
    are_whole = counties is None  # A ZIP area can straddle counties, and a unit with a Census id cannot.
    if counties is None and ids is not None:
        counties = census.county_codes(ids)
    region = find_region(within, _states(counties, located)) if isinstance(within, SideFile) else within

    warnings = list(region.warnings) if isinstance(region, Polygons) else []
    if isinstance(region, Area) and region.kind is areas.COUNTY:
        assert counties is not None
        kept = (counties == region.code).to_numpy(bool)
        how = "" if are_whole else "most of whose people live in"
    elif isinstance(region, Area) and (listed := _listed_blocks(region, table, ids)) is not None:
        kept, how = listed, ""
    else:
        kept, how = _inside(region.outline, located), "whose points lie in"
    if not kept.any():
        raise InputError(
            f"No unit of {table.name} lies in {region.name}. Check that it covers the same area, or use smaller units."
        )
    if how:
        warnings.append(
            f"Kept {counted(int(kept.sum()), 'unit')} of {len(kept):,}: those {how} {region.name}. A unit that "
            "straddles its border is kept or left out whole."
        )
    return Selection(region, kept, located.lon, located.lat, tuple(warnings))


def _states(counties: pd.Series | None, located: Locations) -> set[str]:
    if counties is None:
        return set()
    are_real = census.lie_in_their_states(counties, located.lon, located.lat)
    return set(counties.str[:2]) if are_real else set()


def _listed_blocks(area: Area, table: Table, ids: pd.Series | None) -> Bools | None:
    """Which units the Bureau lists in an area, if the units are its blocks."""
    if ids is None or census.census_year(str(ids.name), table.frame.columns, table.name) not in (None, 2020):
        return None  # The Bureau's list is of 2020's blocks, and an earlier census used the same ids for other places.
    blocks = census.bare_ids(ids)
    if not blocks.str.fullmatch(r"\d{14,15}").all():
        return None
    codes = block_areas(area.code[:2], area.kind.blocks)
    blocks = blocks.str.zfill(census.BLOCK)
    if codes is None:
        return None
    # A township's code is distinct only within its county.
    above = codes.index.str[: census.COUNTY if area.kind is areas.TOWNSHIP else 2]
    return blocks.isin(codes.index[above + codes.str.zfill(5) == area.code]).to_numpy(bool)


def _inside(outline: shapely.Geometry, located: Locations) -> Bools:
    shapely.prepare(outline)
    # An outline that crosses the 180th meridian has longitudes past it.
    turns = [shapely.intersects_xy(outline, located.lon + turn, located.lat) for turn in (0, -360, 360)]
    return np.logical_or.reduce(turns)
