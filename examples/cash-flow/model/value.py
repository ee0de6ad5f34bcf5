"""The wrapper. It answers each of Tailbound's requests with the fund's own funds."""
import csv
import json
import math
import sys

import fund

for line in sys.stdin:
    request = json.loads(line)
    paths = {}
    with open(request["economy"], newline="") as file:
        for row in csv.DictReader(file):
            paths.setdefault(row["path"], []).append({name: float(cell) for name, cell in row.items()})
    # The market risks are in the paths. The lapse risk is not, so it comes from the row.
    lapses = math.exp(0.2 * request["row"]["lapse"])
    elapsed = 0 if request["today"] else 1
    reply = fund.own_funds(list(paths.values()), lapses, elapsed, request.get("move", {}))
    print(json.dumps({"call": request["call"], **reply}), flush=True)
