"""The table settings of earlier releases, brought up to today's version."""


def lines_from_version_1(lines: list[list[str]]) -> list[list[str]]:
    """The lines under the title of a version 1 file (egoscope 0.3.0), as version 2 has them.

    Version 1 kept only what the user had stated. Those lines mean the same today, and the other columns are proposed
    when the table is next read. But it spoke of a column that shows 87.5% in fractions, as 0.875.
    """
    return [*lines, ["percent columns", "fractions"]]
