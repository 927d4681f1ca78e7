"""Visitors' own files. They are kept in the visitor's session, which no other visitor can reach."""

from collections.abc import Callable, Hashable
from typing import TypeVar

import streamlit as st

from fairdistrict.errors import InputError
from fairdistrict.read.formats.content import is_zip
from fairdistrict.read.formats.files import Opening, open_file
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.table import LayerChoiceError, Upload

Value = TypeVar("Value")


def file_box(label: str, name: str, explanation: str | None = None) -> Upload | None:
    """An uploader whose file outlives page changes, which Streamlit's own does not."""
    key = f"{name}_uploader{st.session_state.get(f'{name}_forgotten', '')}"

    def keep() -> None:
        file = st.session_state[key]
        st.session_state[name] = file and Upload(file.name, file.getvalue())

    shown = st.file_uploader(label, key=key, on_change=keep, help=explanation)
    if shown is None and (kept := st.session_state.get(name)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(f"In use: {kept.name}")
            st.button("Remove", key=f"{name}_remove", on_click=st.session_state.pop, args=(name,))
    return st.session_state.get(name)


def forget_file(name: str) -> None:
    """Empty a file box. Streamlit's uploader cannot be cleared, so one with a new key takes its place."""
    if st.session_state.pop(name, None):
        st.session_state[f"{name}_forgotten"] = st.session_state.get(f"{name}_forgotten", 0) + 1


def remembered(name: str, key: Hashable, make: Callable[[], Value]) -> Value:
    """The last result of its kind, until what it depends on changes."""
    slot = f"remembered_{name}"
    if slot not in st.session_state or st.session_state[slot][0] != key:
        st.session_state[slot] = key, make()
    return st.session_state[slot][1]


def side_file(kind: str, file: Upload) -> SideFile:
    """A second file, with what the visitor says about reading it."""
    layer = layer_box(file, f"Layer (--{kind}-layer)")
    with st.expander("If its names or its coordinate system are not found"):
        column, crs = (
            st.text_input(label, key=f"{label}{hash(file)}", persist_state="session") or None
            for label in (f"The column of names or labels (--{kind}-column)", f"Coordinate system (--{kind}-crs)")
        )
    return SideFile(kind, file, column, layer, crs)


def layer_box(file: Upload, label: str) -> str | None:
    """A choice of layer, if the file has several."""
    layers = remembered(label, file, lambda: _layers(file, None))
    return st.selectbox(label, layers, key=f"{label}{hash(tuple(layers))}", persist_state="session") if layers else None


def _layers(file: Upload, within: str | None) -> list[str]:
    try:
        open_file(file, Opening(within))
    except LayerChoiceError as error:
        if within:
            return [layer for layer in error.layers if layer.startswith(f"{within}:")]
        # A zip's own files can have layers in turn.
        nested = is_zip(file.content) and not file.name.lower().endswith(".xlsx")
        return [inner for layer in error.layers for inner in (nested and _layers(file, layer)) or [layer]]
    except InputError:
        pass  # Reading it in earnest will say what is wrong.
    return []
