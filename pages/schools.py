"""Which school does each home go to, if none may overflow?"""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fairdistrict.present import school_maps
from fairdistrict.present import schools as words
from fairdistrict.ui import maps, text
from fairdistrict.ui.schools import files, rules, steps
from fairdistrict.ui.slate import drawing, striking
from fairdistrict.ui.visit import page


def zoning(data: files.SchoolData, answer: DeltaGenerator, figures: DeltaGenerator) -> None:
    """``answer`` and ``figures`` are the places at the top of the page."""
    if data.is_example:
        answer.info(words.MADE_UP, icon=":material/info:")

    commitment = steps.uploaded_commitment(data)
    settings = commitment.comparison.settings if commitment else rules.choose_rules(data)
    schools = steps.committed_slate(data, commitment) if commitment else steps.slate_under(data, settings)
    with st.container():
        steps.warnings(data, schools)

    if schools is None:
        baseline = steps.baseline_of(data, settings)
        assert settings.trips is not None
        with answer:
            text.lead(words.before_the_search(baseline, settings.trips))
        maps.twin_map(school_maps.preview(baseline, settings.trips.sites))
    else:
        with answer:
            text.lead(words.headline(schools))
        with figures:
            steps.figures(schools)
        text.step(2, "Look at the zones", "Any of these maps could be drawn, each as likely as any other.")
        shown = steps.twin_maps(schools, locked=commitment is not None)
        steps.home_chances(schools, shown)
        text.step(3, "Seats, trips and moves", "Every figure is an exact count over the maps in the draw.")
        steps.seats_and_trips(schools, shown)
        text.step(4, "Strike maps", "A struck map is left out of the draw. The others keep their numbers.")
        striking.strike_panel(schools.comparison, shown, locked=commitment is not None)
        text.step(5, "Commit, then draw", "Publish the slate first. Draw only once the fingerprint is public.")

    with st.container(key="commit-and-draw"):
        zones_only = schools is not None and steps.wants_zones_only(data)
        drawing.commit_and_draw(schools.comparison if schools else None, commitment, steps.COMMITMENT, zones_only)
    if schools is not None:
        steps.before_you_quote(schools)


with page("Which school does each home go to?"):
    top, cards = st.container(), st.container()
    text.step(1, "Set the rules", "Every map gives each school one connected zone, within these limits.")
    chosen = files.choose_data()
    if chosen:
        zoning(chosen, top, cards)
    else:
        with top:
            text.lead("Give the homes and the schools, and choose how trips are measured. Or remove your files.")
