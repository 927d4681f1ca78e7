"""What does fairness cost here, and which ψ should I use?"""

import streamlit as st

from fairdistrict.ui import overview, state, tradeoff
from fairdistrict.ui.visit import page

SECTIONS = {
    "methods": ("All methods", overview.all_methods_chart),
    "psi": ("As ψ varies", tradeoff.psi_curves),
    "k": ("As k varies", tradeoff.k_curves),
    "choose": ("Choose ψ for me", tradeoff.chooser),
    "gallery": ("Gallery of draws", tradeoff.gallery),
}

with page("What does fairness cost, and which ψ should we use?") as visit:
    tradeoff.headline(visit)
    section = state.choice("Question", "section", {name: title for name, (title, _) in SECTIONS.items()})
    with st.container(key=f"section-{section}"):
        SECTIONS[section][1](visit)
