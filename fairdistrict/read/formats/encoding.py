"""Bytes to text."""

import codecs
import re

from charset_normalizer import from_bytes

from fairdistrict.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LIKELY = ["cp1252", "mac_roman", "cp850", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256"]
_LIKELY += ["cp932", "gb18030", "big5", "cp949"]


def decode(name: str, content: bytes, encoding: str | None, warnings: list[str]) -> str:
    """The text of a file. If its encoding had to be guessed, ``warnings`` says so."""
    encoding = encoding or evident_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. Try utf-8, cp1252 or utf-16.") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(
                f"{name} is not valid {encoding}: {error}. Save it as UTF-8, or name another --encoding."
            ) from None
        if is_mostly_utf8(content):
            patched = content.decode("utf-8", "replace")
            line = patched[: patched.index("\ufffd")].count("\n") + 1
            raise InputError(
                f"{name} is UTF-8, but for a stray byte on line {line}. Retype that line, or name the --encoding."
            ) from None
        text = content.decode(guessed_encoding(name, content, warnings))
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" not in text:
        return text
    # Fixed-width exports pad their values with zeros. A binary file has other control codes too.
    if re.search("[\1-\x08\x0e-\x1f]", text) or text.count("\0") > len(text) / 3:
        raise InputError(f"{name} is not text, nor another format that can be read. Save it as CSV or GeoJSON.")
    return text.replace("\0", "")


def is_mostly_utf8(content: bytes) -> bool:
    patched = content.decode("utf-8", "replace")
    return len(re.findall("[^\0-\x7f\ufffd]", patched)) >= 3 * patched.count("\ufffd") + ("\ufffd" in patched)


def guessed_encoding(name: str, content: bytes, warnings: list[str]) -> str:
    """The likeliest code page of text that is not UTF-8. ``warnings`` shows what it makes of a line."""
    encoding = _guess(content)
    example = next((line for line in content.decode(encoding).splitlines() if not line.isascii()), "")[:60]
    warnings.append(
        f"{name} is not UTF-8, and was read as {encoding}, giving {example!r}. If that is wrong, pass --encoding."
    )
    return encoding


def evident_encoding(content: bytes) -> str | None:
    """The encoding that a byte order mark, or the pattern of empty bytes, gives away."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Digits and commas leave every other byte of UTF-16 empty.
    even, odd = content[:2000:2], content[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _guess(content: bytes) -> str:
    """Western code pages where accents stand singly among plain letters; otherwise the detector's choice."""
    words = b" ".join([word for word in content.replace(b",", b" ").split() if not word.isascii()][:2000])
    high = sum(byte > 127 for byte in words)
    western = high < 0.7 * sum(chr(byte).isalpha() for byte in words if byte < 128) + 2
    readable = [encoding for encoding in _LIKELY if _decodes(content, encoding)]
    if western:
        return min(readable[:3], key=lambda encoding: _oddities(words.decode(encoding, "replace")))
    match = from_bytes(words, cp_isolation=readable).best()
    return match.encoding if match else readable[0]


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def _oddities(text: str) -> int:
    """Symbols, and capitals after small letters: what the wrong code page makes of accents."""
    return sum(
        not letter.isascii()
        and letter not in "’‘“”–—°€£\u00a0"
        and (not letter.isalpha() or (letter.isupper() and before.islower()))
        for before, letter in zip(" " + text, text, strict=False)
    )
