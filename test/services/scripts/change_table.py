"""Changes a Delta table with delta-rs: change_table.py STEPS, a JSON list of [path, action, argument]."""

import json
import sys

from deltalake import DeltaTable

results = []
for path, action, argument in json.loads(sys.argv[1]):
    table = DeltaTable(path)
    if action == "delete":
        table.delete(argument)
    elif action == "restore":
        table.restore(argument)
    elif action == "properties":
        table.alter.set_table_properties(argument)
    elif action == "describe":
        table.alter.set_table_description(argument)
    elif action == "comment":
        table.alter.set_column_metadata(argument, {"comment": "ours"})
    elif action == "read":
        comments = {field.name: field.metadata for field in table.schema().fields if field.metadata}
        results.append({"description": table.metadata().description, "comments": comments})
print(json.dumps(results))
