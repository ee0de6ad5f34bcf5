# A made-up savings portfolio of about a billion, under 5,000 one-year scenarios of equity and rates.
scenarios: scenarios.arrow
model:
  builtin: savings
  curve: curve.csv
  mortality: mortality.csv
  modelPoints: model-points.csv
  expenses: { perPolicy: 35 }
  years: 40
innerPaths: 1000
seed: 1
