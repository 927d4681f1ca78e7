"""Fetches a public file once, into the user's cache."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pooch

from fairdistrict.errors import InputError
from fairdistrict.progress import report

pooch.get_logger().setLevel("WARNING")


def cache_folder() -> Path:
    return Path(os.environ.get("FAIRDISTRICT_CACHE") or pooch.os_cache("fairdistrict"))


def fetch(urls: list[str], name: str, is_whole: Callable[[bytes], bool], remedy: str) -> Path:
    """The cached file, from the first address that gives all of it. Anything less is never cached."""

    def download(url: str, temporary: str, owner: Any) -> None:
        report(f"Downloading {name}")
        pooch.HTTPDownloader(timeout=30, chunk_size=1 << 16)(url, temporary, owner)
        if not is_whole(Path(temporary).read_bytes()):
            raise OSError("the file was cut off, or is not the one expected")

    for url in urls:
        try:
            return Path(pooch.retrieve(url, None, fname=name, path=cache_folder(), downloader=download))
        except OSError as error:  # requests' errors are OSErrors too.
            failure = error
    raise InputError(f"Could not download {urls[0]}: {str(failure)[:200]}. {remedy}")
