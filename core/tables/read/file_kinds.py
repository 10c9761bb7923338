"""What kind of file some bytes are, so that one that is no table can be refused by what it is."""

import io
import os
import re
import zipfile
from pathlib import Path

_SAVE = "Save its table as XLSX or CSV."
_UNPACK = "Unpack it, and give the table that is in it."

# How a file begins, and what to say of it.
_SIGNATURES = {
    rb"\xd0\xcf\x11\xe0": f"an old or password-protected Excel or Word file. {_SAVE}",
    rb"%PDF-\d": f"a PDF document. {_SAVE}",
    rb"\{\\rtf": f"a rich text document. {_SAVE}",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0|\0...ftyp(hei|avi|mif)": (
        "an image. Give the table itself, as XLSX or CSV."
    ),
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar[\0 ]": f"an archive. {_UNPACK}",
    rb"PAR1[\0-\x08\x15]": f"a Parquet file. {_SAVE}",
    rb"ARROW1\0": f"an Arrow or Feather file. {_SAVE}",
    rb"\x89HDF|CDF[\1\2]": f"an HDF5 or NetCDF file. {_SAVE}",
    rb"\x93NUMPY": f"a NumPy array. {_SAVE}",
    rb"MATLAB \d\.\d MAT-file": f"a MATLAB file. {_SAVE}",
    rb"\x80[\2-\5]": f"a Python pickle. {_SAVE}",
    rb"SQLite format 3\0": f"an SQLite database. {_SAVE}",
    rb"(?i:(\xef\xbb\xbf)?\s*<(!doctype|html|table|\?xml))": f"a web page or an XML file. {_SAVE}",
    rb"(\xef\xbb\xbf)?[\s\[]*\{\s*\"[^\"]*\"\s*:": f"a JSON file. {_SAVE}",
}

# A part that only this kind of ZIP archive has, and what to say of it.
_PARTS = {
    r"content\.xml": "an OpenDocument file. Save it as XLSX or CSV.",
    r"xl/workbook\.bin": "a binary Excel workbook (XLSB). Save it as XLSX or CSV.",
    r"word/.*": f"a Word document. {_SAVE}",
    r"ppt/.*": f"a PowerPoint presentation. {_SAVE}",
    r"Index/.*\.iwa": "a file of Apple's Numbers or Pages. Export its table as XLSX or CSV.",
    r".*\.npy": f"a file of NumPy arrays. {_SAVE}",
}

# The type that a workbook states for its main part, and the extension without which Excel will not open it.
_SUFFIXES = {
    b"sheet.macroEnabled.main": ".xlsm",
    b"template.macroEnabled.main": ".xltm",
    b"spreadsheetml.template.main": ".xltx",
}
_CONTROL_CHARACTER = re.compile("[\1-\x08\x0e-\x19]")


def is_workbook(content: bytes) -> bool:
    """Whether a file is to be read as a workbook. It may still turn out to be another kind of ZIP archive."""
    return content.startswith(b"PK\x03\x04")


def refuse_other_kinds(content: bytes) -> None:
    """Raise a ValueError that says what the file is, if it is of a known kind that holds no table to read."""
    for signature, words in _SIGNATURES.items():
        if re.match(signature, content[:1000], re.DOTALL):
            raise ValueError(f"This is {words}")
    if not is_workbook(content):
        return
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise ValueError("The workbook cannot be read: it is damaged or incomplete.") from None
    for pattern, words in _PARTS.items():
        if any(re.fullmatch(pattern, part) for part in parts):
            raise ValueError(f"This is {words}")
    if "_rels/.rels" not in parts:
        raise ValueError(f"This is a ZIP archive. {_UNPACK}")


def refuse_binary(text: str) -> None:
    """Any bytes can be decoded somehow, but a program's own data then shows control characters, as no table does."""
    start = text[:2000]
    if len(_CONTROL_CHARACTER.findall(start)) > len(start) / 50:
        raise ValueError(f"This is neither text nor a workbook, but some program's own file. {_SAVE}")


def workbook_suffix(content: bytes) -> str:
    """The extension of a workbook: ".xlsx", or ".xlsm" for one with macros, or that of a template."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        types = archive.read("[Content_Types].xml")
    for stated, suffix in _SUFFIXES.items():
        if stated in types:
            return suffix
    return ".xlsx"


def check_suffix(path: str | os.PathLike[str], content: bytes) -> None:
    """Refuse to write a workbook under the extension of another kind."""
    if not is_workbook(content):
        return
    suffix = workbook_suffix(content)
    if Path(path).suffix.lower() != suffix:
        kind = "has macros" if suffix.endswith("m") else "has no macros"
        raise ValueError(
            f"This workbook {kind}, and Excel would not open it as {Path(path).name}. "
            f"Write it to {Path(path).with_suffix(suffix).name} instead."
        )
