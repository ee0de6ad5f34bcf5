"""A model in any language: CSV rows on standard input, and a column of values on standard output."""
import csv
import math
import sys

# This formula has no inner paths, so it cannot be screened cheaply, and the run values about 1,200 of the 2,000 scenarios.
# A Monte Carlo model should draw int(row["paths"]) paths from int(row["seed"]), afresh for each row.
# The run then looks at every scenario on 10 paths, and values only a few dozen in full.
print("value")
for row in csv.DictReader(sys.stdin):
    # A stress moves today's market, and every scenario starts from there. One unit of the factor "rates" is 70 basis points.
    shares = 450 * (1 + float(row.get("move:equity", 0)))
    rise = float(row["rates"]) + float(row.get("move:rates", 0)) / 0.007
    # Today both factors are 0, and the year's margin of 10 is not yet earned.
    rest = 590 if row.get("today") == "1" else 600
    print(rest + shares * math.exp(0.2 * float(row["equity"])) + 60 * rise - 18 * rise * rise)
