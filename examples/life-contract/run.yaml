# Least-squares Monte Carlo on a contract whose capital is known to be 252.7587.
scenarios:
  generate: { kind: copula, size: 65536, sampling: sobol, marginals: { equity: { law: normal } } }
model: { module: ./model.mjs }
method: { name: lsmc, points: 32768 }
ownFunds0: -166.2503
# The model's values are already discounted.
discount: 1
