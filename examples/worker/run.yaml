# For the cloud, with "alm" among the stack's workerModels. Serve it from examples/command with:
#   tailbound worker alm --persistent -- python3 persistent.py
scenarios: ../command/scenarios.csv
model: { worker: alm, today: true }
discount: 0.9747
