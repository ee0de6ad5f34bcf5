# Two portfolios under one table. Each takes the risks that it knows, and sample data for the files not named.
scenarios: scenarios.csv
model:
  - builtin: savings
  - builtin: annuities
    modelPoints: annuitants.csv
