"""Boxes whose values live in a project and not in Streamlit's session, so that every tab and reload shows the same."""

from collections.abc import Callable, Iterable, Mapping, MutableMapping, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from fairdistrict.errors import InputError
from fairdistrict.read.formats.content import is_zip
from fairdistrict.read.formats.files import Opening, open_file
from fairdistrict.read.table import LayerChoiceError, Upload
from fairdistrict.ui import text
from fairdistrict.ui.workspace import remembered

AUTOMATIC = "Detect"


@dataclass(frozen=True)
class Form:
    """Values by name. A name that has no value is left out."""

    key: str
    read: Callable[[], Mapping[str, Any]]
    """Asked afresh at each change, since another tab may have made one too."""
    save: Callable[[dict[str, Any]], None]

    @classmethod
    def of(cls, key: str, values: MutableMapping[str, Any]) -> "Form":
        def save(changed: dict[str, Any]) -> None:
            values.clear()
            values.update(changed)

        return cls(key, lambda: values, save)

    def get(self, name: str, default: Any = None) -> Any:
        return self.read().get(name, default)

    def put(self, changes: Mapping[str, Any]) -> None:
        self.save({name: value for name, value in {**self.read(), **changes}.items() if value is not None})

    def bind(
        self, name: str, shown: Any, to_value: Callable[[Any], Any] = lambda value: value, part: str = ""
    ) -> dict[str, Any]:
        """Arguments that make a widget show ``shown``, and save what is entered. ``part`` tells its widgets apart."""
        key = f"{self.key}_{name}{part}"
        st.session_state[key] = shown
        return {"key": key, "on_change": lambda: self.put({name: to_value(st.session_state[key])})}

    def text(self, name: str, label: str = "", **options: Any) -> None:
        binding = self.bind(name, str(self.get(name, "")), lambda words: words.strip() or None)
        options = {"placeholder": AUTOMATIC} | options
        st.text_input(label or text.label_of(name), **options, **binding)

    def select(self, name: str, choices: Iterable[Any], label: str = "", **options: Any) -> None:
        """A value that is not among the choices is shown too, so that a refusal can point at it."""
        chosen = None if self.get(name) is None else str(self.get(name))
        choices = list(dict.fromkeys([*choices, *filter(None, [chosen])]))
        chosen = chosen if chosen in choices else None
        options = {"placeholder": AUTOMATIC} | options
        st.selectbox(label or text.label_of(name), choices, None, **options, **self.bind(name, chosen))

    def file(
        self, name: str, label: str, explanation: str | None = None, details: Sequence[str] = (), layer: str = ""
    ) -> Upload | None:
        """``details`` name what is said about this file, and go with it. ``layer`` names the choice of its layer."""

        def take(file: Upload | None) -> None:
            first_layer = {layer: next(iter(layers_of(file, name)), None) if file else None} if layer else {}
            self.put({name: file, **dict.fromkeys(details), **first_layer})

        upload_box(label, f"{self.key}_{name}", lambda files: take(files[0]), explanation)
        file = self.get(name)
        if not isinstance(file, Upload):
            return None
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(f"Uploaded: {file.name}")
            st.button("Remove", key=f"{self.key}_{name}_remove", on_click=take, args=(None,))
        if layer and (layers := layers_of(file, name)):
            self.select(layer, layers)
        return file

    def side_file(
        self, name: str, label: str, explanation: str | None = None, kind: str = "", asks: str = "column crs"
    ) -> Upload | None:
        """A second file, with boxes for what is not detected in it. ``kind`` starts the names of their values."""
        details = [f"{kind or name}_{detail}" for detail in asks.split()]
        file = self.file(name, label, explanation, details, f"{kind or name}_layer")
        if file:
            with st.expander("If something in it is not found"):
                for detail in details:
                    self.text(detail)
        return file


def upload_box(
    label: str,
    name: str,
    take: Callable[[list[Upload]], None],
    explanation: str | None = None,
    several: bool = False,
) -> None:
    """Hands its files over and is empty again, as it would be after a reload. Only a new key empties an uploader."""
    times_used = st.session_state.get(f"{name}_times_used", 0)
    key = f"{name}_uploader{times_used}"

    def hand_over() -> None:
        given = st.session_state[key]
        if given:
            st.session_state[f"{name}_times_used"] = times_used + 1
            take([Upload(file.name, file.getvalue()) for file in (given if several else [given])])

    st.file_uploader(label, key=key, on_change=hand_over, help=explanation, accept_multiple_files=several)


def layers_of(file: Upload, name: str) -> list[str]:
    """None, unless the file has several."""
    return remembered(f"layers of {name}", file, lambda: _layers(file, None))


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
