scenarios: scenarios.csv
model:
  command: [python3, model.py]
  timeoutSeconds: 60
ownFunds0: 1040
discount: 0.9747
