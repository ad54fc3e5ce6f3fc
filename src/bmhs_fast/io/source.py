"""From a path, standard input or an open file to bytes, and from bytes to text."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
from typing import IO, Any, TypeAlias

from .._support.checks import file_path
from .._support.errors import InputTypeError, InputValueError
from . import code_pages
from .errors import CodePageWarning, ReadError, option, shown
from .options import Options

Source: TypeAlias = str | os.PathLike[str] | IO[Any]

MAX_BYTES = 4 << 30
MAX_UNZIPPED_BYTES = 256 << 20  # far less, since a small upload could otherwise take all memory
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def name_of(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else file_path(source)
    if not hasattr(source, "read"):
        problem = f"path must be a path, '-', an open file or a data frame, not {type(source).__name__}"
        raise InputTypeError(problem).at("path")
    return str(getattr(source, "name", "the input"))


def check_bytes(size: int, what: str = "the file") -> None:
    if size > MAX_BYTES:
        raise ReadError(f"{what} is larger than the limit of {MAX_BYTES >> 30} GiB")


def read_bytes(source: Source) -> bytes:
    if source == "-":
        return _drain(getattr(sys.stdin, "buffer", sys.stdin))
    if not isinstance(source, str | os.PathLike):
        return _drain(source)
    with open(source, "rb") as file:
        size = os.fstat(file.fileno()).st_size
        check_bytes(size)
        return file.read() if size else _drain(file)


def _drain(file: IO[Any]) -> bytes:
    parts, size = [], 0
    while part := file.read(1 << 24):
        parts.append(part.encode() if isinstance(part, str) else part)
        size += len(parts[-1])
        check_bytes(size)
        if size == len(parts[0]) and not any(parts[0][:64]):
            break  # nothing but NUL bytes, which no format starts with; a device may never end
    return b"".join(parts)


def unzipped(data: bytes) -> bytes:
    """As it is, unless it is gzipped."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    import gzip
    import zlib

    try:
        with gzip.open(io.BytesIO(data)) as file:
            whole = io.BytesIO()
            while whole.write(file.read(1 << 24)):
                if whole.tell() > MAX_UNZIPPED_BYTES:
                    raise ReadError(
                        f"it unzips to more than the limit of {MAX_UNZIPPED_BYTES >> 20} MiB; unzip it first"
                    )
    except (OSError, EOFError, zlib.error) as error:
        raise ReadError(f"the gzipped file is damaged or cut short: {error}") from None
    return whole.getvalue()


def decode(data: bytes, options: Options) -> str:
    """The text, without a byte-order mark and with every line ending as a newline."""
    text = _decode_as(data, options.encoding) if options.encoding else _decode_by_content(data, options)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise ReadError("this is not a text file or an xlsx workbook", text.count("\n", 0, text.index("\0")) + 1)
    return text.replace("\ufeff", "").removesuffix("\x1a")


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except (LookupError, UnicodeEncodeError):
        raise InputValueError(f"encoding {encoding!r} is unknown").at("encoding") from None
    except UnicodeDecodeError as error:
        problem = f"the text is not valid {encoding}, or is cut short; name another with {option('encoding')}"
        raise ReadError(problem, data.count(b"\n", 0, error.start) + 1) from None


def _decode_by_content(data: bytes, options: Options) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return _decode_as(data, encoding)
    even = data[0:1000:2].count(0)
    odd = data[1:1000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(data[:1000]) // 8):
        return _decode_as(data, "utf-16-be" if even > odd else "utf-16-le")
    if b"\0" in data:  # not text, as `decode` will say
        return data.decode("latin-1")
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        start = data.rfind(b"\n", 0, error.start) + 1
    page = code_pages.guess(data, start)
    text = _decode_as(data, page)
    if not code_pages.is_certain(data, text, page):
        example = re.findall(
            r"[^\n\r,;\t]{0,20}[^\0-\x7f][^\n\r,;\t]{0,20}", text[text.rfind("\n", 0, start) + 1 :][:10_000]
        )
        options.warn(
            f"the text's encoding was guessed to be {page}, in which it has {shown(example[0] if example else '')}; "
            f"if that is wrong, name the encoding with {option('encoding')}",
            category=CodePageWarning,
        )
    return text
