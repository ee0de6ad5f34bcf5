scenarios: scenarios.csv
model:
  command: [python3, model.py]
  today: true
  timeoutSeconds: 60
discount: 0.9747
