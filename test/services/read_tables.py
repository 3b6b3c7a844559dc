"""Prints what other libraries read: NAME=FOLDER as a Delta table with delta-rs, NAME=FILE.xlsx with openpyxl."""

import datetime
import decimal
import json
import os
import sys

import openpyxl
import pyarrow
from deltalake import DeltaTable


def plain(value):
    if isinstance(value, datetime.datetime):
        return value.strftime("%Y-%m-%dT%H:%M:%S.%f")[:-3] + "Z"
    return float(value) if isinstance(value, decimal.Decimal) else value.isoformat()


def read_delta(folder):
    table = DeltaTable(folder).to_pyarrow_table()
    maps = [field.name for field in table.schema if pyarrow.types.is_map(field.type)]
    rows = table.to_pylist()
    for row in rows:
        row.update({name: dict(row[name]) for name in maps if row[name] is not None})
    return rows


def read_sheet(path):
    return [[[cell.data_type, cell.value] for cell in row] for row in openpyxl.load_workbook(path).active.iter_rows()]


places = dict(argument.split("=", 1) for argument in sys.argv[1:])
read = {name: read_sheet(place) if place.endswith(".xlsx") else read_delta(place) for name, place in places.items()}
print(json.dumps(read, default=plain), flush=True)
# Arrow's threads can abort the interpreter while it shuts down.
os._exit(0)
