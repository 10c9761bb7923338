"""The dashboard and the command line.

`panel serve app` runs this file a second time under another name, so it must not import anything itself.
"""

from typing import Any

__all__ = ["explore", "save"]


def __getattr__(name: str) -> Any:
    if name == "explore":
        from egoscope.app.dashboard import explore

        return explore
    if name == "save":
        from egoscope.app.export.saving import save

        return save
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
