# Deploy with `-c exampleLambda=true`, put the stack's ExampleModelArn output here, and submit this file.
scenarios: ../module/scenarios.csv
model:
  lambda: arn:aws:lambda:eu-west-1:123456789012:function:ExampleModel:1
  batchSize: 100
ownFunds0: 1040
discount: 0.9747
