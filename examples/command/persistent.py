"""A model that is slow to start, kept for the whole run: one line of JSON in, and one out."""
import json
import math
import sys

# Load the model here, once.


# This formula has no inner paths, so it cannot be screened cheaply, and the run values about 1,200 of the 2,000 scenarios.
# A Monte Carlo model should draw request["paths"] paths from request["seed"], afresh for each row.
# The run then looks at every scenario on 10 paths, and values only a few dozen in full.
def own_funds(row, today, move):
    # A stress moves today's market, and every scenario starts from there. One unit of the factor "rates" is 70 basis points.
    shares = 450 * (1 + move.get("equity", 0))
    rise = row["rates"] + move.get("rates", 0) / 0.007
    # Today both factors are 0, and the year's margin of 10 is not yet earned.
    return (590 if today else 600) + shares * math.exp(0.2 * row["equity"]) + 60 * rise - 18 * rise * rise


for line in sys.stdin:
    request = json.loads(line)
    value = own_funds(request["row"], request["today"], request.get("move", {}))
    print(json.dumps({"call": request["call"], "value": value}), flush=True)
