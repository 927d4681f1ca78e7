"""The residents' report: one page that needs no server, in which anyone finds their place and checks the draw."""

from base64 import b64encode
from collections.abc import Mapping
from typing import Any

from jinja2 import Environment, StrictUndefined

from fairdistrict.export.lottery_payload import lottery_payload
from fairdistrict.export.payload import deck_payload, frame_payload, geometry_payload, map_script, map_style, web_files
from fairdistrict.export.report_tables import report_tables
from fairdistrict.present import narrative, overlays, residents, story
from fairdistrict.present.caveats import fine_print
from fairdistrict.present.slate import strike_effects, strikes
from fairdistrict.read.sources.datasets import dataset_title
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.seal import announced_key, for_the_page
from fairdistrict.study.slate import outlook

REPORT_SCRIPTS = ("sha256", "fingerprints", "checks", "lottery", "answer", "page")
NO_SEED_SOURCE = "The commitment names no source for the seed. Ask the organizers how the draw is made."


def to_report(comparison: Comparison, summary: Mapping[str, Any]) -> bytes:
    """report.html, for a comparison and its summary.json."""
    template = Environment(autoescape=True, undefined=StrictUndefined).from_string(web_files("report/report.html"))
    page = template.render(
        **_words(comparison, summary),
        **_strikes(comparison),
        summary=summary,
        announced=announced_key(summary),
        is_slate=comparison.slate is not None,
        drawn=summary["slate"]["drawn"] if comparison.slate else None,
        tables=report_tables(comparison),
        record=_record(comparison, summary),
        packed=_packed(comparison),
        style=f"{map_style()}\n{web_files('report/report.css')}",
        script=map_script() + web_files(*(f"report/{name}.js" for name in REPORT_SCRIPTS)),
    )
    return page.encode()


def _words(comparison: Comparison, summary: Mapping[str, Any]) -> dict[str, Any]:
    told_apart = strikes(comparison) if comparison.slate else []
    no_source = [NO_SEED_SOURCE] if comparison.settings.seed_source is None else []
    return {
        "area": dataset_title(comparison.units.source.name),
        "heading": residents.heading(comparison),
        "opening": residents.opening(comparison),
        "overlays": overlays.overlay_titles(comparison),
        "explanations": residents.EXPLANATIONS,
        "sentences": [sentence for sentence in story.findings(comparison) if sentence not in told_apart],
        "fixed_title": comparison.fixed_name.capitalize(),
        "fair_called": narrative.fair_called(comparison),
        "figures": narrative.figures(comparison),
        "draw_sentences": [*story.stage_sentences(comparison), *no_source],
        "notes": [*summary["warnings"], *fine_print(comparison)],
        "credits": residents.credit_lines(comparison),
        "settings": narrative.describe(comparison.settings),
    }


def _strikes(comparison: Comparison) -> dict[str, Any]:
    """How many maps were struck, in words, and what that did, as a table."""
    slate, effects = comparison.slate, []
    if slate and slate.struck:
        effects = strike_effects(comparison, outlook(comparison.before_strikes), outlook(comparison))
    return {"strikes": strikes(comparison)[0] if slate else "", "strike_effects": effects}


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


def _packed(comparison: Comparison) -> dict[str, Any]:
    # To a resident, today's map says more than the one that would be chosen without a lottery.
    fixed = "current" if comparison.current and not comparison.given else comparison.fixed_name
    start = overlays.telling_unit(comparison)
    frames = {
        name: frame_payload(overlays.named_overlay(comparison, name, start, fixed=fixed))
        for name in overlays.overlay_titles(comparison)
    }
    shared = deck_payload(), geometry_payload(comparison.units)
    return {
        "shared": [_as_text(payload.content) for payload in shared],
        "frames": {name: _as_text(frame) for name, frame in frames.items()},
        "lottery": _as_text(lottery_payload(comparison, fixed)),
    }


def _as_text(content: bytes) -> str:
    return b64encode(content).decode()
