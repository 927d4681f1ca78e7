"""The options of fixed sites, such as schools."""

from dataclasses import dataclass

from fairdistrict.options.option import Decides, Option, side_file_options


@dataclass(frozen=True, kw_only=True)
class SiteChoices:
    """Those that are plain values, and so become fields of Settings."""


SITE_FILES = (
    Option("sites", "Fixed centers, such as schools.", "FILE", decides=Decides.BASE, python_type="path"),
    *side_file_options("sites", "the sites' names"),
)
"""Those that name a file or say how to read it."""
