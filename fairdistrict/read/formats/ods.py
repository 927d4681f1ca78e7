"""OpenDocument spreadsheets, as LibreOffice saves them."""

from fairdistrict.read.formats.content import Content, Format
from fairdistrict.read.formats.sheets import calamine_rows


def recognizes(content: Content) -> bool:
    return content.zips("content.xml") and content.zips("mimetype")


FORMAT = Format((".ods",), recognizes, calamine_rows, has_layers=True, is_zip=True)
