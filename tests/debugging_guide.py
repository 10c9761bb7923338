"""The loop of docs/debugging.md, as its reader has it before and after the mending."""

import re
from pathlib import Path

PAGE = (Path(__file__).parents[1] / "docs" / "debugging.md").read_text("utf-8")
FAULTY = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)[0]
_OLD_LINE, _NEW_LINE = re.findall(r"```diff\n-(.*)\n\+(.*)\n```", PAGE)[0]
MENDED = FAULTY.replace(_OLD_LINE, _NEW_LINE)
