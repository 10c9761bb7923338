"""The inputs of a case: the command line, the templates with a design filled in, and the files that are copied."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..space.grid import Row
from ..support.files import decode
from .templates import fill, names_in

DESIGN_FILE = "design.json"


@dataclass(frozen=True)
class Deck:
    """What every case of a solver starts from. Relative paths are taken from `directory`."""

    command: tuple[str, ...]
    templates: tuple[str, ...]
    files: tuple[str, ...]
    directory: Path

    def __post_init__(self) -> None:
        for name in self.templates:
            if not (self.directory / name).is_file():
                raise ValueError(f"The template {name} is not a file in {self.directory}.")
        for name in self.files:
            if not (self.directory / name).exists():
                raise ValueError(f"{name}, which is to be copied to each case, is not in {self.directory}.")

    def command_for(self, row: Row) -> list[str]:
        """The program and its arguments. A program beside the deck that is not copied is run where it is."""
        program, *arguments = (fill(word, row, "the command") for word in self.command)
        copied = [self._place_in_case(name) for name in (*self.templates, *self.files)]
        is_in_case = any(Path(program).is_relative_to(place) for place in copied)
        if os.path.dirname(program) and not is_in_case:
            program = os.path.abspath(self.directory / program)
        return [program, *arguments]

    def names_used(self, row: Row) -> set[str]:
        """The variables that the command and the templates ask for."""
        texts = [*self.command, *(decode((self.directory / name).read_bytes()).text for name in self.templates)]
        return names_in("\n".join(texts), row)

    def digest(self, row: Row) -> str:
        """A text that is equal for two cases just if their design and all their inputs are."""
        digest = hashlib.sha256(json.dumps([row, self.command]).encode())
        for name in self.templates:
            digest.update(self._filled(name, row))
        files = list(self._copied_files())
        program = Path(self.command_for(row)[0])
        if program.is_absolute() and program.is_file():  # it is run where it is
            files.append(program)
        for path in files:
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()

    def write(self, folder: Path, row: Row) -> None:
        """Put a design's inputs into an empty folder."""
        for name in self.files:
            source = self.directory / name
            target = self._new_path(folder, name)
            if source.is_dir():
                shutil.copytree(source, target, dirs_exist_ok=True)
            else:
                shutil.copy2(source, target)
        for name in self.templates:  # last, as a template may lie in a folder that was copied
            target = self._new_path(folder, name)
            target.unlink(missing_ok=True)
            target.write_bytes(self._filled(name, row))
            shutil.copymode(self.directory / name, target)
        (folder / DESIGN_FILE).write_text(json.dumps(row, indent=2) + "\n", encoding="utf-8")

    def _filled(self, template: str, row: Row) -> bytes:
        """A template with the design filled in. Its encoding and its line ends stay as they are."""
        text, encoding = decode((self.directory / template).read_bytes())
        return fill(text, row, template).encode(encoding)

    def _copied_files(self) -> Iterator[Path]:
        for name in self.files:
            source = self.directory / name
            if source.is_dir():
                yield from sorted(path for path in source.rglob("*") if path.is_file())
            else:
                yield source

    def _place_in_case(self, name: str) -> Path:
        """An input keeps its path below the deck's directory. One from anywhere else keeps only its name."""
        source = Path(os.path.abspath(self.directory / name))
        if source.is_relative_to(self.directory):
            return source.relative_to(self.directory)
        return Path(source.name)

    def _new_path(self, folder: Path, name: str) -> Path:
        path = folder / self._place_in_case(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        return path
