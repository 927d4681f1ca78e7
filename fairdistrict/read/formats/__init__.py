"""Bytes to a table.

Each format is a ``Format`` beside its relatives, and a line in ``known.py``. ``files.py`` is the way in.

GDAL picks a driver by a file's content, and some drivers follow paths and addresses. So no text format ever reaches
it, and the binary ones only as checked copies, alone in a temporary folder.
"""
