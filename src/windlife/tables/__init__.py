"""Read a table as people save it, and write one that is safe to open in a spreadsheet."""

from windlife.tables.reading import read_table
from windlife.tables.table import Table
from windlife.tables.writing import format_table, write_rows, write_table

__all__ = ["Table", "format_table", "read_table", "write_rows", "write_table"]
