"""Could we really adopt this? Which maps might be drawn, and what are my chances?"""

from dataclasses import replace

import streamlit as st

from fairdistrict.present import slate_page
from fairdistrict.ui import text
from fairdistrict.ui.electorate import choose_electorate
from fairdistrict.ui.slate import drawing, place, steps, striking
from fairdistrict.ui.visit import page

with page("Publish many sound maps, then draw one") as visit:
    # The answer comes first on the page, but is known only once the rules and the columns below it are.
    answer = st.container()
    figures, rules, twin_maps = (
        st.container(key=f"slate-{name}", gap="xsmall") for name in ("figures", "rules", "maps")
    )
    all_maps, electorate = st.container(), st.container()
    with electorate:
        choose_electorate(visit.bench)
    commitment = drawing.uploaded_commitment(visit.bench.units)
    with rules:
        text.step(1, "Set the rules", "Agree on them before anyone has seen a map.")
        plain = steps.slate_in_hand(visit, commitment)

    if plain is None:
        with answer:
            steps.no_answer_yet()
    else:
        with rules:
            on_offer = steps.plans_beside(visit, plain)
        comparison = replace(plain, given=on_offer.get(steps.beside_key(on_offer)))
        with answer:
            text.lead(slate_page.headline(comparison))
            steps.legal_warnings(comparison, on_offer)
        with electorate:  # Again, since whoever has just chosen a group is looking here.
            steps.legal_warnings(comparison, on_offer)
        with figures:
            steps.figures(comparison)
        with all_maps:
            row, community = place.chosen_place(comparison)
        with twin_maps:
            text.step(2, "Look at the maps", "Any of them could be drawn, each as likely as any other.")
            shown = steps.twin_maps(comparison, on_offer, row, locked=commitment is not None)
        with all_maps:
            steps.all_maps(comparison, shown)
        text.step(3, "Find my place", "Every chance is an exact count of maps.")
        place.my_place(comparison, shown, row, community)
        text.step(4, "Strike maps", "A struck map is left out of the draw. The others keep their numbers.")
        striking.strike_panel(comparison, shown, locked=commitment is not None)
        text.step(5, "Commit, then draw", "Publish the slate first. Draw only once the fingerprint is public.")
        with st.container():
            text.warn(slate_page.own_caveats(plain))

    with st.container(key="commit-and-draw"):
        drawing.commit_and_draw(plain, commitment, zones_only=commitment is not None and commitment.is_of_homes)
    if plain is not None:
        steps.before_you_quote(comparison)
