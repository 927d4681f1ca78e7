"""GeoJSON, whole or with a feature on each line. Dave's Redistricting and Districtr both export it."""

from collections.abc import Mapping, Sequence
from typing import Any

from pyproj import CRS

from fairdistrict.errors import InputError
from fairdistrict.read.crs import WGS84, parse_crs
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.frames import records_frame
from fairdistrict.read.geometry import from_geojson
from fairdistrict.read.table import Table


def recognizes(content: Content) -> bool:
    first = content.document[0] if isinstance(content.document, list) and content.document else content.document
    return isinstance(first, dict) and first.get("type") in ("FeatureCollection", "Feature")


def read(content: Content) -> Table:
    documents = content.document if isinstance(content.document, list) else [content.document]
    features = [
        feature
        for document in documents
        for feature in (document["features"] if document["type"] == "FeatureCollection" else [document])
    ]
    warn_if_first_page(content)
    return features_table(content.name, features, declared_crs(content) or WGS84)


def features_table(name: str, features: Sequence[Mapping[str, Any]], crs: CRS | None) -> Table:
    frame = records_frame(name, [feature.get("properties") or {} for feature in features])
    if "id" not in frame and features and all("id" in feature for feature in features):
        frame["feature id"] = [feature["id"] for feature in features]
    return Table.of_features(name, frame, from_geojson([feature.get("geometry") for feature in features]), crs)


def declared_crs(content: Content) -> CRS | None:
    declared = content.member("crs")
    if not (declared and content.opening.own_crs):
        return None
    if declared.get("type") != "name":
        raise InputError(f"{content.name} links to its CRS, and links are never followed. Give the CRS with --crs.")
    return parse_crs(declared["properties"]["name"])


def warn_if_first_page(content: Content) -> None:
    """An ArcGIS server stops at a number of features, and says so only by this mark."""
    properties = content.member("properties")
    in_properties = isinstance(properties, dict) and properties.get("exceededTransferLimit")
    if in_properties or content.member("exceededTransferLimit"):
        content.warnings.append(
            f"{content.name} is INCOMPLETE: the server that wrote it stopped at its limit on features. "
            "Download the whole layer instead."
        )


FORMAT = Format((".geojson", ".geojsonl", ".json"), recognizes, read)
