"""Where a table's rows are: longitude and latitude, and polygons if it has them."""

import re
from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS

from fairdistrict.cluster.arrays import Bools, Floats
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.plane import around, middle_longitude
from fairdistrict.geo.shapes import Shapes, areas_only, unwrapped
from fairdistrict.geo.units import DECIMALS
from fairdistrict.read.columns import matching, plain
from fairdistrict.read.crs import WGS84, area_of_use, is_northing_first, lie_in, parse_crs, to_degrees
from fairdistrict.read.geometry import from_well_known
from fairdistrict.read.numbers import read_numbers
from fairdistrict.read.options import NO_COLUMN, ReadOptions
from fairdistrict.read.roles.homes import coordinate_columns, has_only_destinations
from fairdistrict.read.sources.bundled import in_united_states
from fairdistrict.read.table import Table, as_text

POINTS, AREAS, COLLECTION = (0, 4), (3, 6), 7
FAR_DEGREES = 3.0
"""A CRS is often used somewhat beyond its area, as when one UTM zone serves a whole country."""


@dataclass(frozen=True)
class Locations:
    lon: Floats
    lat: Floats
    polygons: Shapes | None
    """Valid, but not yet fitted to each other. Across the 180th meridian, their longitudes run past it."""
    columns: dict[str, str]
    decimal_mark: str | None


def has_shapes(table: Table) -> bool:
    return table.geometry is not None or bool(matching(table.frame.columns, "geometry"))


def polygon_rows(table: Table) -> Bools:
    """Which rows of a table that has shapes are areas."""
    if table.geometry is None:
        _adopt_geometry_column(table, ReadOptions())
    if table.geometry is None:
        return np.zeros(len(table.frame), bool)
    is_area = shapely.get_dimensions(table.geometry) == 2
    # The hull has no area where a polygon has collapsed. A polygon's own is also 0 where it is a figure of eight.
    flat = is_area & (shapely.area(table.geometry) == 0)
    is_area[flat] = shapely.area(shapely.convex_hull(table.geometry[flat])) > 0
    return is_area


def locate(table: Table, options: ReadOptions) -> Locations:
    """Each row's point: from the columns that the user chose, else from its shape, else from columns by name."""
    if table.geometry is None and has_shapes(table):
        _adopt_geometry_column(table, options)
    crs = parse_crs(str(options.crs)) if options.crs is not None else table.crs
    chosen = bool(options.lon or options.lat)
    polygons = None

    if table.geometry is not None and (not chosen or np.isin(shapely.get_type_id(table.geometry), AREAS).any()):
        shapes = _usable_shapes(table)
        vertices, owners = shapely.get_coordinates(shapes, return_index=True)
        degrees = _checked_degrees(table, vertices, owners, crs, options)
        if np.isin(shapely.get_type_id(shapes), POINTS).all():
            return _located(degrees, None, {}, None)
        polygons = _repaired(
            table, unwrapped(shapely.set_coordinates(shapes, degrees), middle_longitude(degrees[:, 0]))
        )
        # The Bureau's internal points lie on land, which a centroid need not.
        official = all(
            plain(next(iter(matching(table.frame.columns, axis)), "")).startswith("intpt") for axis in ("lon", "lat")
        )
        if not chosen and (options.lon == NO_COLUMN or not official):
            middles = shapely.centroid(polygons)
            middles = np.where(shapely.contains(polygons, middles), middles, shapely.point_on_surface(polygons))
            return _located(shapely.get_coordinates(middles), polygons, {}, None)

    return _from_columns(table, options, crs, polygons)


def _from_columns(table: Table, options: ReadOptions, crs: CRS | None, polygons: Shapes | None) -> Locations:
    columns: dict[str, str] = {}
    mark = None
    lon, lat = coordinate_columns(table, options)
    if not (lon and lat):
        _refuse_if_headerless(table)
        raise InputError(
            f"{table.name} has no {'latitude' if lon else 'longitude'} column that is known by its name. "
            f"Choose with --lon and --lat among: {listing(table.frame.columns, 40)}. If it has no locations, add "
            "it to a file of shapes with --join."
        )
    if lon == lat:
        raise InputError(f"{lon!r} cannot be both longitude and latitude. Give --lon and --lat different columns.")
    axes = []
    for role, column in (("lon", lon), ("lat", lat)):
        in_degrees = crs is None or crs.is_geographic or polygons is not None
        values, shown = read_numbers(
            table, column, None if in_degrees else options.decimal, assumed=mark, degrees=in_degrees
        )
        wrong = ~np.isfinite(values)
        if wrong.any():
            raise InputError(
                f"{table.name} has no number for {column!r} in {table.where(wrong, table.frame[column])}. "
                "Fill in the coordinates as decimal numbers, or remove those rows."
            )
        axes.append(values)
        mark, columns[role] = mark or shown, column
    points = np.column_stack(axes)
    # Columns in degrees often sit beside a projected geometry.
    if table.geometry is not None and (polygons is not None or options.crs is None) and np.abs(points).max() <= 360:
        crs = WGS84
    return _located(_checked_degrees(table, points, np.arange(len(points)), crs, options), polygons, columns, mark)


def _refuse_if_headerless(table: Table) -> None:
    """Coordinates in the first row show that it is data. No layout is guessed, since publishers change theirs."""
    if sum(bool(re.fullmatch(r"[+-]?\d+[.,]\d+( \(\d+\))?", column)) for column in table.frame.columns) < 2:
        return
    is_from_nces = table.delimiter == "|" and re.fullmatch(r"\w{6,12}", table.frame.columns[0])
    other_way = " For an NCES geocode file, use the .xlsx that comes with it." if is_from_nces else ""
    raise InputError(
        f"{table.name} has no header row: it starts with data ({listing(table.frame.columns, 3)}). Add a first row "
        f"that names every column, with lon and lat over the coordinates.{other_way}"
    )


def _adopt_geometry_column(table: Table, options: ReadOptions) -> None:
    """Take shapes from a column of WKT or WKB. Beside columns of coordinates, only polygons are worth it."""
    column = matching(table.frame.columns, "geometry")[0]
    cells = table.frame[column]
    if any(isinstance(cell, bytes) for cell in cells[:100]):
        shapes = from_well_known(cells.astype(object).where(cells.notna(), None).to_numpy())
    else:
        text = as_text(cells)
        codes = text.str.extract(r"^SRID=(\d+);")[0].dropna().unique()
        if len(codes) == 1:
            table.crs, text = parse_crs(f"EPSG:{codes[0]}"), text.str.replace(r"^SRID=\d+;", "", regex=True)
        shapes = from_well_known(text.to_numpy(object))
    has_coordinates = options.lon != NO_COLUMN and all(matching(table.frame.columns, axis) for axis in ("lon", "lat"))
    is_roster = options.lon is None and has_only_destinations(table)
    if not has_coordinates or is_roster or np.isin(shapely.get_type_id(shapes), AREAS).any():
        table.geometry, table.frame = shapes, table.frame.drop(columns=column)
    else:
        table.crs = None


def _located(degrees: Floats, polygons: Shapes | None, columns: dict[str, str], mark: str | None) -> Locations:
    lon, lat = around(degrees[:, 0], 0).round(DECIMALS) + 0.0, degrees[:, 1].round(DECIMALS) + 0.0
    return Locations(lon, lat, polygons, columns, mark)


def _usable_shapes(table: Table) -> Shapes:
    assert table.geometry is not None
    shapes = shapely.force_2d(table.geometry)
    missing = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    vertices, owners = shapely.get_coordinates(shapes, return_index=True)
    missing[owners[~np.isfinite(vertices).all(axis=1)]] = True
    if missing.any():
        raise InputError(
            f"{table.name} has no usable geometry in {table.where(missing)}. Give them one, or remove them."
        )
    heights = int(shapely.has_z(table.geometry).sum())
    if heights:
        table.warnings.append(f"Heights (Z values) were dropped from {counted(heights, 'shape')}.")
    kinds = shapely.get_type_id(shapes)
    points = np.isin(kinds, POINTS) & (shapely.get_num_coordinates(shapes) == 1)
    areas = np.isin(kinds, (*AREAS, COLLECTION)) & (shapely.get_dimensions(shapes) == 2)
    odd = ~(points if points.sum() > areas.sum() else areas)
    if odd.any():
        names = [shape.geom_type for shape in shapes]
        raise InputError(
            f"{table.name} must hold only single points or only polygons, but see {table.where(odd, names)}. "
            "Convert or remove those."
        )
    return shapes


def _repaired(table: Table, polygons: Shapes) -> Shapes:
    broken = ~shapely.is_valid(polygons) | (shapely.get_type_id(polygons) == COLLECTION)
    polygons = areas_only(polygons)
    flat = shapely.area(polygons) == 0
    if flat.any():
        raise InputError(f"{table.name} has polygons with no area in {table.where(flat)}. Redraw or remove them.")
    if broken.any():
        table.warnings.append(f"Repaired {counted(int(broken.sum()), 'invalid polygon')}: {table.where(broken)}.")
    return polygons


def _in_area_of_use(table: Table, coordinates: Floats, crs: CRS, as_given: bool) -> tuple[Floats, Bools]:
    """Longitudes and latitudes, from the axes in the order that fits the CRS's area; and which still lie far off."""
    degrees, area = to_degrees(coordinates, crs), area_of_use(crs)
    if area is None:
        return degrees, np.zeros(len(degrees), bool)
    # Surveyors in much of Europe and Asia call the northing X. With such a CRS, a near miss is evidence enough.
    is_doubtful = is_northing_first(crs)
    margin = 0.1 if is_doubtful else FAR_DEGREES
    has_x = any(plain(column).startswith("x") for column in matching(table.frame.columns, "lon")[:1])
    is_outside = lie_in(area, degrees, margin).mean() < 0.5
    if not as_given and (is_outside or (is_doubtful and has_x and table.geometry is None)):
        swapped = to_degrees(coordinates[:, ::-1], crs)
        fits = lie_in(area, swapped, margin).mean() >= 0.9
        if fits and is_outside:
            degrees = swapped
            table.warnings.append(
                f"The axes of {table.name} were swapped, since only with the northing first does it lie in the area "
                f"of use of {crs.name}: at longitude {swapped[0, 0]:.1f}, latitude {swapped[0, 1]:.1f}."
            )
        elif fits:
            table.warnings.append(
                f"In {table.name}, X was read as the easting, although {crs.name} lists the northing first. Check "
                "the map and, if it is mirrored, swap the columns with --lon and --lat."
            )
    # Degrees are good anywhere, whatever their datum was meant for.
    return degrees, ~lie_in(area, degrees, FAR_DEGREES) & crs.is_projected


def _checked_degrees(
    table: Table, coordinates: Floats, owners: np.ndarray, crs: CRS | None, options: ReadOptions
) -> Floats:
    """Longitudes and latitudes, unless the values show that they are something else. ``owners`` are their rows."""

    def rows(wrong: np.ndarray) -> str:
        return table.where(np.bincount(owners, wrong, len(table.frame)) > 0)

    chosen = bool(options.lon or options.lat)
    x, y = np.abs(coordinates).T
    swap = "Swap them with --lon and --lat" + (
        " columns, or export the geometry as x, y." if table.geometry is not None else "."
    )
    if crs is None or crs.is_geographic:
        beyond = (x > 360) | (y > 360)
        if beyond.any():
            raise InputError(
                f"{table.name} has coordinates that are not degrees, such as {coordinates[beyond][0].tolist()}, in "
                f"{rows(beyond)}. If they are projected, name the system with --crs, such as EPSG:2263; else "
                "correct them."
            )
        if (y > 90).any():
            remedy = (
                f"Longitude and latitude look swapped. {swap}"
                if (x[y > 90] <= 90).all()
                else "Correct them, or pass --crs."
            )
            raise InputError(f"{table.name} has latitudes beyond 90° in {rows(y > 90)}. {remedy}")
        if crs is None and table.geometry is not None:
            table.warnings.append(
                f"{table.name} names no CRS, and was read as longitude and latitude. If not, pass --crs."
            )
    elif x.max() <= 180 and y.max() <= 90:
        table.warnings.append(
            f"The coordinates look like degrees, but were read as {crs.name}. If wrong, pass --crs EPSG:4326."
        )
    degrees = coordinates
    if crs is not None:
        # Whoever names the columns gets them as they are, which is also how an old record's file is read again.
        as_given = chosen or None not in (options.id, options.population, options.lon, options.lat)
        degrees, strays = _in_area_of_use(table, coordinates, crs, as_given)
        if strays.any():
            table.warnings.append(
                f"{table.name} lies far outside the area of use of {crs.name} in {rows(strays)}, such as at longitude "
                f"{degrees[strays][0, 0]:.1f}, latitude {degrees[strays][0, 1]:.1f}. Distances may be wrong. Check "
                "--crs, its feet or meters, and whether easting and northing are swapped."
            )
    outside = ~np.isfinite(degrees.sum(axis=1))
    if outside.any():
        raise InputError(f"{table.name} has coordinates outside its CRS in {rows(outside)}. Check them, and --crs.")

    lon, lat = degrees.T
    antarctic = lat < -60
    if antarctic.any():
        if not chosen and in_united_states(lat[antarctic], lon[antarctic]):
            raise InputError(
                f"{table.name} has points in Antarctica that would be in the United States if longitude and "
                f"latitude were swapped: {rows(antarctic)}. {swap}"
            )
        table.warnings.append(f"Some points are south of 60°S: {rows(antarctic)}. Are longitude and latitude swapped?")
    null = (lon == 0) & (lat == 0)
    if null.any() and not null.all() and np.hypot(lon, lat)[~null].min() > 10:
        table.warnings.append(f"Points at exactly 0, 0, far from the rest, are often failed addresses: {rows(null)}.")
    return degrees
