"""A model that is slow to start, kept for the whole run: one line of JSON in, and one out."""
import json
import math
import sys

# Load the model here, once.


def own_funds(equity, rates):
    return 600 + 450 * math.exp(0.2 * equity) + 60 * rates - 18 * rates * rates


for line in sys.stdin:
    request = json.loads(line)
    value = 1040 if request["today"] else own_funds(**request["row"])
    print(json.dumps({"call": request["call"], "value": value}), flush=True)
