scenarios: scenarios.csv
model:
  command: [python3, persistent.py]
  persistent: true
  today: true
  timeoutSeconds: 60
discount: 0.9747
