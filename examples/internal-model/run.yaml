# An internal model at a real size: a made-up savings fund of about a billion, under 100,000 scenarios of 12 risks.
# Every figure is illustrative. Add "curve", "mortality" and "modelPoints" to the model to value a fund of your own.
scenarios:
  generate:
    kind: copula
    size: 100000
    seed: 1
    # Fat tails. A scale of sqrt(1 - 2 / degrees) gives each shock a variance of 1.
    marginals:
      equity: { law: student, degrees: 6, scale: 0.8165 }
      rates: { law: student, degrees: 8, scale: 0.8660 }
      property: { law: student, degrees: 6, scale: 0.8165 }
      volatility: { law: student, degrees: 10, scale: 0.8944 }
      mortality: { law: student, degrees: 8, scale: 0.8660 }
      lapse: { law: student, degrees: 8, scale: 0.8660 }
      slope: { law: student, degrees: 8, scale: 0.8660 }
      curvature: { law: student, degrees: 8, scale: 0.8660 }
      spread: { law: student, degrees: 8, scale: 0.8660 }
      rateVolatility: { law: student, degrees: 10, scale: 0.8944 }
      expenses: { law: student, degrees: 8, scale: 0.8660 }
      massLapse: { law: student, degrees: 8, scale: 0.8660 }
    # Extremes come together. Rows and columns are in the order of the marginals.
    copula:
      family: student
      degrees: 8
      correlation:
        - [1.0, 0.2, 0.5, -0.6, 0.0, -0.1, 0.0, 0.0, -0.6, -0.3, 0.0, -0.2] # equity
        - [0.2, 1.0, 0.1, -0.1, 0.0, 0.2, -0.2, 0.1, -0.2, 0.1, 0.2, 0.2] # rates
        - [0.5, 0.1, 1.0, -0.3, 0.0, 0.0, 0.0, 0.0, -0.4, -0.2, 0.0, -0.1] # property
        - [-0.6, -0.1, -0.3, 1.0, 0.0, 0.0, 0.0, 0.0, 0.5, 0.4, 0.0, 0.1] # volatility
        - [0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.1, 0.0] # mortality
        - [-0.1, 0.2, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.1, 0.0, 0.3, 0.3] # lapse
        - [0.0, -0.2, 0.0, 0.0, 0.0, 0.0, 1.0, 0.2, 0.0, 0.0, 0.0, 0.0] # slope
        - [0.0, 0.1, 0.0, 0.0, 0.0, 0.0, 0.2, 1.0, 0.0, 0.0, 0.0, 0.0] # curvature
        - [-0.6, -0.2, -0.4, 0.5, 0.0, 0.1, 0.0, 0.0, 1.0, 0.3, 0.0, 0.2] # spread
        - [-0.3, 0.1, -0.2, 0.4, 0.0, 0.0, 0.0, 0.0, 0.3, 1.0, 0.0, 0.0] # rateVolatility
        - [0.0, 0.2, 0.0, 0.0, 0.1, 0.3, 0.0, 0.0, 0.0, 0.0, 1.0, 0.2] # expenses
        - [-0.2, 0.2, -0.1, 0.1, 0.0, 0.3, 0.0, 0.0, 0.2, 0.0, 0.2, 1.0] # massLapse
model:
  builtin: savings
  years: 40
  credit: { share: 0.35, spread: 0.012 }
  premiums: { ofReserves: 0.02 }
innerPaths: 1000
seed: 1
# The screen shows where the tail is, and the full model then settles the capital to within 0.1%.
method: { name: targeted, target: quantile, precision: 0.001 }
