"""Read users' text files, and write loopsim's own."""

import codecs
import os
from pathlib import Path

LARGEST_FILE = 200 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """Return a file's text with plain line ends, or raise a ValueError with the remedy."""
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise ValueError(f"{path} is over {LARGEST_FILE // 2**20} MB. Cut it down.")
        content = path.read_bytes()
    except OSError as error:
        raise ValueError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    remedy = "Save it as text in UTF-8."
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ValueError(f"Line {line} of {path} is in an unknown encoding. {remedy}") from None
    if "\0" in text:
        raise ValueError(f"{path} is not text, or is UTF-16 without its mark. {remedy}")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write a file so that a reader finds either the old one or all of the new one."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
