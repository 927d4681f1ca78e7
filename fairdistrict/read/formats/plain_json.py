"""JSON that is simply a table: a list of records, a list of rows as the Census API sends, or ids with their values."""

import pandas as pd

from fairdistrict.errors import InputError
from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.frames import records_frame
from fairdistrict.read.formats.rows import Rows
from fairdistrict.read.nested import check_cells
from fairdistrict.read.table import Table, check_rows


def read(content: Content) -> Table | Rows:
    name, document = content.name, content.document
    if isinstance(document, list) and all(map(_is_page_of_records, document)):
        document = [record for page in document for record in page]
    check_rows(name, len(document))
    if isinstance(document, list) and all(isinstance(row, dict) for row in document):
        return Table.of_features(name, records_frame(name, document), None, None)
    if isinstance(document, list) and all(isinstance(row, list) for row in document):
        check_cells(name, len(document), max(map(len, document)))
        return Rows(name, document, list(range(1, len(document) + 1)))
    if isinstance(document, dict) and not any(isinstance(value, dict | list) for value in document.values()):
        frame = pd.DataFrame(list(document.items()), columns=["id", "value"], dtype=object)
        return Table.of_features(name, frame, None, None)
    raise InputError(
        f"{name} is JSON, but holds no features, graph, assignment or table. Export it as GeoJSON or CSV; from Dave's "
        "Redistricting, export the block or precinct assignments, or the district shapes."
    )


def _is_page_of_records(item: object) -> bool:
    """As a service that answers a page at a time leaves them."""
    return isinstance(item, list) and all(isinstance(record, dict) for record in item)


FORMAT = Format((".json",), lambda content: content.document is not None, read)
