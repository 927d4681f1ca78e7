"""The residents' report: one page that needs no server, in which anyone finds their place and checks the draw."""

from base64 import b64encode
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
from jinja2 import Environment, StrictUndefined

from fairdistrict.export.editions import Edition, districts_of
from fairdistrict.export.lottery_payload import lottery_payload
from fairdistrict.export.payload import (
    deck_payload,
    frame_payload,
    geocoder_url,
    geometry_payload,
    map_script,
    map_style,
    streets_payload,
    web_files,
)
from fairdistrict.present import narrative, overlays, residents
from fairdistrict.present.caveats import too_small_note
from fairdistrict.present.display import for_reading, shown
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.seal import announced_key, for_the_page

REPORT_SCRIPTS = ("fingerprints", "checks", "lottery", "answer", "page")


def to_report(edition: Edition, summary: Mapping[str, Any]) -> bytes:
    """report.html, for an edition and its summary.json. Where homes are private, blurred squares stand in for them."""
    comparison, words = edition.comparison, edition.words(summary)
    titles = {"districts": "Zones"} if edition.is_private else overlays.overlay_titles(comparison, with_moves=True)
    template = Environment(autoescape=True, undefined=StrictUndefined).from_string(web_files("report/report.html"))
    page = template.render(
        words=words,
        overlays=titles,
        explanations=residents.EXPLANATIONS,
        fixed_title=residents.beside_title(comparison),
        fair_called=narrative.fair_called(comparison),
        shown=comparison.shown,
        summary=summary,
        announced=announced_key(summary),
        is_slate=comparison.slate is not None,
        drawn=summary["slate"]["drawn"] if comparison.slate else None,
        tables=report_tables(edition),
        record=_record(comparison, summary) | {"blurring": words.blurring},
        packed=_packed(edition, list(titles)),
        style=f"{map_style()}\n{web_files('report/report.css')}",
        script=map_script() + web_files(*(f"report/{name}.js" for name in REPORT_SCRIPTS)),
    )
    return page.encode()


def _record(comparison: Comparison, summary: Mapping[str, Any]) -> dict[str, Any]:
    """What the page checks itself against. It reads the fingerprint and the drawn number from its own text."""
    return {
        "isResult": not comparison.is_example,
        "seed": comparison.settings.seed,
        "pick": comparison.settings.pick,
        "planHash": summary["plan_sha256"],
        "baseHash": summary["base_sha256"],
        **for_the_page(summary),
    }


def _packed(edition: Edition, names: list[str]) -> dict[str, Any]:
    """``names`` are those of the overlays, of which the districts come first."""
    comparison, districts = edition.comparison, districts_of(edition)
    frames, trips = {"districts": districts}, comparison.base.trips
    for name in names[1:]:
        start = overlays.telling_unit(comparison)
        frames[name] = overlays.named_overlay(comparison, name, start, fixed=overlays.beside(comparison))
    return {
        "shared": [_as_text(payload.content) for payload in (deck_payload(), geometry_payload(districts.units))],
        "frames": {name: _as_text(frame_payload(overlay)) for name, overlay in frames.items()},
        "lottery": _as_text(lottery_payload(edition, districts)),
        "streets": _as_text(streets_payload(trips.streets, districts.units)) if trips and trips.streets else None,
        "geocoder": geocoder_url(),
    }


def _as_text(content: bytes) -> str:
    return b64encode(content).decode()


@dataclass(frozen=True)
class ReportTable:
    title: str
    headings: list[str]
    rows: list[tuple[list[str], list[int]]]
    """Each row's cells, and its rank in each column. Texts such as "under 1%" could not be sorted."""
    note: str = ""
    id: str = ""


def report_tables(edition: Edition) -> Iterator[ReportTable]:
    comparison = edition.comparison
    plural = comparison.communities.grouping.plural.capitalize()
    example = "The fair plan here is only an example." if comparison.is_example and not comparison.shown else ""
    wanted = {
        "slate": ("Every map, with its scores", "Tap a map’s number to see it, or a heading to sort."),
        "scores": ("Scores of the plans", example),
        "audit_splits": (f"{plural} that the audited plan splits", ""),
        "sites": ("Sites", example),
        "districts": ("Districts", example),
        "communities": (plural, " ".join(too_small_note(comparison))),
    }
    for name in [name for name in wanted if name in edition.table_names]:
        values = edition.table(name)
        values = values[sorted(values.columns, key=lambda column: column == "plan_sha256")]
        text, ranks = for_reading(values, comparison), shown(values, comparison)[0].apply(_ranks)
        rows = list(zip(text.to_numpy().tolist(), ranks.to_numpy().tolist(), strict=True))
        title, note = wanted[name]
        yield ReportTable(title, list(text.columns), rows, note, "table-of-maps" if name == "slate" else "")


def _ranks(column: pd.Series) -> pd.Series:
    """A plan's own labels are texts, and those that are numbers should still sort as numbers."""
    numbers = pd.to_numeric(column, errors="coerce")
    values = numbers if numbers.count() == column.count() else column.astype("str").str.casefold()
    return values.rank(method="dense", na_option="bottom").astype(int)
