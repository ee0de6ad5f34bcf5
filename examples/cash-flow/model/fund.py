"""A small cash-flow model of a with-profit savings fund. It knows nothing of Tailbound, and its figures are made up.

The fund holds equity and ten-year zero-coupon bonds in fixed shares. Each year it credits each policy with a share of its
return, or with the guaranteed rate if that is more. The return is smoothed over the years.
"""
import csv
from pathlib import Path


def table(name):
    with open(Path(__file__).parent / "assumptions" / name, newline="") as file:
        return list(csv.DictReader(file))


RULES = {row["name"]: float(row["value"]) for row in table("fund.csv")}
POLICIES = [{name: float(cell) for name, cell in row.items()} for row in table("policies.csv")]
LAPSES = [float(row["rate"]) for row in table("lapses.csv")]


def market_return(equity, yield_before, yield_after):
    """Over one year, in which the bonds earn their yield and lose nine years' worth of its rise."""
    bonds = (1 + yield_before) ** 10 / (1 + yield_after) ** 9 - 1
    return RULES["equity_share"] * equity + (1 - RULES["equity_share"]) * bonds


def revalued(equity, bond_price):
    """The assets after an instant change, in which shares go from 1 to `equity` and a ten-year bond to `bond_price`."""
    bonds = bond_price * (1 + RULES["bond_yield"]) ** 10
    return RULES["assets"] * (RULES["equity_share"] * equity + (1 - RULES["equity_share"]) * bonds)


def roll(reserves, year, earned, lapses):
    """Lets a year pass. Returns the reserves that are left, and what was paid out."""
    paid, left = 0, []
    for policy, reserve in zip(POLICIES, reserves):
        paid += RULES["expense_rate"] * reserve
        reserve *= 1 + max(policy["guaranteed_rate"], RULES["profit_share"] * earned - RULES["fee"])
        leaving = 1 if year >= policy["term"] else min(1, lapses * LAPSES[min(year, len(LAPSES)) - 1])
        paid += leaving * reserve
        left.append((1 - leaving) * reserve)
    return left, paid


def best_estimate(path, lapses, elapsed, move):
    """On one path: the value of the assets at its start, and the present value of what the fund pays out."""
    yields = [date["zc10"] ** -0.1 - 1 for date in path]
    assets, reserves, smoothed = RULES["assets"], [policy["reserve"] for policy in POLICIES], RULES["book_yield"]

    def after(earned, year):
        nonlocal reserves, smoothed
        smoothed += RULES["smoothing"] * (earned - smoothed)
        reserves, paid = roll(reserves, year, smoothed, lapses)
        return paid

    # The paths start a year from now in a scenario, with the first year's equity return in their index.
    if elapsed:
        # The paths hold any move of today's market too. That changes the assets at once, and is no part of the year's return.
        equity, bond_yield = 1 + move.get("equity", 0), RULES["bond_yield"] + move.get("rates", 0)
        if any(move.values()):
            assets = revalued(equity, (1 + bond_yield) ** -10)
        earned = market_return(path[0]["equity"] / equity - 1, bond_yield, yields[0])
        assets = assets * (1 + earned) - after(earned, 1)
    # Today, the paths start from the market after any move or shock, and the assets are worth what it says.
    else:
        assets = revalued(path[0]["equity"], path[0]["zc10"])
    value = 0
    for t in range(1, len(path)):
        earned = market_return(path[t]["equity"] / path[t - 1]["equity"] - 1, yields[t - 1], yields[t])
        value += path[t]["deflator"] * after(earned, elapsed + t)
    return assets, value + path[-1]["deflator"] * sum(reserves)


def own_funds(paths, lapses, elapsed, move):
    """Assets less the best estimate, `elapsed` years from today. `lapses` scales the lapse rates, and `move` is a stress."""
    results = [best_estimate(path, lapses, elapsed, move) for path in paths]
    assets = results[0][0]
    by_path = [assets - value for _, value in results]
    value = sum(by_path) / len(by_path)
    # Twenty groups of neighbouring paths keep mirrored twins together, and tell the error of the simulation.
    size = len(by_path) // 20
    groups = [sum(by_path[at:at + size]) / size for at in range(0, len(by_path), size)] if len(by_path) % 40 == 0 else None
    warnings = ["The assets do not cover the best estimate"] if value < 0 else []
    return {"value": value, "groupMeans": groups, "assets": assets, "bestEstimate": assets - value, "warnings": warnings}
