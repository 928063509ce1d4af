"""Read problems and plans from CSV, TSV and xlsx files as people save them, and write tables back."""

from momaopt.files.plans import read_plan
from momaopt.files.reading import read
from momaopt.files.request import Request
from momaopt.files.sources import MAX_BYTES
from momaopt.files.writing import TABLE_SUFFIXES, check_destination, write_atomically, write_table

__all__ = [
    "MAX_BYTES",
    "TABLE_SUFFIXES",
    "Request",
    "check_destination",
    "read",
    "read_plan",
    "write_atomically",
    "write_table",
]
