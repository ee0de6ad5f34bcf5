// A model as a Lambda function. It gets {"rows": [{"id", "row", "paths", "seed"}, ...]}, and replies with
// {"values": [...]}: for each row in order a number, {"value", "standardError"}, or {"error": "why not"}.
export async function handler({ rows }) {
  const ownFunds = ({ equity, rates }) => 600 + 450 * Math.exp(0.2 * equity) + 60 * rates - 18 * rates * rates;
  return { values: rows.map(({ row }) => ownFunds(row)) };
}
