"""What `mkdocs build` adds to docs/: the pages of the top folder, the logo, and the exported course.

COURSE_REACH=1 exports each stop with only one step to either side, which is quicker.
"""

import contextlib
import os
import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]
PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md", "CHANGELOG.md": "changelog.md"}


def on_startup(**_: Any) -> None:
    """The docstrings are read through a folder of links, as .ci/lint reads the types."""
    package = ROOT / ".typecheck" / "egoscope"
    package.mkdir(parents=True, exist_ok=True)
    (package / "__init__.py").touch()
    for name in ("core", "app", "assets"):
        with contextlib.suppress(FileExistsError):
            (package / name).symlink_to(Path("..", "..", name))


def on_files(files: Any, config: Any) -> Any:
    for source, page in PAGES.items():
        files.append(File.generated(config, page, content=(ROOT / source).read_text("utf-8").replace("](docs/", "](")))
    files.append(File.generated(config, "logo.svg", abs_src_path=str(ROOT / "assets" / "logo.svg")))
    files.append(File.generated(config, "course/index.html", content=""))  # `on_post_build` writes the real one
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    return re.sub(rf"\]\((?:\.\./)?({'|'.join(list(PAGES)[1:])})", lambda found: f"]({PAGES[found[1]]}", markdown)


def on_post_build(config: Any) -> None:
    from egoscope.app.course import USUAL_REACH, write_course

    (folder := Path(config.site_dir, "course")).joinpath("index.html").unlink()
    if faults := write_course(folder, None, int(os.environ.get("COURSE_REACH", USUAL_REACH))):
        raise ValueError(faults[0])
