// Own funds in one year: a holding of lognormal equity, and a book that loses when rates move either way.
export default function ownFunds({ equity, rates }) {
  return 600 + 450 * Math.exp(0.2 * equity) + 60 * rates - 18 * rates * rates;
}
