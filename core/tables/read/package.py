"""The parts of an XLSX archive, and the links between them."""

import io
import posixpath
import zipfile
from typing import NamedTuple
from xml.etree import ElementTree

from ...support import limits


class Link(NamedTuple):
    """A link from one part to another. `kind` is the last word of its type, such as "worksheet" or "table"."""

    id: str
    kind: str
    part: str


class Package:
    """An XLSX archive. `parts` are its files by name, and `book` is the name of the one that lists the sheets."""

    def __init__(self, content: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(item.file_size for item in archive.infolist()) > 2 * limits.FILE_BYTES:
                raise ValueError(f"unpacked, it is over the limit of {2 * limits.FILE_BYTES // 10**6} MB.")
            self.parts = {name: archive.read(name) for name in archive.namelist()}
        (self.book,) = self.linked("", "officeDocument")

    def tree(self, part: str) -> ElementTree.Element:
        """A part's XML, parsed."""
        return ElementTree.fromstring(self.parts[part])

    def links(self, part: str) -> list[Link]:
        """The links that start at a part. Those of the archive as a whole start at an empty name."""
        if links_part(part) not in self.parts:
            return []
        found = []
        for one in self.tree(links_part(part)):
            target = posixpath.normpath(posixpath.join(posixpath.dirname(part), one.attrib["Target"]))
            found.append(Link(one.attrib["Id"], one.attrib["Type"].rpartition("/")[2], target.lstrip("/")))
        return found

    def linked(self, part: str, kind: str) -> list[str]:
        """The parts of one kind to which a part links."""
        return [link.part for link in self.links(part) if link.kind == kind and link.part in self.parts]

    def sheets(self) -> dict[str, str]:
        """Each worksheet's part, by the sheet's name."""
        parts = {link.id: link.part for link in self.links(self.book) if link.kind == "worksheet"}
        found = {}
        for sheet in self.tree(self.book).iterfind(".//{*}sheet"):
            for key, link in sheet.attrib.items():
                if key.endswith("}id") and link in parts:
                    found[sheet.attrib["name"]] = parts[link]
        return found

    def zipped(self, *, compress: bool = True) -> bytes:
        """The archive. It holds no dates, so that the same parts give the same bytes."""
        method = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for name, part in self.parts.items():
                archive.writestr(zipfile.ZipInfo(name), part, method)
        return content.getvalue()


def links_part(part: str) -> str:
    """The name of the part that lists the links of this one."""
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")
