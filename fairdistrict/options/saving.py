"""The options that say what to write: the keywords of ``Study.save``."""

from fairdistrict.errors import InputError
from fairdistrict.options.checks import several
from fairdistrict.options.option import Option

FORMATS = ("csv", "geojson", "gpkg", "shp", "png", "pdf", "html", "xlsx")
"""Those that any result can be saved as."""
BY_BLOCK = "blocks"
ALL_FORMATS = (*FORMATS, BY_BLOCK)
DEFAULT_FORMATS = ("csv", "geojson", "png", "html")


def checked_formats(formats: object) -> list[str]:
    chosen = DEFAULT_FORMATS if formats is None else several(formats)
    unknown = [name for name in chosen if name not in ALL_FORMATS]
    if unknown:
        raise InputError(f"There is no format {unknown[0]!r}. Choose among: {', '.join(ALL_FORMATS)}.")
    return list(dict.fromkeys(chosen))


SAVE_DEFAULTS = (
    Option(
        "zones_only",
        "For students' homes: write no unit's id, location or row, but only blurred zones, totals and the hashes.",
        kind=bool,
    ),
    Option(
        "blocks",
        "Also write the plan by 2020 Census block, from this list of blocks. "
        "The format blocks does so from the Census Bureau's list.",
        "FILE",
        python_type="path",
    ),
)
"""Those that ``compare`` and ``audit`` take too, so that they can be refused before any long work."""

SAVING = (
    Option(
        "format",
        f"What to write: {', '.join(ALL_FORMATS)}. By default {', '.join(DEFAULT_FORMATS)}.",
        "NAME",
        repeatable=True,
    ),
    *SAVE_DEFAULTS,
)
