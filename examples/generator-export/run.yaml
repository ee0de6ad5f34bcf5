# A scenario generator's own export: a long table with an index level and zero-coupon prices.
scenarios: { file: export.csv, time: year, at: 1 }
factors:
  - { name: equity, extract: lognormal, column: equity_index, initial: 100 }
  - { name: rates, extract: zero-coupon, columns: zc_* }
model:
  builtin: savings
  columns:
    equity: { index: equity_index, initial: 100 }
    rates: { curve: zc_*, values: prices, maturitiesFrom: year one }
