"""Writes the manual's tables from the benchmarks' output: python -m benchmarks.publish [WORD] [--output FILE]

A table stands between a comment `<!-- figures: COMMAND -->` and `<!-- end -->`. Each command with the word is run,
and the tables that it prints take the old ones' place. A word that ends in $ must end the command.
`--output` takes what one long command printed elsewhere.
"""

import argparse
import re
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"(<!-- figures: (.+?) -->\n)(.*?)(<!-- end -->)", re.DOTALL)
PROGRAMS = {"python": [sys.executable], "egoscope": [sys.executable, "-m", "egoscope.app.cli"]}


def printed(command: str) -> str:
    program, *arguments = shlex.split(command)
    print(command, file=sys.stderr)
    return subprocess.run(
        [*PROGRAMS[program], *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("word", nargs="?", default="")
    parser.add_argument("--output", type=Path)
    given = parser.parse_args()
    pages = {page: page.read_text("utf-8") for page in sorted((ROOT / "docs").rglob("*.md"))}
    chosen = [found[2] for text in pages.values() for found in BLOCK.finditer(text) if given.word in f"{found[2]}$"]
    if not chosen or (given.output and len(chosen) > 1):
        parser.error(f"{len(chosen)} commands hold that word: {chosen}")

    def renewed(found: re.Match[str]) -> str:
        if found[2] not in chosen:
            return found[0]
        output = given.output.read_text("utf-8") if given.output else printed(found[2])
        output = re.sub(r" Every evaluation is in .*", "", output)
        return f"{found[1]}\n{output.strip()}\n\n{found[4]}"

    for page, text in pages.items():
        if (new := BLOCK.sub(renewed, text)) != text:
            page.write_text(new, "utf-8")


if __name__ == "__main__":
    main()
