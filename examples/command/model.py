"""A model in any language: CSV rows on standard input, and a column of values on standard output."""
import csv
import math
import sys

# This formula has no inner paths, so it cannot be screened cheaply, and the run values about 1,200 of the 2,000 scenarios.
# A Monte Carlo model should draw int(row["paths"]) paths from int(row["seed"]), afresh for each row.
# The run then looks at every scenario on 10 paths, and values only a few dozen in full.
print("value")
for row in csv.DictReader(sys.stdin):
    equity, rates = float(row["equity"]), float(row["rates"])
    print(600 + 450 * math.exp(0.2 * equity) + 60 * rates - 18 * rates * rates)
