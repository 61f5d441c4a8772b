"""A file's bytes, within limits, and its lines in whatever encoding it was saved."""

import codecs
import gzip
import io
import re
import sys
import zlib
from pathlib import Path
from typing import BinaryIO

from benchmarks.errors import UsageError

MAX_BYTES = 1_000_000_000
MAX_LINES = 20_000_000
MAX_LINE_LENGTH = 100_000

_MARKS = (  # UTF-32's mark begins with UTF-16's, so it goes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook",
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"\x89HDF": "an HDF5 file",
    b"PAR1": "a Parquet file",
    b"MATLAB 5": "a MATLAB file",
    **{bytes([0x80, protocol]): "a pickle, which could run code" for protocol in range(2, 6)},
}
_WINDOWS_LETTERS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
# Terminal colours, marks left inside joined files, and DOS's end of file.
_INVISIBLE = re.compile("\x1b\\[[0-9;]*[A-Za-z]|[\ufeff\u200b\u200e\u200f\x1a]")


def read_bytes(path: str) -> bytes:
    """The content of a file, or of standard input for "-". Gzip is unpacked."""
    try:
        if path == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise UsageError("Nothing is piped in. Pipe the points, or name a file.")
            content = _read_limited(sys.stdin.buffer)
        else:
            check_size(Path(path).stat().st_size)
            with Path(path).open("rb") as stream:
                content = _read_limited(stream)
    except FileNotFoundError:
        raise UsageError("There is no such file. Check the name and the folder.") from None
    except IsADirectoryError:
        raise UsageError("It is a folder. Name a file of points.") from None
    except OSError as error:
        raise UsageError(f"It cannot be read: {error.strerror}.") from None
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        return _read_limited(gzip.GzipFile(fileobj=io.BytesIO(content)))
    except (OSError, EOFError, zlib.error):
        raise UsageError("It is a damaged gzip file. Compress or copy it again.") from None


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise UsageError(
            f"It holds more than the limit of {MAX_BYTES / 1e6:,.0f} MB. "
            "Thin the points, or pass them to fitters.fit in Python."
        )


def decode_lines(content: bytes) -> list[str]:
    """Lines without their ends. The last is empty if the file closes with a line end."""
    for magic, kind in _FOREIGN.items():
        if content.startswith(magic):
            raise UsageError(f"It is {kind}. Save the points as CSV, .xlsx or .npy.")
    text = _decode(content)
    head = text[:4096]
    if len(re.findall("[\x01-\x08\x0e-\x19]", head)) > 0.03 * len(head) + 1:
        raise UsageError("It is a binary file. Save the points as CSV, .xlsx or .npy.")
    if not text.isascii() or "\x1b" in text or "\x1a" in text:
        text = _INVISIBLE.sub("", text)
    # \r\r\n is what Python's csv module writes on Windows when the file is opened carelessly.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_LINES:
        raise UsageError(
            f"It has more than the limit of {MAX_LINES:,} lines. Thin the points, or use .npy."
        )
    lines = text.rstrip("\0").replace("\0", " ").split("\n")
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        raise UsageError(
            f"A line is longer than the limit of {MAX_LINE_LENGTH:,} characters. "
            "Each point must have a line of its own: is the table transposed?"
        )
    return lines


def _read_limited(stream: io.BufferedIOBase | BinaryIO) -> bytes:
    content = io.BytesIO()
    while block := stream.read(1 << 22):
        check_size(content.tell() + len(block))
        content.write(block)
    return content.getvalue()


def is_unicode(content: bytes) -> bool:
    """If not, the text is in a code page, and nothing in the file says which."""
    try:
        content.decode(_unicode_encoding(content))
    except UnicodeDecodeError:
        return False
    return True


def _decode(content: bytes) -> str:
    encoding = _unicode_encoding(content)
    try:
        return content.decode(encoding, "strict" if encoding == "utf-8" else "replace")
    except UnicodeDecodeError:
        # Code pages agree on digits and separators, so a wrong guess can only misspell a name.
        return content.decode("utf-8", "surrogateescape").translate(_WINDOWS_LETTERS)


def _unicode_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Digits in unmarked UTF-16 have a zero in every other byte.
    even, odd = (content[start:4096:2].count(0) for start in (0, 1))
    if max(even, odd) > 4 * min(even, odd) + len(content[:4096]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
