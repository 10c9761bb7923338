"""Reading and writing users' files."""

import os
import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from . import limits
from .checks import file_path

# Left to choose among all encodings, the library takes a short Western table for Chinese. Latin-1 has a character for
# every byte, so a file in another code page still opens: its digits are right, and its bytes can be written back.
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]

_IN_USE = (5, 32, 33)  # Windows' codes for a file that another program has open or has locked
_WAITS = (0.01, 0.03, 0.1, 0.3, 0.6)  # seconds between tries to replace such a file


class DecodedText(NamedTuple):
    """A file's text without its byte-order mark, and the encoding that writes the text as the file had it."""

    text: str
    encoding: str


def decode(content: bytes) -> DecodedText:
    """The text in a user's file. Its line ends stay as they are."""
    from charset_normalizer import from_bytes

    # The library's test of how much a text looks like prose is cut down to one character. A table is no prose, and
    # the test would take "Δp,±" in UTF-8 for Western letters. What counts is that the whole file can be decoded.
    match = from_bytes(content, cp_isolation=_ENCODINGS, steps=1, chunk_size=1, threshold=100).best()
    if match is None:
        raise ValueError("The file is not text. Save it as UTF-8.")
    if match.encoding == "utf_8" and match.bom:
        return DecodedText(str(match), "utf_8_sig")
    return DecodedText(str(match), match.encoding)


def text_of(content: bytes | str) -> str:
    """The text in a user's file, with every line ending in a plain line feed."""
    text = content if isinstance(content, str) else decode(content).text
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def read_bytes(path: str | os.PathLike[str], limit: int = limits.FILE_BYTES) -> bytes:
    """A user's file, or as much of it as shows that it is larger than `limit` bytes."""
    file_path(path)
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size or limits.FILE_BYTES  # a pipe states no size
            return file.read(min(limit, size) + 1)
    except OSError as error:
        raise ValueError(f"Cannot read {path}: {error.strerror}.") from None


def check_size(content: str | bytes, limit: int = limits.FILE_BYTES) -> None:
    """Refuse a file's content if it is larger than `limit` bytes."""
    if len(content) > limit:
        raise ValueError(f"The file is larger than the limit of {limit // 10**6} MB.")


def write_atomically(path: str | os.PathLike[str], content: str | bytes, check: Callable[[], object] = bool) -> None:
    """Write a file so that it is never seen half written: a draft beside it takes its place in one move.

    Parameters
    ----------
    path : path
        A file that exists keeps its owner, group and permissions. A link is followed.
    content : str or bytes
        Text is written as UTF-8.
    check : callable
        Called just before the file is replaced, which it can prevent by raising an error.
    """
    file_path(path)
    if isinstance(content, str):
        content = content.encode()
    try:
        _replace(Path(os.path.realpath(path)), content, check)
    except OSError as error:
        hint = " If it is open in another program, close it there." if _is_in_use(error) else ""
        raise ValueError(f"Cannot write {path}: {str(error.strerror).rstrip('.')}.{hint}") from None


def move(source: Path, target: Path) -> None:
    """Rename a file over another. Windows refuses while either is open, as in a virus scanner, so it is tried again."""
    for wait in _WAITS:
        try:
            return os.replace(source, target)
        except OSError as error:
            if not _is_in_use(error):
                raise
        time.sleep(wait)
    os.replace(source, target)


def _is_in_use(error: OSError) -> bool:
    return getattr(error, "winerror", None) in _IN_USE


def _replace(target: Path, content: bytes, check: Callable[[], object]) -> None:
    descriptor, name = tempfile.mkstemp(prefix=".egoscope-", suffix=".tmp", dir=target.parent)
    os.close(descriptor)
    draft = Path(name)
    try:
        _write_into(draft, content)
        can_stand_in = _give_rights(draft, target)
        check()
        if can_stand_in:
            move(draft, target)
        else:
            # Somebody else's file stays theirs only if it is written into. The draft has shown that there is room.
            _write_into(target, content)
    finally:
        with suppress(OSError):
            draft.unlink()


def _write_into(path: Path, content: bytes) -> None:
    with path.open("r+b") as file:
        file.write(content)
        file.truncate()
        os.fsync(file.fileno())


def _give_rights(draft: Path, target: Path) -> bool:
    """Give the draft, which is private, the rights that the target has or would get. False if its owner differs."""
    if os.name != "posix":
        return True
    if not target.is_file():
        with suppress(OSError), tempfile.TemporaryDirectory(prefix=".egoscope-", dir=target.parent) as folder:
            new_file = Path(folder, "new")
            new_file.touch()
            shutil.copymode(new_file, draft)
        return True
    with suppress(OSError):  # some drives know no permissions
        shutil.copystat(target, draft)  # with access lists, and with the old times, which the next line renews
        os.utime(draft)
    wanted = target.stat()
    own = draft.stat()
    try:
        if (own.st_uid, own.st_gid) != (wanted.st_uid, wanted.st_gid):
            os.chown(draft, wanted.st_uid, wanted.st_gid)
    except OSError:
        return False
    return True
