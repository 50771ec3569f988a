"""Seeded households, and a lot-by-lot model of them that reads only the raw tables."""

from itertools import product

import cvxpy as cp
import numpy as np
import pandas as pd
from scipy.optimize import linprog

from lgp_engine import Goal, Limit, Problem

DAY = pd.Timestamp("2024-06-28")
TAXES = {"long_term_tax": 0.15, "short_term_tax": 0.35, "income_tax": 0.3, "trade_date": DAY}


def household(seed, assets=None, lots=None, accounts=None, risk=True, **settings):
    """Return a random problem. Its goals lie within reach alone, and conflict together."""
    random = np.random.default_rng(seed)
    count, lots = assets or random.integers(3, 12), lots or random.integers(1, 40)
    names = [f"Fund {n}" for n in random.permutation(count)]
    owners = [f"Account {n}" for n in range(accounts or random.integers(1, 5))]
    types = ["taxable", *random.choice(["taxable", "deferred", "exempt"], len(owners) - 1)]
    table = pd.DataFrame(
        {
            "Return": random.normal(0.07, 0.03, count),
            "Yield": random.uniform(0, 0.06, count),
            "Price": random.uniform(10, 300, count).round(2),
            "Kind": np.resize(["Equity", "Bond"], count),
        },
        names,
    )
    if len(owners) > 1 and random.random() < 0.4:
        table["Accounts allowed"] = [None, None, *random.choice([None, *owners], count - 2)]
    held = random.integers(count, size=lots)
    holdings = pd.DataFrame(
        {
            "Account": random.choice(owners, lots),
            "Asset": np.array(names)[held],
            "Shares": random.integers(1, 900, lots) / random.choice([1, 8], lots),
            "Cost": table["Price"].to_numpy()[held] * random.lognormal(-0.2, 0.4, lots),
            "Bought": DAY - pd.to_timedelta(random.integers(1, 900, lots), "D"),
        }
    )
    values = holdings["Shares"] * table["Price"].to_numpy()[held]
    cash = random.choice([0, 0.05], len(owners)) * values.sum()
    money = values.sum() + cash.sum()
    loadings = random.normal(0.05, 0.08, (count, 3))
    covariance = loadings @ loadings.T + np.diag(random.uniform(0.002, 0.04, count))
    wishes = [
        ("Return", "at least", np.quantile(table["Return"], random.uniform(0.5, 0.9))),
        ("Realised gain", "at most", money * random.uniform(0, 0.03)),
        ("Tax on gains", "at most", money * random.uniform(0, 0.005)),
        ("Tax on income", "at most", money * random.uniform(0, 0.005)),
        ("Turnover", "at most", random.uniform(0.05, 0.5)),
        ("Yield", "exactly", random.uniform(0.02, 0.04)),
        *[("Volatility", "at most", random.uniform(0.07, 0.14))] * risk,
    ]
    chosen = random.permutation(len(wishes))[: random.integers(2, 6)]
    given = {"spare_room": random.choice(["safety", "fewest trades", "goals"]), **TAXES}
    if random.random() < 0.3 and (own := values[holdings["Account"] == owners[0]].sum()):
        given |= {"withdrawal": own * random.uniform(0, 0.5), "withdrawal_from": owners[0]}
    if "Accounts allowed" not in table and random.random() < 0.5:
        given |= {"max_weight": max(0.3, 2 / count), "limits": [Limit("Kind", "Bond", 0.2, 0.6)]}
    return Problem(
        table,
        [Goal(*wishes[at], priority) for priority, at in enumerate(chosen, 1)],
        pd.DataFrame(covariance, names, names) if risk else None,
        accounts=pd.DataFrame({"Type": types, "Cash": cash}, owners),
        holdings=holdings,
        **given | settings,
    )


class LotByLot:
    """The variables are the fraction sold of each lot, then each purchase's share of all."""

    def __init__(self, problem):
        self.problem, assets, accounts = problem, problem.assets, problem.accounts
        self.lots = lots = problem.holdings.join(assets["Price"], on="Asset")
        value = lots["Shares"] * lots["Price"]
        self.money = money = value.sum() + accounts["Cash"].sum() - (problem.withdrawal or 0)
        self.buys = pd.DataFrame(
            product(accounts.index, assets.index), columns=["Account", "Asset"]
        )
        both = pd.concat([lots, self.buys])
        step = np.r_[-value / money, np.ones(len(self.buys))]
        self.change = (both["Asset"].to_numpy() == assets.index.to_numpy()[:, None]) * step
        self.spend = (both["Account"].to_numpy() == accounts.index.to_numpy()[:, None]) * step
        self.held = -self.change[:, : len(lots)].sum(axis=1)
        paid = (accounts.index == problem.withdrawal_from) * (problem.withdrawal or 0)
        self.cash = (accounts["Cash"].to_numpy() - paid) / money
        taxable = (both["Account"].map(accounts["Type"]) == "taxable").to_numpy()
        cost = lots["Cost"]
        if problem.lots_sold == "average cost":
            sums = lots.assign(Paid=cost * lots["Shares"]).groupby(["Account", "Asset"])
            cost = sums["Paid"].transform("sum") / sums["Shares"].transform("sum")
        gain = (lots["Shares"] * (lots["Price"] - cost)).to_numpy() * taxable[: len(lots)]
        self.gain = gain if problem.harvest_losses else gain.clip(min=0)
        long = lots["Bought"] + pd.DateOffset(years=1) < DAY
        rate = np.where(long, problem.long_term_tax, problem.short_term_tax)
        none = np.zeros(len(self.buys))
        income = (
            problem.income_tax * money * taxable * both["Asset"].map(assets["Yield"]).to_numpy()
        )
        self.rows = {
            "Realised gain": (np.r_[self.gain, none], 0.0),
            "Tax on gains": (np.r_[self.gain * rate, none], 0.0),
            "Tax on income": (income * step, -(income * step)[: len(lots)].sum()),
            "Turnover": (np.r_[0 * gain, none + 1], 0.0),
        }
        for name in ("Return", "Yield"):
            self.rows[name] = assets[name].to_numpy() @ self.change, assets[name] @ self.held
        only = self.buys["Asset"].map(assets.get("Accounts allowed", {}))
        self.upper = np.r_[np.ones(len(lots)), only.isna() | (only == self.buys["Account"])]
        recent = lots["Asset"][lots["Bought"] >= DAY - pd.Timedelta(days=30)]
        self.upper[: len(lots)] *= ~((self.gain < 0) & lots["Asset"].isin(recent))
        self.taxable, self.pinned = taxable[: len(lots)], None

    def size(self, goal):
        return self.problem.model.measure(goal.objective).size

    def _inequalities(self, goals, misses):
        """Return rows that stay under their ceilings. The last variable is the last goal's miss."""
        problem = self.problem
        rows, most = [self.change], [problem.max_weight - self.held]
        if self.pinned is not None:
            moved = self.pinned - self.held
            rows, most = [self.change, -self.change], [moved + 1e-12, 1e-12 - moved]
        for limit in problem.limits:
            members = (problem.assets[limit.column] == limit.group).to_numpy(float)
            rows += [[members @ self.change], [-members @ self.change]]
            most += [[limit.max - members @ self.held], [members @ self.held - limit.min]]
        own = [0.0] * sum(map(len, most))
        for goal, miss in zip(goals, [*misses, 0.0], strict=True):
            signs = {"at least": [-1], "at most": [1], "exactly": [-1, 1]}[goal.type]
            for sign in signs if goal.objective in self.rows else ():
                row, start = self.rows[goal.objective]
                rows.append([sign * row / self.size(goal)])
                most.append([sign * (goal.value - start) / self.size(goal) + miss])
                own.append(-float(goal is goals[-1]))
        return np.column_stack([np.vstack(rows), own]), np.concatenate(most)

    def least(self, goals, misses, lower=None, upper=None):
        """Return the least miss of the last goal while the others keep theirs, in their sizes."""
        rows, most = self._inequalities(goals, misses)
        lower = np.r_[0 * self.upper if lower is None else lower, 0]
        upper = np.r_[
            self.upper if upper is None else upper,
            1e3 if self.problem.covariance is not None else 1e9,
        ]
        spend = np.column_stack([self.spend, 0 * self.cash])
        risks = [
            (g, m)
            for g, m in zip(goals, [*misses, None], strict=True)
            if g.objective not in self.rows
        ]
        if not risks:
            tight = dict.fromkeys(
                ("primal_feasibility_tolerance", "dual_feasibility_tolerance"), 1e-10
            )
            cost, bounds = np.arange(len(lower)) == len(lower) - 1, np.column_stack([lower, upper])
            found = linprog(
                cost, rows, most, spend, self.cash, bounds, options=tight | {"presolve": False}
            )
            return found.fun if found.success else np.inf
        z = cp.Variable(len(lower))
        ((goal, miss),) = risks
        root = np.linalg.cholesky(self.problem.covariance.to_numpy()).T
        volatility = cp.norm(root @ (self.held + self.change @ z[:-1]))
        kept = [rows @ z <= most, spend @ z == self.cash, z >= lower, z <= upper]
        kept.append(
            (volatility - goal.value) / self.size(goal) <= (z[-1] if miss is None else miss)
        )
        tight = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), 1e-11)
        return cp.Problem(cp.Minimize(z[-1]), kept).solve(cp.CLARABEL, **tight)

    def differences(self, solution):
        """Yield how far each level's miss is from the least that this model finds.

        Where a volatility holds a goal back, only one set of weights is optimal, and a slack would
        buy its own square root. From there on the weights are fixed, and the orders are left free.
        """
        found, goals, held = misses(solution), [], []
        for goal, miss in zip(self.problem.goals, found, strict=True):
            if goal.objective == "Volatility" and self.pinned is not None:
                continue
            goals.append(goal)
            least = self.least(goals, held)
            yield abs(least - miss)
            held.append(miss + 1e-12)
            plain = [at for at, each in enumerate(goals) if each.objective in self.rows]
            if len(plain) < len(goals) and miss > 1e-9:
                linear = [goals[at] for at in plain], [held[at] for at in plain]
                if goal not in linear[0] or self.least(linear[0], linear[1][:-1]) < least - 1e-7:
                    self.pinned, (goals, held) = solution.weights.to_numpy(), linear

    def cases(self):
        """Yield the bounds of every way to keep the rules on lots."""
        lots, count, choices = self.lots, len(self.lots), []
        if self.problem.lots_sold != "least tax":
            ordered = lots[self.taxable].sort_values("Bought", kind="stable")
            for _, own in ordered.groupby(["Account", "Asset"]):
                queue = own.index.tolist()
                choices.append([(queue[:at], queue[at + 1 :]) for at in range(len(queue))])
        for asset, own in lots[self.gain < 0].groupby("Asset"):
            buys = (count + self.buys.index[self.buys["Asset"] == asset]).tolist()
            choices.append([([], own.index.tolist()), ([], buys)])
        for case in product(*choices):
            lower, upper = 0 * self.upper, self.upper.copy()
            for whole, none in case:
                lower[whole], upper[none] = 1, 0
            if (lower <= upper).all():
                yield lower, upper


def misses(solution):
    """Return how far each goal is missed, in its objective's size."""
    problem = solution.problem
    return [
        goal.shortfall(achieved) / problem.model.measure(goal.objective).size
        for goal, achieved in zip(problem.goals, solution.deviations["Achieved"], strict=True)
    ]
