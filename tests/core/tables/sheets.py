"""Made-up tables."""

import io

import numpy as np
import openpyxl

from egoscope.core import Campaign
from egoscope.core.tables import to_csv

A, B = np.random.default_rng(0).random((2, 12)).round(3).tolist()
LOSS = [round((a - 0.4) ** 2 + (b - 0.6) ** 2, 4) for a, b in zip(A, B, strict=True)]


def rows_of(columns):
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def csv_of(columns):
    return to_csv(rows_of(columns)).encode()


def around(before=None, after=None):
    """The usual table, with more columns on either side."""
    return csv_of((before or {}) | {"a": A, "b": B, "loss": LOSS} | (after or {}))


def understood(table, objective="loss", **keywords):
    reading = Campaign(table, objective, **keywords).reading
    return {name: reading.words(j) for j, name in enumerate(reading.table.names)}


def book_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()
