"""Excel 97–2003 workbooks."""

from fairdistrict.read.formats.content import Format
from fairdistrict.read.formats.sheets import calamine_rows

MAGIC = b"\xd0\xcf\x11\xe0"

FORMAT = Format((".xls",), lambda content: content.data.startswith(MAGIC), calamine_rows, has_layers=True)
