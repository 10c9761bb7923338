"""Stored parts as JSON. A part that is encoded once can be put into any number of files, at the cost of a copy."""

import json
from contextlib import suppress
from typing import Any

import msgspec


def encoded(part: Any) -> Any:
    """The JSON of a part, in a form that can take its place in a larger part for `msgspec.json.encode`.

    It is ASCII, so it means the same in whichever encoding a program saves it. Only the slower encoder escapes other
    letters, and the undecodable bytes that a file's name may bring into an error message.
    """
    with suppress(UnicodeEncodeError):
        text = msgspec.json.encode(part)
        if text.isascii():
            return msgspec.Raw(text)
    return msgspec.Raw(json.dumps(msgspec.to_builtins(part), allow_nan=False, separators=(",", ":")).encode())
