"""What showing a drawing changes in Bokeh's models, as data. It can be applied here, or packed for the browser."""

from typing import Any

import msgspec
import numpy as np
from bokeh.model import Model

Changes = dict[Any, dict[str, Any]]  # by a Bokeh model: the values that its properties get


class Packer:
    """Packs a message as slides.js unpacks it: JSON, in which each array is a reference into the bytes that follow.

    Bokeh's own way walks through every entry in Python, and sends each array as two messages of the socket.
    """

    def __init__(self) -> None:
        self.arrays = bytearray()

    def text(self, value: Any) -> msgspec.Raw:
        """A value as JSON. Its arrays are added to `arrays`."""
        return msgspec.Raw(msgspec.json.encode(value, enc_hook=self._plain))

    def changes(self, changes: Changes) -> msgspec.Raw:
        """As `text`, with each model by its id."""
        return self.text({model.id: properties for model, properties in changes.items()})

    def packed(self, message: dict[str, Any]) -> bytes:
        """The length of the message's JSON in four bytes, that JSON, and then the arrays."""
        text = bytes(self.text(message))
        return len(text).to_bytes(4, "little") + text + self.arrays

    def _plain(self, value: Any) -> Any:
        if isinstance(value, Model):
            return {"$model": value.id}
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray):
            raise NotImplementedError(f"A {type(value).__name__} cannot be sent to the browser.")
        if value.dtype != np.float32:
            value = value.astype(np.float64)
        start = len(self.arrays)
        self.arrays += value.tobytes()
        return {"$array": [start, len(self.arrays)], "dtype": value.dtype.name, "shape": value.shape}
