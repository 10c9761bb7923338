"""How a recording packs its arrays into bytes."""

import math
import zlib
from typing import Any

import numpy as np

from ..support.checks import Array

_DOUBLE = "<f8"  # little-endian, whatever the machine
_INTEGER = "<i4"


def pack_floats(values: Array) -> bytes:
    """Pack an array of any shape without loss. Its shape is not stored."""
    return _compress(np.ascontiguousarray(values, _DOUBLE))


def unpack_floats(packed: bytes, shape: tuple[int, ...]) -> Array:
    values = _decompress(packed, shape, _DOUBLE)
    if not np.isfinite(values).all():
        raise ValueError("A recorded value is not a number.")
    return values


def pack_levels(levels: Array) -> bytes:
    """Pack a grid of whole numbers as second differences along each axis, which are small for a smooth function."""
    differences = levels.astype(_INTEGER)
    for axis in range(levels.ndim):
        for _ in range(2):
            differences = np.diff(differences, axis=axis, prepend=np.int32(0))
    # With the sign in the last bit, small numbers of either sign begin with zeros ("zigzag" encoding).
    zigzag = (differences << 1) ^ (differences >> 31)
    return _compress(zigzag.astype(_INTEGER))


def unpack_levels(packed: bytes, shape: tuple[int, ...]) -> Array:
    zigzag = _decompress(packed, shape, _INTEGER).astype(np.int64)
    levels = (zigzag >> 1) ^ -(zigzag & 1)
    for axis in range(len(shape)):
        for _ in range(2):
            levels = np.cumsum(levels, axis=axis)
    return levels.astype(float)


def _compress(values: Any) -> bytes:
    """The first bytes of all numbers go first, then the second ones, and so on: zlib does far better on that order."""
    planes = np.frombuffer(values.tobytes(), np.uint8).reshape(-1, values.itemsize).T
    return zlib.compress(planes.tobytes())


def _decompress(packed: bytes, shape: tuple[int, ...], dtype: str) -> Any:
    width = np.dtype(dtype).itemsize
    size = width * math.prod(shape)
    try:
        content = zlib.decompressobj().decompress(packed, max_length=size + 1)
    except zlib.error:
        content = b""
    if len(content) != size:
        raise ValueError("Some recorded values cannot be unpacked.")
    planes = np.frombuffer(content, np.uint8).reshape(width, -1)
    return np.frombuffer(planes.T.tobytes(), dtype).reshape(shape)
