"""Fetches a public file once, into the user's cache.

A file reaches the cache only when it is known to be whole. Most servers say how long a file is, or mark its end, and
then a broken connection is noticed on the way. Others just hang up, and a text file that stops at the end of a row
looks complete. So each kind of file has a check of its own, which is told whether the server vouched for the length.
"""

import os
import re
import time
import uuid
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

import platformdirs
import requests
from requests.adapters import HTTPAdapter
from urllib3.response import BaseHTTPResponse
from urllib3.util import Retry

from fairdistrict.errors import InputError
from fairdistrict.progress import report
from fairdistrict.version import __version__

USER_AGENT = f"FairDistrict/{__version__} (redistricting research software)"
BUSY = (429, *range(500, 600))
RETRIES = 4
BACKOFF_SECONDS = 0.5
"""The waits between tries are 0, 2, 4 and 8 times this, unless the server asks for another."""
FIREWALL_WAITS = (4, 16)
"""A firewall that has turned a request away is given longer, and asked less often. Also times BACKOFF_SECONDS."""
LONGEST_WAIT_SECONDS = 60
TIMEOUT_SECONDS = 30

Check = Callable[[Path, bool], bool]
"""Whether a file is whole, given whether the server vouched for its length."""


class NotPublishedError(InputError):
    """The server answered, and has no such file."""


class UnreachableError(InputError):
    """The server did not answer, so none of its other files can be had either."""


class _RejectedError(OSError):
    def __init__(self, answer: str) -> None:
        super().__init__(f"the publisher's firewall rejected the request ({answer})")


class _CutOffError(OSError):
    def __init__(self) -> None:
        super().__init__("the file was cut off, or is not the one expected")


class _RefusedError(OSError):
    def __init__(self, response: requests.Response) -> None:
        super().__init__(f"the server answered {response.status_code} ({response.reason})")
        self.status = response.status_code


class _Patience(Retry):
    """Says that it is waiting, and does not let a server make it wait for hours."""

    def get_retry_after(self, response: BaseHTTPResponse) -> float | None:
        if response.headers.get("Retry-After", "").strip().isdigit():
            return min(int(response.headers["Retry-After"]), LONGEST_WAIT_SECONDS)
        return None

    def sleep(self, response: BaseHTTPResponse | None = None) -> None:
        if response is not None:
            report("Waiting for a busy server")
        super().sleep(response)


def cache_folder() -> Path:
    return Path(os.environ.get("FAIRDISTRICT_CACHE") or platformdirs.user_cache_dir("fairdistrict"))


def mirrored(variable: str, address: str) -> str:
    """A publisher's address, or the mirror that an environment variable puts in its place."""
    return (os.environ.get(variable) or address).rstrip("/")


def is_cached(url: str) -> bool:
    return (cache_folder() / url.rsplit("/", 1)[1]).is_file()


def fetch(urls: list[str], name: str, is_whole: Callable[[bytes], bool], remedy: str) -> Path:
    """A small file whose content alone shows whether it is whole."""
    return fetch_checked(urls, name, lambda path, _: is_whole(path.read_bytes()), remedy)


def fetch_zip(url: str, remedy: str) -> Path:
    """A zip, which carries checksums of its own."""
    name = url.rsplit("/", 1)[1]
    return fetch_checked([url], name, _is_sound_zip, remedy, still_whole=lambda path, _: zipfile.is_zipfile(path))


def fetch_checked(urls: list[str], name: str, is_whole: Check, remedy: str, still_whole: Check | None = None) -> Path:
    """The cached file, from the first address that gives all of it.

    A cached copy that has been damaged is fetched again. ``still_whole`` is a quicker check for that.
    """
    cached = cache_folder() / name
    for url in urls:
        try:
            if not (cached.is_file() and (still_whole or is_whole)(cached, True)):
                cached.unlink(missing_ok=True)
                _download(url, cached, is_whole)
            return cached
        except OSError as error:  # requests' errors are OSErrors too.
            failure = error
    problem = f"Could not download {urls[0]}: {_cause(failure)}."
    if isinstance(failure, _RefusedError) and failure.status == 404:
        raise NotPublishedError(f"{problem} {remedy}")
    refusal = UnreachableError if isinstance(failure, requests.ConnectionError | requests.Timeout) else InputError
    raise refusal(f"{problem} You can open that address in a browser, and save the file as {cached}. {remedy}")


def _download(url: str, cached: Path, is_whole: Check) -> None:
    cached.parent.mkdir(parents=True, exist_ok=True)
    # Not from tempfile, which on Windows tries name after name in a folder that it may not write to.
    partial = cached.with_name(f".{uuid.uuid4().hex}.part")
    waits: dict[type, list[int]] = {_CutOffError: [0], _RejectedError: list(FIREWALL_WAITS)}
    try:
        while True:
            try:
                vouched = _save(url, cached.name, partial)
                _refuse_web_page(partial)
                if not is_whole(partial, vouched):
                    raise _CutOffError
                partial.replace(cached)
                return
            except (_CutOffError, _RejectedError) as error:
                if not waits[type(error)]:
                    raise
                report("Waiting to ask the server again")
                time.sleep(waits[type(error)].pop(0) * BACKOFF_SECONDS)
    finally:
        partial.unlink(missing_ok=True)


def _refuse_web_page(path: Path) -> None:
    """No file that is wanted here is a web page. The Census Bureau's firewall sends one, and calls it a success."""
    with path.open("rb") as file:
        start = file.read(4000)
    if re.match(rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)", start, re.I):
        is_named = b"request rejected" in start.lower()
        raise _RejectedError('a page that says "Request Rejected"' if is_named else "a web page in place of the file")


def _save(url: str, name: str, path: Path) -> bool:
    """Write a response to a file. Returns whether the server gave its length or marked its end."""
    patience = _Patience(
        RETRIES, connect=1, read=1, status_forcelist=BUSY, backoff_factor=BACKOFF_SECONDS, raise_on_status=False
    )
    # Uncompressed, so that the length that the server gives is the file's.
    headers = {"User-Agent": USER_AGENT, "Accept-Encoding": "identity"}
    with requests.Session() as session:
        for scheme in ("http://", "https://"):
            session.mount(scheme, HTTPAdapter(max_retries=patience))
        with session.get(url, headers=headers, stream=True, timeout=TIMEOUT_SECONDS) as response:
            if response.status_code == 403:
                raise _RejectedError("403, Forbidden")
            if not response.ok:
                raise _RefusedError(response)
            size = response.raw.length_remaining
            task = f"Downloading {name} ({_size_text(size)})"
            report(task)
            try:
                with path.open("wb") as file:
                    for chunk in response.iter_content(1 << 16):
                        file.write(chunk)
                        report(task, file.tell() / size if size else 0)
            except requests.RequestException as error:
                raise _CutOffError from error
            return size is not None or response.raw.chunked


def _size_text(size: int | None) -> str:
    if size is None:
        return "size unknown"
    return f"{size / 1e6:,.1f} MB" if size >= 1e6 else f"{max(size / 1e3, 1):.0f} KB"


def _cause(failure: OSError) -> str:
    if isinstance(failure, requests.exceptions.SSLError):
        return "the server's certificate could not be verified"
    if isinstance(failure, requests.ConnectionError | requests.Timeout):
        return "the server could not be reached"
    if failure.errno:
        return f"it could not be saved in {cache_folder()} ({failure.strerror}); FAIRDISTRICT_CACHE sets that folder"
    return str(failure)[:200]


def _is_sound_zip(path: Path, _vouched: bool) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return bool(archive.namelist()) and archive.testzip() is None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        return False
