# Two portfolios under one table. Each takes the risks that it knows. The savings fund is the made-up sample.
scenarios: scenarios.csv
model:
  - builtin: savings
  - builtin: annuities
    curve: curve.csv
    mortality: mortality.csv
    improvement: 0.01
    modelPoints: annuitants.csv
