"""Tables of results, in and out."""

from .campaign import Campaign, run_from_table
from .table import Table
from .writing import evaluation_rows, to_csv

__all__ = ["Campaign", "Table", "evaluation_rows", "run_from_table", "to_csv"]
