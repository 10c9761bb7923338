"""Reading and writing users' files."""

import glob
import os
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from . import limits
from .checks import file_path

_ABANDONED = 60  # seconds, after which a draft is that of a process that was killed
_IN_USE = (5, 32, 33)  # Windows' codes for a file that another program has open or has locked
_WAITS = (0.01, 0.03, 0.1, 0.3, 0.6)  # seconds
_NAME = 50  # letters of a file's name in its draft's: each may take four of the 255 bytes that a name can have


def write_atomically(path: str | os.PathLike[str], content: str | bytes, check: Callable[[], object] = bool) -> None:
    """The file keeps its owner, group and permissions. `check` may still refuse, just before the file is replaced."""
    file_path(path)
    target, content = Path(os.path.realpath(path)), content.encode() if isinstance(content, str) else content
    draft = target.with_name(f".{target.name[:_NAME]}.{secrets.token_hex(4)}.tmp")
    try:
        with _open_draft(draft) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
            is_alike = not target.is_file() or _make_alike(file.fileno(), target)
            check()
            _name_draft(file, draft, content)
        if is_alike:
            move(draft, target)
        else:  # somebody else's file stays theirs only if it is written into; the draft has shown that there is room
            with target.open("r+b") as file:
                file.write(content)
                file.truncate()
                os.fsync(file.fileno())
    except OSError as error:
        hint = " If it is open in another program, close it there." if _is_in_use(error) else ""
        raise ValueError(f"Cannot write {path}: {str(error.strerror).rstrip('.')}.{hint}") from None
    finally:
        with suppress(OSError):
            draft.unlink()
    for old in target.parent.glob(f".{glob.escape(target.name[:_NAME])}.{'[0-9a-f]' * 8}.tmp"):
        with suppress(OSError):
            if time.time() - old.stat().st_mtime > _ABANDONED:
                old.unlink()


def move(source: Path, target: Path) -> None:
    """Windows refuses while either is open anywhere, as it is for a moment in a virus scanner or a following page."""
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


def _open_draft(draft: Path) -> BinaryIO:
    """Where the system allows it, the draft has no name while it is written, so a killed process leaves nothing."""
    try:
        return open(os.open(draft.parent, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb")
    except (AttributeError, OSError):
        return draft.open("wb")


def _name_draft(file: BinaryIO, draft: Path, content: bytes) -> None:
    if draft.exists():
        return
    folder = os.open(draft.parent, os.O_PATH)
    try:
        os.link(f"/proc/self/fd/{file.fileno()}", draft.name, dst_dir_fd=folder, follow_symlinks=True)
    except OSError:
        with draft.open("wb") as named:
            _make_alike(named.fileno(), file.fileno())
            named.write(content)
            named.flush()
            os.fsync(named.fileno())
    finally:
        os.close(folder)


def _make_alike(draft: int, model: Path | int) -> bool:
    """Whether the draft could be given the model's owner, group and permissions."""
    if os.name != "posix":
        return True
    old, new = os.stat(model), os.stat(draft)
    with suppress(AttributeError, OSError):  # these hold access lists
        for key in os.listxattr(model):
            os.setxattr(draft, key, os.getxattr(model, key))
    with suppress(OSError):
        os.chmod(draft, old.st_mode)
    try:
        if (old.st_uid, old.st_gid) != (new.st_uid, new.st_gid):
            os.chown(draft, old.st_uid, old.st_gid)
    except OSError:
        return False
    return True


def read_bytes(path: str | os.PathLike[str], limit: int = limits.FILE_BYTES) -> bytes:
    """A user's file, or as much of it as shows that it is too large."""
    file_path(path)
    try:
        with open(path, "rb") as file:
            return file.read(min(limit, os.fstat(file.fileno()).st_size or limits.FILE_BYTES) + 1)
    except OSError as error:
        raise ValueError(f"Cannot read {path}: {error.strerror}.") from None


def check_size(content: str | bytes, limit: int = limits.FILE_BYTES) -> None:
    if len(content) > limit:
        raise ValueError(f"The file is larger than the limit of {limit // 10**6} MB.")
