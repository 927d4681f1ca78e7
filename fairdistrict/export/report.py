"""One self-contained page, with interactive maps and the tables, that opens offline."""

from base64 import b64encode
from collections.abc import Mapping
from typing import Any

import pandas as pd
from jinja2 import Environment, StrictUndefined

from fairdistrict.export.payload import deck_payload, frame_payload, geometry_payload, map_script, map_style, web_files
from fairdistrict.present import narrative, overlays, story
from fairdistrict.present.display import for_reading
from fairdistrict.study import site_tables, tables
from fairdistrict.study.audit import unusual_splits
from fairdistrict.study.comparison import Comparison


def to_report(comparison: Comparison, summary: Mapping[str, Any]) -> bytes:
    start = overlays.telling_unit(comparison)
    frames = {
        title: frame_payload(overlays.named_overlay(comparison, name, start))
        for name, title in overlays.overlay_titles(comparison).items()
    }
    plural = comparison.communities.grouping.plural.capitalize()
    listed: dict[str, pd.DataFrame] = {}
    if comparison.given:
        listed[f"{plural} that the audited plan splits"] = unusual_splits(comparison)
    if comparison.settings.sites:
        listed["Sites"] = site_tables.sites_table(comparison)
    listed |= {"Districts": tables.districts_table(comparison), plural: tables.communities_table(comparison)}
    template = Environment(autoescape=True, undefined=StrictUndefined).from_string(web_files("report/report.html"))
    return template.render(
        source=comparison.units.source,
        settings=narrative.describe(comparison.settings),
        sentences=[*story.stage_sentences(comparison), *story.findings(comparison)],
        fixed_name=comparison.fixed_name.capitalize(),
        figures=narrative.figures(comparison),
        notes=[*summary["warnings"], *narrative.fine_print(comparison)],
        tables={title: for_reading(table, comparison) for title, table in listed.items()},
        summary=summary,
        style=map_style(),
        script=map_script(),
        shared=[
            b64encode(payload.content).decode() for payload in (deck_payload(), geometry_payload(comparison.units))
        ],
        frames={title: b64encode(frame).decode() for title, frame in frames.items()},
    ).encode()
