// Own funds in one year: a holding of lognormal equity, and a book that loses when rates move either way.
// This formula has no inner paths, so it cannot be screened cheaply, and the run values about 1,200 of the 2,000 scenarios.
// A Monte Carlo model takes { paths, seed } as its second argument and draws that many paths from that seed, as the example
// life-contract does. The run then looks at every scenario on 10 paths, and values only a few dozen in full.
export default function ownFunds({ equity, rates }) {
  return 600 + 450 * Math.exp(0.2 * equity) + 60 * rates - 18 * rates * rates;
}
