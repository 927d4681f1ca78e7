"""What do the classic and the fair map look like, and who gets separated?"""

import streamlit as st

from fairdistrict.present import narrative
from fairdistrict.ui import downloads, maps, results, text
from fairdistrict.ui.slate import links
from fairdistrict.ui.visit import page

with page("Who gets separated when districts are drawn?") as visit:
    comparison = visit.comparison
    # The maps are sent first, so that the browser paints them while the chances are worked out.
    sentence, figures = st.container(key="sentence"), st.container(gap="xsmall")
    overlay = maps.overlay_maps(visit)
    with sentence:
        text.lead(narrative.sentence(comparison, visit.has_odds))
    with figures:
        results.figure_cards(visit)
        links.from_compare(comparison)
    results.before_you_quote(visit)
    downloads.download_row(visit, overlay)
    results.district_table(comparison)
    results.lower_bound(visit)
