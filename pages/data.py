"""Can I use my own place?"""

import streamlit as st

from fairdistrict.ui import own_data
from fairdistrict.ui.visit import page

with page("Use your own place") as visit:
    headline = st.container()
    with st.container():
        units = own_data.choose_units(visit)
    with headline:
        own_data.headline(units, visit)
    if units is not None:
        own_data.preview(units)
    own_data.choose_sites(visit)
