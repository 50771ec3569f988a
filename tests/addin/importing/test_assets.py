"""Files of assets: capital market assumptions, screeners, and several at once."""

import numpy as np
import pandas as pd
import pytest

from lgp_addin.functions import call
from lgp_addin.importing import import_files
from lgp_addin.importing.directions import goal_type
from lgp_addin.spreadsheet.grid import Grid
from tests.addin.importing.markets import cells, closes, inputs_of
from tests.addin.reading.cases import faults, goals, notes, read, settings, solved

NAMES = ["Aktien", "Anleihen", "Gold"]
# Volatilities of 20%, 5% and 10%, with correlations of -0.2, 0.1 and 0.4.
RIGHT = np.array([[0.04, -0.002, 0.002], [-0.002, 0.0025, 0.002], [0.002, 0.002, 0.01]])
TABLES = {
    "an upper triangle, in points": "Anlageklasse;Gold;Anleihen;Aktien;Volatilität (%);Rendite\n"
    "Aktien;0,1;-0,2;1;20;7\nAnleihen;0,4;1;;5;3\nGold;1;;;10;4\n",
    "numbered columns under headings": "Outlook 2024\n\n#,Class,Return,Std. dev.,1,2,3\n"
    ",Growth\n1,Aktien,7%,20%,1.00\n,Defence\n2,Anleihen,3%,5%,-0.20,1.00\n"
    "3,Gold,4%,10%,0.10,0.40,1.00\nSource: a firm\n",
    "names along the diagonal": "Group,Asset,Risk,Equity,,\nA,Aktien,0.2,1,Bonds,\n"
    ",Anleihen,0.05,-0.2,1,Gold\nB,Gold,0.1,0.1,0.4,1\n",
    "a whole square in percent": "Asset,Volatility,Aktien,Anleihen,Gold\nAktien,20%,100,-20,10\n"
    "Anleihen,5%,-20,100,40\nGold,10%,10,40,100\n",
    "other measures first": "Asset,Downside volatility,Return/volatility,Std dev,Aktien,Anleihen,"
    "Gold\nAktien,14,.4,20,1,,\nAnleihen,3,.6,5,-.2,1,\nGold,7,.4,10,.1,.4,1\n",
    "no diagonal": "Asset,Vol,Aktien,Anleihen,Gold\nAktien,.2,-,,\nAnleihen,.05,-.2,-,\n"
    "Gold,.1,.1,.4,-\n",
}
ASSETS = [["Asset", "Volatility"], ["Aktien", 0.2], ["Anleihen", 0.05], ["Gold", 0.1]]
TRIANGLE = ",Gold,Aktien,Anleihen\nGold,1,,\nAktien,0.1,1,\nAnleihen,0.4,-0.2,1\n"


@pytest.mark.parametrize("layout", TABLES)
def test_published_assumptions_give_the_covariance(saved, layout):
    imported = import_files(assets=saved(TABLES[layout]))
    assert imported.assets.index.tolist() == NAMES
    assert not set(NAMES) & set(imported.assets.columns)
    assert inputs_of(imported).problem.covariance.to_numpy() == pytest.approx(RIGHT)
    assert imported.goal_types["Volatility"] == "at most"


def test_assumptions_may_come_in_two_files_and_win_over_a_history(saved):
    files = [
        saved("Asset,Risiko\nAktien,20\nAnleihen,5\nGold,10\n", "a.csv"),
        saved(TRIANGLE, "c.csv"),
    ]
    imported = import_files(saved(closes(30, NAMES).to_csv()), assets=files)
    assert inputs_of(imported).problem.covariance.to_numpy() == pytest.approx(RIGHT)


@pytest.mark.parametrize("name", ["Correlation", "Covariance", "Risk"])
def test_a_range_of_correlations_goes_with_the_column_volatility(name):
    inputs = read(**{"Assets": ASSETS, "Covariance": None, name: cells(TRIANGLE)})
    assert inputs.problem.covariance.to_numpy() == pytest.approx(RIGHT)
    assert not notes(inputs, warnings=True)


def test_the_one_table_may_be_pasted_as_assets_or_given_to_a_formula():
    table = cells(TABLES["a whole square in percent"])
    least = np.linalg.solve(RIGHT, np.ones(3))
    rows = call("LGP_ALLOCATE", [Grid("a", table), Grid("g", goals(["Volatility", "<=", 0]))])
    assert [row[1] for row in rows[1:]] == pytest.approx(least / least.sum(), abs=1e-7)


def test_an_analysts_own_range_called_correlation_changes_nothing():
    assert solved(Correlation=[["rho"], [0.3]]).tolist() == pytest.approx([0.9, 0.1])
    assets = [["Asset", "Volatility"], ["A", 0.3], ["B", 0.1]]
    square = [[None, "A", "B"], ["A", 1, 0], ["B", 0, 1]]
    assert solved(Assets=assets, Correlation=square).tolist() == pytest.approx([0.9, 0.1])
    assert "put it in Covariance" in notes(read(Assets=assets, Correlation=square))


@pytest.mark.parametrize(
    ("old", "new", "cell", "cause"),
    [("0.4", "4", "Correlation!B4", "from -1 to 1"), ("0.4", "", "Correlation!D2", "is blank")],
)
def test_a_wrong_correlation_is_refused_by_its_cell(old, new, cell, cause):
    found = faults(
        read, Assets=ASSETS, Covariance=None, Correlation=cells(TRIANGLE.replace(old, new))
    )
    assert cause in found[cell]


def test_volatilities_without_correlations_say_that_risk_is_left_out(saved):
    imported = import_files(assets=saved("Asset,Return,Volatility\nA,.05,.1\nB,.07,.2\n"))
    assert "risk is left out" in notes(imported)


def test_files_of_assets_are_joined_by_asset_and_by_column(saved):
    one, other = saved("Fund,Fee\nA,.1\nB,.2\n", "a.csv"), saved("Fund,Stars,fee\nb,4,.2\nC,5,.3\n")
    found = import_files(assets=[one, other]).assets.fillna(0)
    assert found.to_dict("list") == {"Fee": [0.1, 0.2, 0.3], "Stars": [0, 4, 5]}
    assert "prices.csv!A2" in faults(import_files, assets=[one, saved("Fund,Fee\nB,.9\n")])


@pytest.mark.parametrize(
    ("name", "values", "type"),
    [("Return rank 5Y", [3, 40], None), ("ESG quartile", [1, 4], None),
     ("Max DD", [-9, -30], "at least"),
     ("max_drawdown", [0.1, 0.3], "at most"), ("VaR 95", [-0.02, -0.04], "at least"),
     ("Risk-adjusted return", [2, 3], "at least"), ("ESG risk score", [20, 30], "at most"),
     ("Return after fees", [2, 3], "at least"), ("Yield on cost", [2, 3], None),
     ("Cost basis", [500, 900], None), ("Start year", [1999, 2005], None),
     ("Morningstar Rating", [3, 5], "at least"), ("Analyst rating", [1.5, 3], None)],
)  # fmt: skip
def test_a_starter_goal_points_the_right_way_or_is_not_set(name, values, type):
    assert goal_type(name, pd.Series(values)) == type


def test_a_blank_says_which_goal_it_cost(saved):
    imported = import_files(assets=saved("Fonds;Stars;Fee\nA;4;0,1\nB;;0,2\nC;5;0,3\n"))
    assert list(imported.goal_types) == ["Fee"]
    assert "no goal for Stars, since it is blank for B" in notes(imported)


@pytest.mark.parametrize("judgment", [1, 3])
def test_priorities_alone_are_used_where_the_comparisons_are_of_other_goals(judgment):
    stale = [[None, "Return 1Y", "Volatility"], ["Return 1Y", 1, judgment], ["Volatility", None, 1]]
    ranges = {"Goals": goals(["Return", ">=", 0.07], ["Variance", "<=", 0]), "Comparisons": stale}
    assert solved(**ranges, Settings=settings()).tolist() == pytest.approx([0.5, 0.5])
    assert "the priorities alone are used" in notes(read(**ranges))


@pytest.mark.parametrize(
    "name",
    ["Std dev of returns", "Classement rendement", "Rendite Quartil", "收益率排名", "PEG growth"],
)
def test_a_rank_or_a_spread_of_returns_is_not_taken_for_a_return(name):
    assert goal_type(name, pd.Series([2, 9])) != "at least"
