// A model as a Lambda function. It gets {"rows": [{"id", "row", "paths", "seed"}, ...]}, and replies with
// {"values": [...]}: for each row in order a number, {"value", "standardError"}, or {"error": "why not"}.
// This formula has no inner paths, so it cannot be screened cheaply, and the run values about 1,200 of the 2,000 scenarios.
// A Monte Carlo model should draw each row's number of "paths" afresh from its "seed".
// The run then looks at every scenario on 10 paths, and values only a few dozen in full.
export async function handler({ rows }) {
  const ownFunds = ({ equity, rates }) => 600 + 450 * Math.exp(0.2 * equity) + 60 * rates - 18 * rates * rates;
  return { values: rows.map(({ row }) => ownFunds(row)) };
}
