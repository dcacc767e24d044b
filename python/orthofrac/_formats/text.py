"""From a file to its bytes and its text, within the size limits."""

import gzip
import io
import os
import zlib
from pathlib import Path

from .._base.platform import PathLike, naming_other_programs
from .._errors import TooLargeError

MOST_BYTES = 2**28
MOST_CELLS = 2**26


def require_cells(cells: int) -> None:
    if cells > MOST_CELLS:
        raise TooLargeError(f"it has or claims {cells:,} entries, and the limit is {MOST_CELLS:,}")


def read_bytes(path: PathLike) -> bytes:
    """The content, unpacked if it is gzipped."""
    with naming_other_programs(path), Path(path).open("rb") as file:
        data = (
            b""
            if (large := os.fstat(file.fileno()).st_size > MOST_BYTES)
            else file.read(MOST_BYTES + 1)
        )
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"it is a damaged gzip file ({error})") from None
    if large or len(data) > MOST_BYTES:
        raise TooLargeError(f"it is larger than the limit of {MOST_BYTES // 2**20} MiB")
    return data


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, with plain line ends; and the code page, if one had to be guessed."""
    import chardet

    name = (
        encoding
        or chardet.detect(
            data,
            encoding_era=chardet.EncodingEra.MODERN_WEB,
            max_bytes=MOST_BYTES,
            prefer_superset=False,
            compat_names=False,
        )["encoding"]
    )
    if name is None:
        raise ValueError("it is neither text nor a binary format that can be read")
    try:
        text = io.TextIOWrapper(io.BytesIO(data), name).read()
    except UnicodeError as error:
        raise ValueError(f"it is not {name} text ({error}); name another with encoding=") from None
    except LookupError:
        raise ValueError(f"the encoding {encoding!r} is not known") from None
    guessed = encoding is None and not name.startswith(("ascii", "utf"))
    return text.replace("\ufeff", "").rstrip("\0\x1a"), name if guessed else None
