"""What docs/development.md says it takes to add a risk, a limit or a setting."""

import inspect
import re
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

from lgp_engine import (
    Goal,
    InfeasibleError,
    InputError,
    Objective,
    Problem,
    Subject,
    advise,
    export_stages,
    risk,
    solve,
    trade_list,
    verify,
)
from lgp_engine.analysis import explain, trade_off
from lgp_engine.measures import Epigraph, HistoricalRisk
from lgp_engine.problem import limits
from lgp_engine.problem.mandate import Constraint
from lgp_engine.settings import setting, settings_of
from tests import surface
from tests.engine.problems import small


class WorstLoss(HistoricalRisk):
    least = -1.0

    def of_returns(self, returns):
        return -returns.min(axis=0)

    def slope(self, weights):
        return -self.returns[(self.returns @ weights).argmin()]

    def epigraph(self, unit):
        ones = np.ones(len(self.returns))
        return Epigraph(self.returns / unit, ones[:, None], 0 * ones, -ones[:1] / unit, ones[:1])

    def statement(self, weights):
        return cp.max(-self.returns @ weights)


WORST_LOSS = Objective("Worst loss", "The worst period.", lambda data: WorstLoss(data.returns))


def test_a_new_piecewise_risk_is_one_file_and_one_line(monkeypatch, tmp_path):
    monkeypatch.setattr(risk, "RISKS", [*risk.RISKS, WORST_LOSS])
    # With b in B the two periods lose 0.1 − 0.2b and 0.4b − 0.1: the least is 1/30, at b = 1/3.
    returns = pd.DataFrame({"A": [-0.1, 0.1], "B": [0.1, -0.3]})
    goals = [Goal("worst loss", "at most", 0.1, 1), Goal("R", "at least", 1.8, 2)]
    problem = small({"R": [1, 2]}, goals, returns=returns)
    advice = advise(problem)
    assert advice.solution.weights.tolist() == pytest.approx([0.5, 0.5])
    assert advice.ranges.iloc[0].tolist()[:2] == pytest.approx([1 / 30, 0.3])
    assert "allow worst loss of 22% instead of 10%" in explain(problem).misses[0].reason
    assert trade_off(problem, "R", "Worst loss").curve.iloc[0, 0] == pytest.approx(4 / 3)
    assert verify(problem).table["Verdict"].tolist() == ["agrees", "agrees"]
    assert len(export_stages(problem, tmp_path)) == 3
    with pytest.raises(InputError, match="Worst loss needs a history"):
        small({"R": [1, 2]}, goals)


@dataclass(frozen=True, eq=False)
class FlooredProblem(Problem):
    min_weight: float = setting("Min weight", "share", 0.0, "The least that every asset holds.")


class MinWeight(Constraint):
    @classmethod
    def read(cls, problem, data, notes):
        yield cls("Min weight", -1, problem.min_weight, Subject("settings", "min_weight"))

    def value(self, weights):
        return float(weights.min())

    def impose(self, mandate):
        mandate.lower = mandate.lower.clip(min=self.bound)


def test_a_new_limit_is_one_class_and_its_setting_one_declaration(monkeypatch):
    monkeypatch.setattr(limits, "KINDS", [*limits.KINDS, MinWeight])
    assets = pd.DataFrame({"R": [1, 2], "Price": [60, 1]}, ["A", "B"])
    goals = [Goal("R", "at least", 1.9)]
    problem = FlooredProblem(assets, goals, capital=50, min_weight=0.3)
    weights = solve(problem).weights
    assert weights.tolist() == pytest.approx([0.3, 0.7])
    assert "allow a Min weight of 10% instead of 30%" in explain(problem).misses[0].reason
    assert any('breaks "Min weight 30%"' in n.text for n in trade_list(problem, weights).notes)
    with pytest.raises(InfeasibleError, match="can keep Min weight 60%"):
        solve(FlooredProblem(assets, goals, min_weight=0.6))
    with pytest.raises(InputError, match=r"Min weight is 30, .* Did you mean 30%"):
        FlooredProblem(assets, goals, min_weight=30)
    assert settings_of(FlooredProblem)[-1].field == "min_weight"


def test_every_public_parameter_is_documented():
    missing = []
    for path in (path for path in surface.exported() if path.startswith("lgp_engine")):
        thing = surface.resolve(path)
        members = vars(thing).items() if inspect.isclass(thing) else ()
        methods = [m for name, m in members if inspect.isfunction(m) and name[0] != "_"]
        for each in filter(callable, [thing, *methods]):
            names = [re.sub(r"^\*+|=.*|keyword ", "", p) for p in surface.parameters(each)]
            missing += [(path, name) for name in names if f"`{name}`" not in (each.__doc__ or "")]
    assert missing == []
