"""The dashboard's navigation. Run it with `fairdistrict app` or `streamlit run app.py`."""

import streamlit as st

st.set_page_config(page_title="FairDistrict", layout="wide")
page = st.navigation(
    {
        "Explore the paper’s lottery": [
            st.Page("pages/compare.py", title="Compare", default=True),
            st.Page("pages/neighborhoods.py", title="Neighborhoods"),
            st.Page("pages/tradeoff.py", title="Trade-off"),
            st.Page("pages/method.py", title="Method"),
        ],
        "Adopt a map from a slate": [
            st.Page("pages/data.py", title="Data"),
            st.Page("pages/slate.py", title="Slate"),
            st.Page("pages/schools.py", title="Schools"),
            st.Page("pages/audit.py", title="Audit"),
        ],
    },
    position="top",
)
welcome = st.empty()
if "link_problems" not in st.session_state:
    # On a first visit the libraries take seconds to load, and the page must not be blank meanwhile.
    welcome.markdown("**FairDistrict** asks who gets separated when districts are drawn. The maps are on their way.")

from fairdistrict.ui.sidebar import sidebar  # noqa: E402

welcome.empty()
sidebar(page.title)
page.run()
