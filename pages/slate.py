"""Could we really adopt this? Which maps might be drawn, and what are my chances?"""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fairdistrict.ui import state
from fairdistrict.ui.electorate import drop_unreadable
from fairdistrict.ui.slate import districts, drawing, rules
from fairdistrict.ui.slate.page import FIXED, steps
from fairdistrict.ui.visit import page


def choose(answer: DeltaGenerator) -> districts.DistrictsView | None:
    with st.container():
        drop_unreadable(visit.bench)
    if commitment:
        st.caption(FIXED)
        columns = replace(commitment.comparison.settings, votes=state.get("votes"), group=state.get("group"))
        slate = replace(commitment.comparison, electorate=visit.bench.electorate(columns))
    elif (slate := rules.slate_under(visit.bench, rules.choose_rules(visit))) is None:
        with answer:
            districts.no_answer_yet()
        return None
    return districts.DistrictsView(visit.bench, slate)


with page("Publish many sound maps, then draw one") as visit:
    commitment = drawing.uploaded_commitment(visit.bench.units)
    steps(choose, commitment)
