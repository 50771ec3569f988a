from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import lgp_engine
from lgp_engine.errors import InputError, Subject
from lgp_engine.market import History, criteria, estimate_risk
from lgp_engine.problem import Goal, Limit, Problem
from lgp_engine.trades import trade_list


def problem(columns, **settings):
    assets = pd.DataFrame(columns, list("ABCDEFGH")[: len(columns["Price"])])
    assets["Yield"] = 0.02 * np.arange(1, len(assets) + 1)
    return Problem(assets, [Goal("Yield", "at least", 0.03, 1)], **settings)


def trades(columns, weights, **settings):
    posed = problem(columns, **settings)
    return trade_list(posed, pd.Series(weights, posed.assets.index))


def warnings(found):
    return " ".join(note.text for note in found.notes if note.warning)


def test_a_purchase_from_cash_matches_a_hand_calculation():
    # 10,000 less 1% buys 4,950.50 of each: 165.02 shares of A and 7.07 lots of B.
    found = trades({"Price": [30, 70], "Lot": [1, 10]}, [0.5, 0.5], capital=1e4, trading_cost=0.01)
    assert found.table["Shares"].tolist() == [166, 70]
    assert (found.cost, found.cash) == approx((98.8, 21.2))
    after = (4980 * 0.02 + 4900 * 0.04) / 9901.2
    assert found.objectives.loc["Yield"].tolist() == approx([0.03, after])
    assert "whole lots miss it" in found.notes[-1].text


def test_an_exact_fit_spends_everything():
    found = trades({"Price": [0.1, 0.7]}, [0.3, 0.7], capital=1000)
    assert found.table["Shares"].tolist() == [3000, 1000]
    assert found.cash == approx(0, abs=1e-9)


def test_rounding_keeps_a_limit_when_it_can():
    columns = {"Price": [9, 1], "Sector": ["Oil", "Gas"]}
    for settings in ({"limits": [Limit("Sector", "Oil", max=0.5)]}, {"max_weight": 0.5}):
        found = trades(columns, [0.5, 0.5], capital=101, **settings)
        assert found.table.loc["A", "Shares"] == 5
        assert "breaks" not in warnings(found)


def test_a_limit_that_rounding_must_break_is_said():
    columns = {"Price": [40, 1], "Sector": ["Oil", "Gas"]}
    found = trades(columns, [0.5, 0.5], capital=100, limits=[Limit("Sector", "Oil", min=0.5)])
    assert 'breaks "Sector Oil at least 50%": it comes to 40.0000%' in warnings(found)


def test_holdings_in_money_are_the_capital_and_an_odd_lot_is_sold_with_the_rest():
    columns = {"Price": [10, 10], "Lot": [10, 1], "Current": [250, 750]}
    found = trades(columns, [0, 1], max_holdings=1)
    assert found.table["Shares"].tolist() == [-25, 25]
    assert found.table["Order"].tolist() == ["Sell all", "Buy"]
    assert not warnings(found)


@pytest.mark.parametrize("value", ["exact", "in cents", "in thousands"])
def test_a_hundred_full_sales_of_fund_units_leave_nothing_over(value):
    for seed in range(100):
        random = np.random.default_rng(seed)
        prices, units = random.uniform(11, 300, 4).round(2), random.uniform(100, 9000, 4).round(3)
        worth = (prices * units).round({"exact": 9, "in cents": 2, "in thousands": -3}[value])
        columns = {"Price": prices, "Lot": 0.001, "Current": worth}
        found = trades(columns, [0, 0, 0, 1], max_holdings=1, trading_cost=0.001)
        assert found.table["Held after"].tolist()[:3] == [0, 0, 0]
        assert not warnings(found)
        if value != "in thousands":
            assert found.table["Shares"].tolist()[:3] == (-units[:3]).tolist()


def test_sales_come_first_with_their_names_and_no_order_is_for_nothing():
    columns = {"Price": [1] * 5, "Current": [0, 100, 400, 300, 200], "Name": list("abcde")}
    orders = trades(columns | {"Sector": "Oil"}, [0.4, 0, 0.4, 0.1, 0.1]).orders
    assert orders[["Order", "Shares", "Description"]].to_numpy().tolist() == [
        ["Sell", -200, "d"],
        ["Sell all", -100, "b"],
        ["Sell", -100, "e"],
        ["Buy", 400, "a"],
    ]


def test_todays_own_weights_give_no_order_even_at_their_cap():
    columns = {"Price": [26.5, 12.32], "Lot": 0.001, "Current": [425_000, 425_000]}
    assert trades(columns, [0.5, 0.5], max_weight=0.5, trading_cost=0.01).orders.empty


def test_min_trade_drops_a_small_order_and_spends_its_money_on_the_others():
    columns = {"Price": [1] * 4, "Current": [500, 300, 190, 10]}
    found = trades(columns, [0.3, 0.32, 0.38, 0], min_trade=50)
    assert found.orders.index.tolist() == ["A", "D", "C"]
    assert -200 <= found.table.loc["A", "Shares"] <= -180
    assert found.cash == 0
    assert "Min trade drops the order for B." in [note.text for note in found.notes]


def test_min_trade_enlarges_an_order_that_a_limit_needs():
    columns = {"Price": [1] * 3, "Current": [420, 380, 200], "Sector": ["Oil", "Gas", "Gas"]}
    for settings in ({"limits": [Limit("Sector", "Oil", max=0.4)]}, {"max_weight": 0.4}):
        found = trades(columns, [0.4, 0.38, 0.22], min_trade=50, **settings)
        assert found.orders["Shares"].to_dict() == {"A": -50, "C": 50}
    assert trades(columns, [0.4, 0.38, 0.22], min_trade=50).orders.empty


def test_a_value_typed_in_cents_still_sells_every_share():
    found = trades({"Price": [12.345, 1], "Current": [407.38, 100]}, [0, 1])
    assert found.table.loc["A", ["Shares", "Held after"]].tolist() == [-33, 0]


def test_a_holding_that_stays_is_not_trimmed_to_pay_for_other_trades():
    columns = {"Price": [1, 1, 1], "Lot": 0.001, "Current": [0.5, 0.5, 0]}
    found = trades(columns, [0.5, 0, 0.5], capital=1000, trading_cost=0.01)
    assert found.table["Shares"].tolist() == approx([0, -500, 490.099])


def test_the_costs_come_out_of_the_orders_that_no_floor_holds_up():
    columns = {"Price": [1] * 4, "Lot": 0.001, "Current": [500, 500, 0, 0], "Kind": list("xxyz")}
    for more, limits in (({}, [Limit("Kind", "y", min=0.1)]), ({"Min": [0, 0, 0.1, 0]}, [])):
        found = trades(columns | more, [0.5, 0.2, 0.1, 0.2], trading_cost=0.01, limits=limits)
        assert "A" not in found.orders.index
        assert found.table.loc["C", "Weight"] == approx(0.1, abs=2e-6)
        assert found.cash < 0.01
        assert not warnings(found)


def test_no_list_is_made_across_currencies_or_without_a_price():
    mixed = trades({"Price": [1, 1], "Currency": ["USD", "EUR"]}, [0.5, 0.5], capital=10)
    assert mixed.table.empty
    assert "USD and EUR" in warnings(mixed)
    assert "Price of B is empty" in warnings(trades({"Price": [1, None]}, [0.5, 0.5], capital=10))
    assert trades({"Price": [1, None]}, [1, 0], capital=10).table["Shares"].tolist() == [10]
    assert trades({"Price": [1, 1], "Current": [0.5, 0.5]}, [1, 0]) is None


def test_a_price_of_zero_is_refused():
    with pytest.raises(InputError) as refusal:
        trades({"Price": [1, 0]}, [0.5, 0.5], capital=10)
    assert refusal.value.subjects == (Subject("assets", "B", "Price"),)


@given(st.integers(0, 10**6))
def test_no_list_overspends_oversells_or_depends_on_the_order_of_rows(seed):
    random = np.random.default_rng(seed)
    size, capital = random.integers(1, 9), 10 ** random.uniform(2, 8)
    prices, lots = 10 ** random.uniform(-1, 3, size), random.choice([1, 10, 100], size)
    current = random.dirichlet(np.ones(size)) * random.choice([0, 0.5, 1])
    rate = random.choice([0, 0.001, 0.05])
    least = capital * random.choice([0, 0.01, 0.2])
    columns = {"Price": prices, "Lot": lots, "Current": current}
    posed = problem(columns, capital=capital, trading_cost=rate, min_trade=least or None)
    weights = pd.Series(random.multinomial(7, np.ones(size) / size) / 7, posed.assets.index)
    found = trade_list(posed, weights)
    shares = found.table["Shares"].reindex(weights.index, fill_value=0).to_numpy()
    left = capital * (1 - current.sum()) - shares @ prices - rate * np.abs(shares) @ prices
    assert left >= -1e-13 * capital
    assert found.cash == approx(left, abs=1e-13 * capital)
    kept = weights.to_numpy() > 0
    assert (shares % lots == 0)[kept].all()
    assert (np.abs(shares * prices) >= least * (1 - 1e-9))[kept & (shares != 0)].all()
    assert (np.abs(current * capital + shares * prices) < 0.0051)[~kept].all()
    assert (current * capital + shares * prices >= -0.0051).all()
    backwards = trade_list(replace(posed, assets=posed.assets[::-1]), weights)
    assert backwards.table["Shares"].to_dict() == found.table["Shares"].to_dict()


def test_a_real_portfolio_is_rebalanced_share_by_share(data):
    folder = data / "us48"
    closes = pd.read_csv(folder / "prices.csv", index_col=0, parse_dates=True)
    history = History(closes, dividends=pd.read_csv(folder / "dividends.csv"))
    assets = pd.read_csv(folder / "assets.csv", index_col=0).join(criteria(history).table)
    price = closes.iloc[-1]
    owned = (60_000 // price).where(price.index.isin(price.index[::3]), 0)
    assets = assets.assign(Price=price, Current=owned * price)
    posed = Problem(
        assets,
        [
            Goal("Dividend", "at least", 0.028, 1),
            Goal("Volatility", "at most", 0.13, 2),
            Goal("Return 1Y", "at least", 0.25, 3),
        ],
        estimate_risk(history).covariance,
        [Limit("sector", name, max=0.25) for name in assets["sector"].unique()],
        max_weight=0.1,
        max_holdings=15,
        max_turnover=0.2,
        capital=1_000_000,
        trading_cost=0.001,
    )
    weights = lgp_engine.solve(posed).weights
    found = trade_list(posed, weights)

    cost, cash = (
        Decimal(0),
        1_000_000 - sum(Decimal(str(price[n])) * int(owned[n]) for n in price.index),
    )
    for name, shares in found.table["Shares"].items():
        assert isinstance(shares, int)
        amount = shares * Decimal(str(price[name]))
        cost += abs(amount) / 1000
        cash -= amount + abs(amount) / 1000
    assert 0 <= cash < price[weights > 0].max()
    assert (found.cost, found.cash) == approx((float(cost), float(cash)), abs=1e-6)

    traded = found.table["Shares"].reindex(price.index, fill_value=0) * price
    value = owned * price + traded
    assert (value[weights == 0].abs() < 1e-6).all()
    assert ((value - weights * 1_000_000).abs() <= price + float(cost) / 2).all()
    after = value / (value.sum() + float(cash))
    assert (after > 1e-12).sum() <= 15
    assert after.max() <= 0.1 + 1e-6
    assert after.groupby(assets["sector"]).sum().max() <= 0.25 + 1e-6
    assert 150_000 < max(traded[traded > 0].sum(), -traded[traded < 0].sum()) <= 200_001
    daily = closes.pct_change().iloc[-757:] @ after
    assert found.objectives["After rounding"].tolist() == approx(
        [after @ assets["Dividend"], daily.std() * 252**0.5, after @ assets["Return 1Y"]]
    )
    assert warnings(found) == ""


def test_holdings_typed_as_whole_percentages_do_not_pass_for_the_capital_in_silence():
    found = trades({"Price": [144, 80], "Current": [70, 30]}, [0.2, 0.8])
    assert found.table["Shares"].tolist() == [0, 0]
    assert "what the holdings add up to: 100.00" in warnings(found)
    assert "50% of it is not where the weights put it" in warnings(found)
    assert not warnings(trades({"Price": [144, 80], "Current": [72000, 32000]}, [0.2, 0.8]))


def near_a_goal(**settings):
    """The weights yield exactly 3%, and the nearest orders 2.99%."""
    columns = {"Price": [30, 70], "Lot": [1, 1], "Current": [10_000, 0]}
    posed = problem(columns, **{"spare_room": "Fewest trades", **settings})
    return trade_list(posed, pd.Series([0.5, 0.5], posed.assets.index))


def test_orders_are_resized_to_keep_a_goal():
    # 5,000 is 166.7 shares of A and 71.4 of B. Selling 168 pays for 72, at 5,040 each way.
    found = near_a_goal()
    assert found.table["Shares"].tolist() == [-168, 72]
    assert found.objectives.loc["Yield", "After rounding"] == approx((4960 * 2 + 5040 * 4) / 1e6)
    assert found.cash == approx(0)
    assert not any("miss" in note.text for note in found.notes)


def test_under_safety_the_orders_are_only_rounded():
    found = near_a_goal(spare_room="Safety")
    assert found.table["Shares"].tolist() == [-166, 71]
    assert "whole lots miss it" in found.notes[-1].text


def test_no_limit_gives_way_to_keep_a_goal():
    found = near_a_goal(max_turnover=0.5)
    assert found.table["Shares"].tolist() == [-166, 71]
    assert "whole lots miss it" in found.notes[-1].text


@pytest.mark.parametrize("seed", range(6))
def test_goals_that_the_least_trading_just_meets_survive_costs_and_whole_shares(seed):
    rng, names = np.random.default_rng(seed), list("ABCDEFGH")
    assets = pd.DataFrame({"Price": rng.uniform(10, 200, 8).round(2)}, names)
    assets["Yield"], risk = np.linspace(0.01, 0.05, 8), rng.uniform(0.1, 0.3, 8)
    shares = (250_000 / assets["Price"] * [1, 1, 1, 1, 0, 0, 0, 0]).round()
    lots = {"Account": ["J", "I"] * 2, "Asset": names[:4], "Shares": shares[:4].to_numpy()}
    accounts = pd.DataFrame({"Account": ["J", "I"], "Type": "exempt"})
    given = {"holdings": pd.DataFrame(lots), "accounts": accounts} if seed % 2 else {}
    posed = Problem(
        assets if given else assets.assign(Current=shares * assets["Price"]),
        [Goal("Income", "at least", 30_000, 1), Goal("Volatility", "at most", 0.085, 2)],
        pd.DataFrame(np.diag(risk**2), names, names),
        **{"trading_cost": 0.001, "max_weight": 0.3, "spare_room": "Fewest trades", **given},
    )
    found = trade_list(posed, lgp_engine.solve(posed).weights)
    bought = found.table["Shares"].groupby(level=0).sum().reindex(names, fill_value=0)
    value = (shares + bought) * assets["Price"]
    worth = shares @ assets["Price"] - 0.001 * found.table["Amount"].abs().sum()
    assert value @ assets["Yield"] >= 30_000 - 1e-3
    assert np.linalg.norm(value * risk) / worth <= 0.085 + 1e-8
    assert value.max() / worth <= 0.3 + 1e-6
    assert found.cash == approx(worth - value.sum())
    assert 0 <= found.cash < 0.002 * worth
