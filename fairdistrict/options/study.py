"""All the options that ``compare`` and ``audit`` share, and so ``run`` and ``audit`` too."""

from collections.abc import Mapping
from typing import Any

from fairdistrict.errors import InputError
from fairdistrict.options.lottery import SLATE_FILES, LotteryChoices
from fairdistrict.options.option import options_of
from fairdistrict.options.sites import SITE_FILES, SiteChoices

CHOICES = (*options_of(LotteryChoices), *options_of(SiteChoices))
"""Plain values, which are fields of Settings and keys of the record."""
STUDY = {option.name: option for option in (*options_of(LotteryChoices), *SLATE_FILES, *SITE_FILES, *CHOICES)}


def is_given(value: Any) -> bool:
    return value is not None and not (isinstance(value, tuple | list) and not value)


def refuse_orphans(values: Mapping[str, Any]) -> None:
    """Refuses an option that was given without the one that it qualifies."""
    for option in STUDY.values():
        if option.needs and is_given(values.get(option.name)) and not is_given(values.get(option.needs)):
            needed = STUDY[option.needs].flag
            raise InputError(f"{option.flag} means nothing without {needed}. Give {needed} too, or leave it out.")
