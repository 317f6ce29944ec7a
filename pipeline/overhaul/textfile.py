"""Reading a user's text file, whichever editor saved it."""

import codecs
from pathlib import Path

from overhaul import limits
from overhaul.errors import StudyError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(path: Path) -> str:
    """The file's text with plain newlines, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    try:
        with path.open("rb") as stream:
            raw = stream.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise StudyError(f"cannot be read: {error.strerror}", file=str(path)) from None
    if len(raw) > limits.FILE_BYTES:
        raise StudyError(f"is larger than the limit of {limits.FILE_BYTES:,} bytes", file=str(path))
    for encoding in _likely_encodings(raw):
        if encoding == "cp1252":
            _refuse_mixed(raw, path)
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        # DOS tools end a file with Ctrl-Z.
        text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        if "\0" not in text:
            return text
        if encoding != "cp1252":
            line = text.count("\n", 0, text.index("\0")) + 1
            raise StudyError(f"is not text: line {line} has a null character", file=str(path))
    raise StudyError("is not text in UTF-8, UTF-16 or Windows-1252", file=str(path))


def _refuse_mixed(raw: bytes, path: Path) -> None:
    """UTF-8 with a few stray bytes would read as Windows-1252, with every accent garbled."""
    text = raw.decode("utf-8", "replace")
    strays = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) >= 2 * strays > 0:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        cause = "has a character that is not UTF-8, as the rest is; type it again"
        raise StudyError(cause, f"line {line}", str(path))


def _likely_encodings(raw: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return (encoding,)
    if raw.count(0) * 20 > len(raw):
        # UTF-16 without a mark: the zero bytes of Latin letters show the byte order.
        return ("utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be",)
    return ("utf-8", "cp1252")
