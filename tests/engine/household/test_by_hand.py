"""Small households whose every figure can be followed by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lgp_engine import (
    ExchangeRates,
    Goal,
    History,
    InfeasibleError,
    InputError,
    Problem,
    Subject,
    export_stages,
    solve,
    trade_list,
    verify,
)
from lgp_engine.analysis import backtest, explain
from lgp_engine.analysis.suitability import share_sold
from lgp_engine.flows import amounts_of, carrying, placed

ASSETS = pd.DataFrame({"Yield": [0.01, 0.05], "Price": 100.0}, ["Oak", "Elm"])
ACCOUNTS = pd.DataFrame({"Type": ["taxable", "deferred"], "Cash": 0.0}, ["Joint", "IRA"])
# A share of these gains 60 and is taxed 9; gains 30 and is taxed 12; and loses 20.
OLD, YOUNG, LOSS = ((100, 40, "2020-01-06"), (100, 70, "2023-06-28"), (100, 120, "2024-02-01"))
HALF = Goal("Yield", "at least", 0.03, 1)


def problem(lots, goals, others=(), assets=ASSETS, **settings):
    rows = [*(("Joint", "Oak", *lot) for lot in lots), *others]
    holdings = pd.DataFrame(rows, columns=["Account", "Asset", "Shares", "Cost", "Bought"])
    given = {"long_term_tax": 0.15, "short_term_tax": 0.4, "income_tax": 0.3} | settings
    given = {"trade_date": "2024-06-28", "spare_room": "fewest trades"} | given
    return Problem(assets, goals, accounts=ACCOUNTS, holdings=holdings, **given)


def trades(posed):
    return trade_list(posed, solve(posed).weights)


def orders(found):
    return {(row.Account, row.Index): row.Shares for row in found.orders.itertuples()}


@pytest.mark.parametrize(
    ("objective", "settings", "gain", "tax"),
    [
        ("Tax on gains", {}, 3000, 450),
        ("Realised gain", {}, 1500, 600),
        ("Tax on gains", {"trade_date": "2024-06-29"}, 1500, 225),  # now more than twelve months
        ("Tax on gains", {"long_term_after": 6}, 1500, 225),
        ("Tax on gains", {"lots_sold": "FIFO"}, 7500, 1500),
        ("Tax on gains", {"harvest_losses": True}, 1000, -350),
        # 150 shares at an average cost of 230 / 3, of which the oldest 100 are long-term.
        ("Tax on gains", {"lots_sold": "Average cost"}, 3500, 70 / 3 * (15 + 20)),
    ],
)
def test_the_lots_sold_follow_the_rule_and_the_goal(objective, settings, gain, tax):
    exactly = Goal("Yield", "exactly", 0.03, 1)
    posed = problem(
        [OLD, YOUNG, LOSS], [exactly, Goal(objective, "minimise", priority=2)], **settings
    )
    found = trades(posed)
    assert orders(found) == {("Joint", "Oak"): -150, ("Joint", "Elm"): 150}
    assert found.taxes[["Realised gain", "Tax on gains"]].tolist() == pytest.approx([gain, tax])


def test_a_harvested_asset_is_bought_in_no_account():
    goals = [Goal("Yield", "at most", 0.03, 1), Goal("Realised gain", "minimise", priority=2)]
    elm = [("IRA", "Elm", 100, None, "2020-01-06")]
    # Selling Oak in one account and buying it in the other would keep the yield.
    assert orders(trades(problem([LOSS], goals, elm, harvest_losses=True))) == {}
    goals[0] = Goal("Yield", "at most", 0.04, 1)
    found = trades(problem([LOSS], goals, elm, harvest_losses=True))
    assert orders(found) == {("Joint", "Oak"): -50, ("Joint", "Elm"): 50}
    assert found.taxes["Realised gain"] == pytest.approx(-1000)


@pytest.mark.parametrize(("bought", "gain"), [("2024-05-29", 0), ("2024-05-28", -2000)])
def test_no_loss_is_taken_within_30_days_of_a_purchase_in_any_account(bought, gain):
    goals, recent = [Goal("Realised gain", "minimise")], [("IRA", "Oak", 1, None, bought)]
    posed = problem([LOSS], goals, recent, harvest_losses=True)
    assert solve(posed).deviations["Achieved"][0] == pytest.approx(gain)
    if not gain:
        with pytest.raises(InfeasibleError, match=r"Max weight 50%.*within 30 days"):
            solve(replace(posed, max_weight=0.5))


def test_a_loss_that_is_bought_back_without_harvesting_is_warned_of():
    goals = [Goal("Yield", "exactly", 0.03, 1), Goal("Tax on income", "minimise", priority=2)]
    posed = problem([], goals, [("Joint", "Elm", *LOSS), ("IRA", "Oak", 100, None, None)])
    weights = solve(posed).weights
    found = trade_list(posed, weights)
    assert found.taxes[["Tax on income now", "Tax on income"]].tolist() == pytest.approx([150, 30])
    assert any("Elm is sold at a loss" in note.text for note in found.notes if note.warning)
    assert [posed.value("Turnover", weights), share_sold(posed, weights)] == pytest.approx([1, 1])


def test_an_account_repays_its_debit_from_its_own_sales():
    posed = problem([OLD], [Goal("Yield", "at most", 0.02)], [("IRA", "Oak", 10, None, None)])
    posed = replace(posed, accounts=ACCOUNTS.assign(Cash=[-250, 500]), trading_cost=0.01)
    found = trades(posed)
    assert posed.worth == 11_250 and verify(posed).passed
    assert orders(found)["Joint", "Oak"] == -3 and found.withdrawal == 0
    assert found.accounts["Cash left"]["Joint"] == pytest.approx(300 - 3 - 250)
    with pytest.raises(InputError, match="IRA has a debit of 1,001") as refused:
        replace(posed, accounts=ACCOUNTS.assign(Cash=[0, -1001]))
    assert refused.value.subjects == (Subject("accounts", 1, "Cash"),)


def test_new_income_goes_to_the_sheltered_account():
    posed = problem([(100, 100, "2020-01-06")], [HALF], [("IRA", "Oak", 100, None, None)])
    assert orders(trades(posed)) == {("IRA", "Oak"): -100, ("IRA", "Elm"): 100}


def test_an_account_buys_only_what_it_may_and_the_explanation_says_so():
    assets = ASSETS.assign(**{"Accounts allowed": [None, "ira"]})
    posed = problem([OLD, YOUNG], [HALF], [("IRA", "Oak", 100, None, None)], assets)
    assert solve(posed).weights["Elm"] == pytest.approx(1 / 3)
    assert "do without the assets' Accounts allowed" in explain(posed).misses[0].reason
    with pytest.raises(InputError, match="No orders that the accounts may place"):
        trade_list(posed, pd.Series({"Oak": 0.5, "Elm": 0.5}))


def test_weights_of_ones_own_get_the_best_orders():
    posed = problem([OLD, YOUNG], [Goal("Realised gain", "minimise")], spare_room="safety")
    own = pd.Series({"Oak": 0.25, "Elm": 0.75})
    assert trade_list(posed, own).taxes["Realised gain"] == pytest.approx(3000 + 50 * 60)
    assert posed.value("Realised gain", own) == pytest.approx(6000)
    assert posed.value("Realised gain", posed.current) == 0


def test_the_check_finds_orders_that_sell_the_wrong_lot():
    posed = problem([OLD, YOUNG], [HALF, Goal("Tax on gains", "minimise", priority=2)])
    weights = solve(posed).weights
    assert verify(posed, weights=weights).passed
    wrong = amounts_of(weights).copy()
    wrong[:2] = wrong[1::-1]
    forged = carrying(weights.copy(), placed(weights.to_numpy(), wrong))
    assert verify(posed, weights=forged).table["Verdict"][1] == "better found"
    assert not verify(replace(posed, lots_sold="fifo"), weights=forged).keeps_limits


def test_a_gain_includes_that_of_the_currency():
    table = pd.DataFrame({"USD": [1.25, 1.0]}, pd.to_datetime(["2020-01-03", "2024-06-28"]))
    assets, rates = ASSETS.assign(Currency="USD"), ExchangeRates(table, "EUR")
    found = trades(problem([OLD], [HALF], assets=assets, exchange_rates=rates))
    assert found.taxes["Realised gain"] == pytest.approx(50 * (100 - 40 / 1.25))
    with pytest.raises(InputError, match="no rate of USD for the day"):
        problem([(1, 40, "2019-01-02")], [HALF], assets=assets, exchange_rates=rates)


def test_what_cannot_follow_lots_refuses_them(tmp_path):
    days = pd.date_range("2019-01-31", periods=60, freq="ME")
    history = History(
        returns=pd.DataFrame(np.random.default_rng(0).normal(0, 0.03, (60, 2)), days, ASSETS.index)
    )
    plain = problem([OLD], [HALF])
    taxed = plain.with_goals([HALF, Goal("Tax on gains", "minimise", priority=2)])
    with pytest.raises(InputError, match="backtest has no accounts"):
        backtest(taxed, history)
    with pytest.raises(InputError, match="cannot be exported"):
        export_stages(taxed, tmp_path)
    assert len(backtest(plain, history).growth) > 1 and export_stages(plain, tmp_path)
