"""From the bytes of a problem file to numbered lines, and from words to numbers."""

import gzip
import io
import math
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

MAX_BYTES = 256 * 2**20  # of the file, and again of its contents if it is gzipped

# Wide text shows by its byte-order mark, or by the zeros in its first two characters.
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_WIDE = {
    "utf-32": rb"\xff\xfe\0\0|\0\0\xfe\xff",
    "utf-16": rb"\xff\xfe|\xfe\xff",
    "utf-16-le": rb"([^\0]\0){2}",
    "utf-16-be": rb"(\0[^\0]){2}",
}
_GZIP = b"\x1f\x8b"
_ARCHIVES = {b"PK\x03\x04": "zip", b"BZh": "bzip2", b"\xfd7zXZ": "xz", b"\x28\xb5\x2f\xfd": "zstd"}

# Bytes that are not UTF-8 are read as Windows-1252, which has Latin-1's letters in their places.
_LEGACY = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1b]")
_CONTENT = re.compile(r"\S[^\n]*")


class LineError(ValueError):
    """A fault in a file, with the number of the line on which it shows."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")
        self.line = line


def load_text(path: Path) -> str:
    """The text of a file, unzipped and decoded, with a newline for every kind of line end."""
    if path.stat().st_size > MAX_BYTES:
        raise _too_large("the file")
    with path.open("rb") as stream:
        data = _read(stream, "the file")  # a pipe does not know its size
    if data.startswith(_GZIP):
        data = _read(gzip.GzipFile(fileobj=io.BytesIO(data)), "the unzipped file")
    if data.startswith(_GZIP):
        raise ValueError("the file is gzipped twice; unpack it once")
    for magic, kind in _ARCHIVES.items():
        if data.startswith(magic):
            raise ValueError(f"this is a {kind} archive; unpack it first (only gzip is read)")

    text = _decode(data)
    if control := _CONTROL.search(text):
        cause = f"control character {control[0]!r}: the file is damaged, or is not text"
        raise LineError(text.count("\n", 0, control.start()) + 1, cause)
    return text


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, with its number, without a second copy of the text."""
    line, position = 1, 0
    for content in _CONTENT.finditer(text):
        start = text.rfind("\n", position, content.start()) + 1
        line += text.count("\n", position, start)
        position = content.end()
        yield line, text[start:position]


def last_line(text: str) -> int:
    """The number of the last line that is not blank."""
    return text.rstrip().count("\n") + 1


def number(word: str, *, infinite: bool = False) -> float:
    """The value of a word such as 1.5, -.5e3 or Fortran's 1.0D3. NaN is never a value."""
    try:
        value = float(word)
    except ValueError:
        try:
            value = float(word.lower().replace("d", "e").replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            value = math.nan
    if math.isnan(value) or "_" in word:  # float() alone would take 1_0 for ten
        hint = " (write a decimal point, and no separators)" if "," in word else ""
        raise ValueError(f"{quoted(word)} is not a number{hint}")
    if math.isinf(value) and not infinite:
        raise ValueError(f"the coefficient {quoted(word)} is not finite")
    return value


def quoted(word: str) -> str:
    """A piece of the file, short enough for a message."""
    return repr(word if len(word) <= 60 else word[:57] + "...")


def _too_large(what: str) -> ValueError:
    return ValueError(f"{what} is larger than the size limit of {MAX_BYTES / 2**20:g} MiB")


def _read(stream: io.BufferedIOBase, what: str) -> bytearray:
    """Read piece by piece, so that a huge result is refused early and a cut one has a line."""
    data = bytearray()
    try:
        while piece := stream.read1(io.DEFAULT_BUFFER_SIZE):
            data += piece
            if len(data) > MAX_BYTES:
                raise _too_large(what)
    except (zlib.error, gzip.BadGzipFile) as error:
        raise LineError(data.count(b"\n") + 1, f"the gzip data is damaged ({error})") from None
    except EOFError:
        cause = "the gzip data ends early: the file is cut off"
        raise LineError(data.count(b"\n") + 1, cause) from None
    return data


def _decode(data: bytearray) -> str:
    encoding = next((name for name, start in _WIDE.items() if re.match(start, data)), None)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = data[: error.start].decode(encoding, "ignore").count("\n") + 1
            raise LineError(line, f"the {encoding.upper()} text is cut off or damaged") from None
        text = data.decode("utf-8", "surrogateescape").translate(_LEGACY)
    text = text.lstrip("\ufeff").removesuffix("\x1a")  # DOS ended a file with Ctrl-Z
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
