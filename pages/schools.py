"""Which school does each home go to, if none may overflow?"""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fairdistrict.present import school_maps
from fairdistrict.present import schools as words
from fairdistrict.study.schools import Baseline
from fairdistrict.ui import maps, text
from fairdistrict.ui.slate import drawing, rules, school_files
from fairdistrict.ui.slate.page import FIXED, steps
from fairdistrict.ui.slate.schools import SchoolsView
from fairdistrict.ui.slate.shelf import NoSearchWorkbench
from fairdistrict.ui.visit import page

COMMITMENT = "school_commitment"


def choose(answer: DeltaGenerator) -> SchoolsView | None:
    assert data
    if data.is_example:
        answer.info(words.MADE_UP, icon=":material/info:")
    with st.container():
        text.warn(data.bench.units.source.warnings)
    if commitment:
        st.caption(FIXED)
        return SchoolsView(commitment.comparison, data.trips)
    bench, settings = NoSearchWorkbench(data.bench), rules.choose_school_rules(data)
    rules.shelve_if_ready(data, bench, settings)
    if slate := rules.slate_under(bench, settings):
        return SchoolsView(slate, data.trips)
    assert settings.trips is not None
    text.warn([*data.trips.sites.warnings, *data.trips.warnings])
    baseline = Baseline.of(settings.trips, settings.current.plan if settings.current else None, data.trips)
    with answer:
        text.lead(words.before_the_search(baseline, settings.trips))
    maps.twin_map(school_maps.preview(baseline, settings.trips.sites))
    return None


with page("Which school does each home go to?"):
    data = school_files.choose_data()
    if data is None:
        text.lead("Give the homes and the schools, and choose how trips are measured. Or remove your files.")
    else:
        commitment = drawing.uploaded_commitment(data.bench.units, COMMITMENT)
        if commitment and commitment.comparison.settings.sites is None:
            text.warn(["The commitment that you uploaded has no schools. Draw from it on the Slate page."])
            commitment = None
        steps(choose, commitment, COMMITMENT)
