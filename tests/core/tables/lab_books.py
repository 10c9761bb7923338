"""Made-up workbooks, as labs keep them. XlsxWriter builds them, which shares no code with the reader."""

import io
import zipfile

import xlsxwriter

SOLVENTS = ["EtOH", "MeCN", "Toluene"] * 4
HEAT = [45, 50, 55, 60, 70, 75, 80, 85, 95, 100, 105, 110]
YIELD = [round(85 - (t - 80) ** 2 / 40 - 6 * (i % 3), 1) for i, t in enumerate(HEAT)]


def lab_book(extra, formula, *, yields=YIELD, style="0.0", footer=False, yield_formula=None):
    """A title, a header in line 3, and 12 rows: Run, Solvent, Heat, `extra`, Yield. `{0}` in a formula is the line."""
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        sheet, boxed = book.add_worksheet("Screen 1"), book.add_format({"border": 1, "num_format": style})
        sheet.merge_range("A1:E1", "A screen")
        sheet.write_row("A3", ["Run", "Solvent", "Heat", extra, "Yield"])
        for i, row in enumerate(zip(SOLVENTS, HEAT, yields, strict=True)):
            sheet.write_row(i + 3, 0, [i + 1, *row[:2]])
            sheet.write(i + 3, 3, formula.format(i + 4) if formula else 2.5 * row[2])
            sheet.write(i + 3, 4, yield_formula.format(i + 4) if yield_formula else row[2], boxed)
        sheet.data_validation("B4:B15", {"validate": "list", "source": SOLVENTS[:3]})
        sheet.conditional_format("E4:E15", {"type": "data_bar", "data_bar_2010": True})
        chart = book.add_chart({"type": "scatter"})
        chart.add_series({"categories": "='Screen 1'!$C$4:$C$15", "values": "='Screen 1'!$E$4:$E$15"})
        sheet.insert_chart("G22", chart)
        if footer:
            sheet.write_row("A17", ["Mean", None, None, None, "=AVERAGE(E4:E15)"])
            sheet.merge_range("A19:C19", "Checked and signed")
            sheet.write_comment("A19", "by the lab")
            book.define_name("yields", "='Screen 1'!$E$4:$E$15")
            book.add_worksheet("Report").write_row(
                "A1", ["=MAX(yields)", "='Screen 1'!E17", "=COUNT('Screen 1'!C4:C15)"]
            )
    return content.getvalue()


def excel_table():
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        columns = [{"header": "Solvent", "total_string": "Total"}, {"header": "Heat"}, {"header": "Yield (%)"}]
        columns.append({"header": "Mass", "formula": "=Table1[@[Yield (%)]]*2.5", "total_function": "sum"})
        data = list(zip(SOLVENTS, HEAT, YIELD, strict=True))
        book.add_worksheet().add_table("A1:D14", {"data": data, "columns": columns, "total_row": True})
    return content.getvalue()


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def packed(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return content.getvalue()
