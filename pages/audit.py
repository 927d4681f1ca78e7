"""How does a plan that someone else drew treat these communities, and whom does it help?"""

import streamlit as st

from fairdistrict.ui import audit, downloads, maps, results
from fairdistrict.ui.visit import page

with page("How does a real plan treat these communities?") as visit:
    headline = st.container()
    if audit.choose(visit):
        with headline:
            audit.headline(visit)
        results.figure_cards(visit)
        overlay = maps.overlay_maps(visit)
        results.before_you_quote(visit)
        audit.findings(visit)
        downloads.download_row(visit, overlay)
        results.district_table(visit.comparison)
