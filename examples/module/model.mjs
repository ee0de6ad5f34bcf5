// Own funds today and in one year: a holding of lognormal equity, and a book that loses when rates move either way.
// This formula has no inner paths, so it cannot be screened cheaply, and the run values about 1,200 of the 2,000 scenarios.
// A Monte Carlo model takes { paths, seed } as its second argument and draws that many paths from that seed, as the example
// life-contract does. The run then looks at every scenario on 10 paths, and values only a few dozen in full.
export default function ownFunds({ equity, rates }, { today, move } = {}) {
  // A stress moves today's market, and every scenario starts from there. One unit of the factor `rates` is 70 basis points.
  const shares = 450 * (1 + (move?.equity ?? 0));
  const rise = rates + (move?.rates ?? 0) / 0.007;
  // Today both factors are 0, and the year's margin of 10 is not yet earned.
  return (today ? 590 : 600) + shares * Math.exp(0.2 * equity) + 60 * rise - 18 * rise * rise;
}
