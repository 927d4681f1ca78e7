"""Lists the options in files.md, from their declarations. mkdocs.yml names this file as a hook."""

from collections.abc import Iterable
from typing import Any

from fairdistrict.cli import LOWER_BOUND
from fairdistrict.cli.flags import full_help
from fairdistrict.options.lottery import PLAN, SLATE_FILES, LotteryChoices
from fairdistrict.options.option import Option, options_of
from fairdistrict.options.reading import READING
from fairdistrict.options.saving import SAVING
from fairdistrict.options.sites import SITE_FILES, SiteChoices

PLACE = "<!-- options -->"
GROUPS = {
    "The lottery": (*options_of(LotteryChoices), LOWER_BOUND),
    "Plans, rules and given maps": (*PLAN, *SLATE_FILES),
    "Sites and trips": (*SITE_FILES, *options_of(SiteChoices)),
    "Reading the input": READING,
    "Writing the results": SAVING,
}


def on_page_markdown(markdown: str, **_: Any) -> str:
    return markdown.replace(PLACE, "\n\n".join(_table(title, options) for title, options in GROUPS.items()))


def _table(title: str, options: Iterable[Option]) -> str:
    rows = [f"| `{_usage(option)}` | {full_help(option)} |" for option in options]
    return "\n".join([f"### {title}", "", "| Option | Meaning |", "|---|---|", *rows])


def _usage(option: Option) -> str:
    return option.flag if option.kind is bool else f"{option.flag} {option.metavar}"
