export const COMPANY = { premiums: 0, previousPremiums: 0, minimumCapitalFloor: 0 };

/** The analysis with all that a user's model must be told but its `shocks`, and with nothing that adds to the SCR. */
export const REGULATION = {
  name: 'regulation',
  rules: 'solvency2',
  charges: { others: 0 },
  symmetricAdjustment: 0,
  company: { ...COMPANY, otherProvisions: 0, riskMarginDeducted: true },
};
