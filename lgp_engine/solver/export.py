"""Each linear stage as an .lp or .mps file, in the analyst's own units, for another solver."""

import math
import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from lgp_engine.arrays import BUDGET
from lgp_engine.errors import InputError, Subject
from lgp_engine.flows import Flow
from lgp_engine.labels import keyword
from lgp_engine.measures import Average, Measure, Piecewise
from lgp_engine.options import option
from lgp_engine.problem import Problem
from lgp_engine.solver.levels import Stage
from lgp_engine.solver.optimise import optimise
from lgp_engine.solver.plan import levels_of, planned, stage_of

# Of a level's size. The files keep 12 digits, so an exact hold could be rounded out of reach.
_SLACK = 1e-9
_LISTED = re.compile(r"\): (priority_\d+\.(?:lp|mps)) has the optimum ")


def export_stages(
    problem: Problem, folder: str | PathLike[str], format: str = "lp", method: str = "lexicographic"
) -> list[Path]:
    """Write each level of `problem` under `method` to `folder`, up to the first with a variance.

    `format` is "lp" or "mps". The last file, `stages.txt`, gives the optimum that each of the
    others should have, and names the assets. Files that an earlier `stages.txt` lists are removed.
    """
    format = keyword(format, ("lp", "mps"), "The format", Subject("settings", "format"))
    method = option("method", method)
    on_flows = any(isinstance(problem.model.measure(name), Flow) for name in problem.objectives)
    if on_flows or any(each.is_on_flows for each in problem.model.mandate.constraints):
        raise InputError(
            "A model in which the accounts or the lots matter cannot be exported. To check it "
            "independently, use Verify.",
            Subject("holdings"),
        )
    levels = levels_of(problem.goals, method)
    held: list[Stage] = []
    earlier: list[Stage] = []
    models, lines, linear = {}, [], True
    for priority, goals in levels.items():
        stage = stage_of(problem, goals, method)
        title = f"Priority {priority} ({', '.join(str(goal.objective) for goal in goals)})"
        if not (linear := linear and stage.is_linear):
            lines.append(f"{title}: no file, as a variance makes the model non-linear.")
            continue
        steps = planned(problem, [*earlier, stage.strict], problem.time_limit)
        plan = [each for step in steps for each in step.held]
        weights = optimise(problem, plan, problem.time_limit).weights
        earlier.append(stage)
        name = f"priority_{priority}.{format}"
        models[name] = _LinearProgramme(problem, held, stage)
        lines.append(f"{title}: {name} has the optimum {stage.cost(weights):.10g}")
        held.append(stage.held_at(weights))

    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    index = folder / "stages.txt"
    if index.is_file():  # its files would pass for this problem's
        for stale in _LISTED.findall(index.read_text(encoding="utf-8", errors="replace")):
            (folder / stale).unlink(missing_ok=True)
    for name, model in models.items():
        (model.lp.writeLP if format == "lp" else model.lp.writeMPS)(str(folder / name))
    assets = [f"{_name('w', i, asset)}: {asset}" for i, asset in enumerate(problem.assets.index)]
    index.write_text("\n".join([*lines, "", "Weights", *assets, ""]), encoding="utf-8")
    return [*(folder / name for name in models), index]


def _name(kind: str, number: int, label: object) -> str:
    """Return a name that both formats allow, whatever the label holds."""
    return f"{kind}{number + 1}_{re.sub(r'[^A-Za-z0-9]+', '_', str(label))[:40]}"


class _LinearProgramme:
    """One stage in PuLP: the limits, the earlier levels as constraints, and its own cost."""

    def __init__(self, problem: Problem, held: Sequence[Stage], stage: Stage) -> None:
        import pulp

        self.dot, self.lp = pulp.lpDot, pulp.LpProblem("LGP", pulp.LpMinimize)
        mandate, self._stated = problem.model.mandate, dict[Measure, Any]()
        bounds = zip(mandate.lower.tolist(), mandate.upper.tolist(), strict=True)
        self.weights = [
            self.lp.add_variable(_name("w", i, asset), *bound)
            for i, (asset, bound) in enumerate(zip(problem.assets.index, bounds, strict=True))
        ]
        self.lp += pulp.lpSum(self.weights) == BUDGET, "budget"
        for number, (measure, (low, high)) in enumerate(mandate.bands.items()):
            what = next(
                c.what for c in mandate.constraints if measure in getattr(c, "measures", ())
            )
            if low > -math.inf:
                self.lp += self._state(measure) >= low, _name("limit", number, what) + "_min"
            if high < math.inf:
                self.lp += self._state(measure) <= high, _name("limit", number, what) + "_max"
        if mandate.counts_holdings:
            switches = []
            for i, (weight, upper) in enumerate(zip(self.weights, mandate.upper, strict=True)):
                switches.append(self.lp.add_variable(f"held{i + 1}", cat="Binary"))
                self.lp += weight <= float(upper) * switches[-1], f"only_if_held{i + 1}"
                self.lp += weight >= mandate.min_position * switches[-1], f"position{i + 1}"
            self.lp += pulp.lpSum(switches) <= (mandate.max_holdings or len(switches)), "holdings"
        for number, earlier in enumerate(held, 1):
            allowed = earlier.allowance + _SLACK * earlier.size
            self.lp += self._cost(earlier, f"level{number}") <= allowed, f"hold_level{number}"
        self.lp += self._cost(stage, f"level{len(held) + 1}"), "cost"

    def _cost(self, stage: Stage, level: str) -> Any:
        costs = []
        for number, target in enumerate(stage.targets, 1):
            value, name = self._state(target.measure), f"{level}_goal{number}"
            deviation = self.lp.add_variable(f"{name}_deviation", 0)
            if target.low > -math.inf:
                self.lp += value + deviation >= target.low, f"{name}_at_least"
            if target.high < math.inf:
                self.lp += value - deviation <= target.high, f"{name}_at_most"
            costs.append(target.weight * deviation)
        if not stage.minmax:
            return sum(costs)
        largest = self.lp.add_variable(f"{level}_largest", 0)
        for number, cost in enumerate(costs, 1):
            self.lp += cost <= largest, f"{level}_goal{number}_within_largest"
        return 1.0 * largest

    def _state(self, objective: Measure) -> Any:
        if isinstance(objective, Average):
            return self.dot(objective.of_assets.tolist(), self.weights)
        assert isinstance(objective, Piecewise)
        if objective not in self._stated:
            from scipy import sparse

            epigraph, name = objective.epigraph(1.0), f"risk{len(self._stated) + 1}"
            own = [
                self.lp.add_variable(f"{name}_{i + 1}", lower)
                for i, lower in enumerate(epigraph.lower.tolist())
            ]
            rows = sparse.hstack([sparse.csr_array(epigraph.on_weights), epigraph.on_own]).tolil()
            variables = self.weights + own
            for i, (columns, values) in enumerate(zip(rows.rows, rows.data, strict=True)):
                row = self.dot(list(map(float, values)), [variables[j] for j in columns])
                self.lp += row >= float(epigraph.floor[i]), f"{name}_row{i + 1}"
            self._stated[objective] = self.dot(epigraph.cost.tolist(), own) + epigraph.constant
        return self._stated[objective]
