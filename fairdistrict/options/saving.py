"""The options that say what to write: the keywords of ``Study.save``."""

from fairdistrict.errors import InputError
from fairdistrict.options.checks import several
from fairdistrict.options.option import Option

FORMATS = ("csv", "geojson", "gpkg", "shp", "png", "pdf", "html")
DEFAULT_FORMATS = ("csv", "geojson", "png", "html")


def checked_formats(formats: object) -> list[str]:
    chosen = DEFAULT_FORMATS if formats is None else several(formats)
    unknown = [name for name in chosen if name not in FORMATS]
    if unknown:
        raise InputError(f"There is no format {unknown[0]!r}. Choose among: {', '.join(FORMATS)}.")
    return list(dict.fromkeys(chosen))


SAVING = (
    Option(
        "format",
        f"What to write: {', '.join(FORMATS)}. By default {', '.join(DEFAULT_FORMATS)}.",
        "NAME",
        repeatable=True,
    ),
)
