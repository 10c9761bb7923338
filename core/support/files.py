"""Reading and writing users' files."""

import os
import secrets
from pathlib import Path

from . import limits
from .checks import file_path


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    file_path(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise ValueError(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        if draft.exists():
            draft.unlink()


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
