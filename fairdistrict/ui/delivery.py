"""Hands large payloads to the browser, once.

Streamlit sends only a reference for an element that the browser already holds. And an element travels over the
visitor's own connection, where a static file would show an upload to everyone.
"""

import streamlit as st

from fairdistrict.export.payload import Payload, web_files

_SCRIPT = web_files("map/payload.js", "map/geometry.js") + "\nexport default function ({ data }) { receive(data); }"


def start_deliveries() -> None:
    """At the top of a page."""
    st.session_state.delivered = set()


def deliver(payload: Payload) -> None:
    if payload.key in st.session_state.delivered:  # Two maps on a page share their geometry.
        return
    st.session_state.delivered.add(payload.key)
    component = st.components.v2.component("fairdistrict_delivery", js=_SCRIPT, isolate_styles=False)
    with st.container(key=f"delivery-{payload.key}"):
        component(data=payload.content, key=f"payload-{payload.key}")
