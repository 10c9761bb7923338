"""Tables of results, in and out."""

from .campaign import Campaign, run_from_table
from .csv_text import to_csv
from .interpret.column_role import ANSWERS
from .read.table import Table
from .write.evaluations import evaluation_rows

__all__ = ["ANSWERS", "Campaign", "Table", "evaluation_rows", "run_from_table", "to_csv"]
