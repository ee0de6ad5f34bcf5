"""A model in any language: CSV rows on standard input, and a column of values on standard output."""
import csv
import math
import sys

print("value")
for row in csv.DictReader(sys.stdin):
    equity, rates = float(row["equity"]), float(row["rates"])
    # A Monte Carlo model would draw int(row["paths"]) paths from int(row["seed"]).
    print(600 + 450 * math.exp(0.2 * equity) + 60 * rates - 18 * rates * rates)
