"""A model that is slow to start, kept for the whole run: one line of JSON in, and one out."""
import json
import math
import sys

# Load the model here, once.


# This formula has no inner paths, so it cannot be screened cheaply, and the run values about 1,200 of the 2,000 scenarios.
# A Monte Carlo model should draw request["paths"] paths from request["seed"], afresh for each row.
# The run then looks at every scenario on 10 paths, and values only a few dozen in full.
def own_funds(equity, rates):
    return 600 + 450 * math.exp(0.2 * equity) + 60 * rates - 18 * rates * rates


for line in sys.stdin:
    request = json.loads(line)
    value = 1040 if request["today"] else own_funds(**request["row"])
    print(json.dumps({"call": request["call"], "value": value}), flush=True)
