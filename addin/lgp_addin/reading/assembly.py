"""Handing what was read to the engine, and hearing all of its objections."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.goals import GoalRows
from lgp_addin.reading.ranges.judgments import ComparisonSource
from lgp_addin.reading.risk_data import RiskData
from lgp_addin.reading.settings import Settings
from lgp_engine import ExchangeRates, Goal, Limit, Problem
from lgp_engine.errors import InfeasibleError, InputError, Subject
from lgp_engine.judgments import require_consistent, weigh
from lgp_engine.labels import label_key
from lgp_engine.risk import built_in

_PROBE = "\x00"  # a column that no workbook can have, for a goal that cannot be at fault


@dataclass(frozen=True, eq=False)
class ProblemData:
    """All of a problem but its goals."""

    assets: pd.DataFrame
    limits: Sequence[Limit]
    risk_data: RiskData
    settings: Settings
    rates: ExchangeRates | None = None
    outlook: Mapping[str, Any] = field(default_factory=dict)  # the views, the plan and the stress
    household: Mapping[str, Any] = field(default_factory=dict)  # the accounts and the holdings

    def problem(self, goals: Sequence[Goal]) -> Problem:
        risk = self.risk_data.risk
        return Problem(
            assets=self.assets,
            goals=goals,
            covariance=self.risk_data.covariance,
            limits=self.limits,
            returns=risk.returns if risk else None,
            benchmark=risk.benchmark if risk else None,
            periods_per_year=risk.periods_per_year if risk else None,
            exchange_rates=self.rates,
            history=self.risk_data.history,
            this_year=self.settings.as_of and self.settings.as_of.year,
            trade_date=self.settings.as_of,
            **self.outlook,
            **self.household,
            **self.settings.arguments(Problem),
        )


def find_more_faults(
    parts: ProblemData,
    sound: bool,
    goals: GoalRows | None,
    compared: ComparisonSource | None,
    log: Diagnostics,
) -> None:
    """Put each part of a refused problem to the engine alone, since it stops at its first fault.

    Unless the assets and their data are `sound`, what rests on them would only echo their faults.
    """
    probe = [Goal(_PROBE, "at least", 0.0)]
    assets, trial = parts.assets.assign(**{_PROBE: 0.0}), Diagnostics(locators=log.locators)
    with trial.catching():
        kept = [name for name in assets if name == _PROBE or label_key(name) == "assettype"]
        ProblemData(assets[kept], (), parts.risk_data, Settings()).problem(probe)
    if sound and goals and not trial.faults:
        with trial.catching():
            bare = replace(parts, assets=assets, limits=(), settings=Settings(), outlook={})
            _try_risk_goals(bare.problem(probe), goals, trial)
    if sound:
        with trial.catching():
            replace(parts, assets=assets, risk_data=RiskData(), outlook={}).problem(probe)
        for part, rows in parts.outlook.items():
            with trial.catching():
                replace(parts, assets=assets, limits=(), outlook={part: rows}).problem(probe)
    if compared and not compared.faulty:
        with trial.catching():
            settings = parts.settings
            weighing = weigh(compared.matrix.frame, settings.weighting, settings.random_index)
            require_consistent(weighing, settings.consistency_limit)
    places = {fault.place for fault in log.faults if fault.place}
    log.faults += [fault for fault in trial.faults if fault.place not in places]


def _try_risk_goals(problem: Problem, goals: GoalRows, log: Diagnostics) -> None:
    for row, goal in goals.goals.items():
        try:
            # What a tax needs is in the settings, which are left out here.
            if (own := built_in(goal.objective)) and "household" not in own.needs:
                problem.with_goals([goal])
        except (InputError, InfeasibleError) as error:
            error.subjects = tuple(
                Subject("goals", row, about.column) if about.part == "goals" else about
                for about in error.subjects
            )
            log.faults.append(log.as_fault(error))
