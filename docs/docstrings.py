"""Prepares the docstrings for the API reference. mkdocs.yml names this file as an extension of Griffe."""

import re
from typing import Any

import griffe

ROLE = re.compile(r":(?:func|class):`(?:fairdistrict\.)?(\w+)`")
CHOICES = re.compile(r" : \{(.*?)\}")


class Docstrings(griffe.Extension):
    def on_object(self, *, obj: griffe.Object, **_: Any) -> None:
        # The source does not show the options or the tables' descriptions, which are filled in on import.
        if obj.path.startswith("fairdistrict.api.") and (obj.is_function or obj.parent.is_class):
            _take_live_docstring(obj)
        if obj.docstring:
            linked = ROLE.sub(r"[`\1`][fairdistrict.\1]", obj.docstring.value)
            # Griffe would read a set of choices as code, and print "gonzalez-plus" as a subtraction.
            obj.docstring.value = CHOICES.sub(r" : one of \1", linked)


def _take_live_docstring(obj: griffe.Object) -> None:
    is_public = not any(name.startswith("_") for name in obj.path.split("."))
    if is_public and obj.name in vars(griffe.dynamic_import(obj.parent.path)):
        text = griffe.dynamic_import(obj.path).__doc__
        if text:
            obj.docstring = griffe.Docstring(text, parent=obj, parser="numpy")
