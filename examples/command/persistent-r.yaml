scenarios: scenarios.csv
model:
  command: [Rscript, persistent.R]
  persistent: true
  today: true
  timeoutSeconds: 60
discount: 0.9747
