"""Checking the names by which one range refers to another: objectives, columns and groups."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from lgp_addin.reading.cells.headers import nearest
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.assets import AssetRows
from lgp_addin.reading.ranges.goals import GoalRows
from lgp_addin.reading.ranges.judgments import ComparisonSource
from lgp_addin.reading.ranges.limits import LimitRows
from lgp_addin.reading.settings import SETTINGS, Settings
from lgp_addin.spreadsheet.grid import Place
from lgp_engine import OBJECTIVES, Limit, Objective
from lgp_engine.data.assumptions import EQUILIBRIUM
from lgp_engine.data.columns import YIELDS
from lgp_engine.data.groups import groups_named, require_exclusion
from lgp_engine.errors import Subject
from lgp_engine.goals.ranking import PAPER_RISK
from lgp_engine.labels import did_you_mean, label_key, listed
from lgp_engine.outlook.forecast import EXPECTED_RETURN, MARKET_COLUMNS
from lgp_engine.outlook.objectives import EXPECTED, LOSS, ahead, uses_forecast
from lgp_engine.problem.catalogue import column_wins, computed
from lgp_engine.risk import built_in


@dataclass(frozen=True)
class RequiredData:
    """What the goals and limits use. Columns of Assets are given by their keys."""

    numeric: set[str] = field(default_factory=set)
    groups: set[str] = field(default_factory=set)
    to_compute: list[str] = field(default_factory=list)
    measures: list[Objective] = field(default_factory=list)

    @property
    def periods(self) -> bool:
        return any("history" in objective.needs for objective in self.measures)

    @property
    def model(self) -> bool:
        return any("model" in (one.otherwise or one).needs for one in self.measures)


def required_data(
    goals: GoalRows | None,
    limits: LimitRows | None,
    assets: AssetRows,
    sources: Collection[str],
    log: Diagnostics,
) -> RequiredData:
    """Find what each goal and limit names, and refuse names that stand for nothing."""
    needs = RequiredData()
    columns = [name for name in assets.headers[1:] if name]

    def number(name: str, place: Place, known: Sequence[Objective]) -> None:
        key, criterion = label_key(name), computed(name)
        if key in assets.columns:
            needs.numeric.add(key)
        elif criterion and {"Prices", "Returns"} & set(sources):
            if criterion.name not in needs.to_compute:
                needs.to_compute.append(criterion.name)
        elif criterion:
            log.refuse(
                f"{name} is not a column of Assets, and there are no Prices to compute it from. "
                f"Add either.{did_you_mean(name, columns)}",
                place,
            )
        elif not built_in(name):  # the engine explains why a risk cannot be limited
            hint = nearest(name, [*columns, *(each.name for each in known)], "Choose from")
            log.refuse(
                f'"{name}" is neither a column of Assets nor a built-in objective.{hint}', place
            )

    for row, name in enumerate(goals.objectives if goals else ()):
        if (objective := built_in(name) or ahead(name)) and not (
            column_wins(name) and label_key(name) in assets.columns
        ):
            needs.measures.append(objective)
            given = [column for column in YIELDS if label_key(column) in assets.columns]
            if goals and "yields" in objective.needs and (given or "Prices" in sources):
                number([*given, "Dividend"][0], goals.place(row), ())
        elif goals and name:
            number(name, goals.place(row), OBJECTIVES)
    for row, limit in enumerate(limits.limits if limits else ()):
        assert limits is not None
        place, column = (
            limits.records.place(row, "Column"),
            assets.columns.get(label_key(limit.column)),
        )
        if limit.group is None:
            number(limit.column, place, [each for each in OBJECTIVES if each.is_column])
        elif column is None:
            hint = nearest(limit.column, columns, "Its columns are")
            log.refuse(f'Assets has no column "{limit.column}".{hint}', place)
        else:
            needs.groups.add(label_key(limit.column))
            _check_group(assets, column, limit, limits.records.place(row, "Group"), log)
    return needs


def require_outlook(
    needs: RequiredData,
    tables: Collection[str],
    assets: AssetRows,
    settings: Settings,
) -> None:
    """Add what forecasts and scenarios rest on. Their columns must then be read without a gap."""
    needs.measures.extend([replace(LOSS, needs=("covariance",))] * ("stress" in tables))
    typed, market = (label_key(n) in assets.columns for n in (EXPECTED_RETURN, MARKET_COLUMNS[0]))
    if any(map(uses_forecast, needs.measures)) or {"views", "plan"} & set(tables):
        needs.measures.append(EXPECTED)
        needs.numeric.update([label_key(EXPECTED_RETURN)] * typed)
        needs.numeric.update(
            [label_key(MARKET_COLUMNS[0])] * (market and (not typed or "views" in tables))
        )
    if settings.expected_returns != EQUILIBRIUM and not typed:
        needs.measures.append(replace(EXPECTED, needs=("covariance", "history")))


def _check_group(
    assets: AssetRows, column: int, limit: Limit, place: Place, log: Diagnostics
) -> None:
    header, members = assets.headers[column], assets.body.column_labels(column)
    known = {label_key(name): name for name in dict.fromkeys(members) if name}
    if not groups_named(limit.group, known).keys:
        with log.catching():
            require_exclusion(limit.group, header, known, bool(limit.min), Subject("cell", place))
    rows = [row for row, name in enumerate(members) if not name and row not in assets.cash]
    # Where a column only marks what is cash, a blank says all that there is to say.
    if known and rows and set(known) != {"cash"}:
        others = f" (nor have {len(rows) - 1:,} more)" if len(rows) > 1 else ""
        log.warn(
            f"{assets.names[rows[0]]} has no {header}{others}, so no limit on a {header} holds it.",
            assets.body.place(rows[0], column),
        )


def is_beside_the_goals(compared: ComparisonSource, goals: GoalRows, log: Diagnostics) -> bool:
    """Tell whether the comparisons were left from other goals, which priorities have replaced."""
    frame = compared.matrix.frame
    labels = {_compared_as(label): label for label in frame.index.tolist()}
    own = {_compared_as(name): name for name in goals.objectives}
    spare = [label for key, label in labels.items() if key not in own]
    ranked = all(goals.records.filled(row, "Priority") for row in range(len(goals.objectives)))
    unjudged = bool((frame.fillna(1) == 1).all(axis=None))
    replaced = any(did_you_mean(name, spare) for key, name in own.items() if key not in labels)
    other = unjudged or replaced or len(spare) == len(labels)
    if log.faults or not (ranked and spare and other):
        return False
    log.note(
        f"Every goal has a Priority, and {compared.source} names other objectives "
        f"({listed(spare)}), so the priorities alone are used.",
        compared.matrix.places[0],
    )
    return True


def check_order(
    goals: GoalRows, compared: ComparisonSource | None, method: str, log: Diagnostics
) -> None:
    """Check that the goals can be put in order: by the comparisons, or by their priorities."""
    rows = range(len(goals.objectives))
    unranked = [row for row in rows if not goals.records.filled(row, "Priority")]
    if compared is not None:
        labels = {_compared_as(label): label for label in compared.matrix.frame.index.tolist()}
        with_goal = set(map(_compared_as, goals.objectives))
        spare = [label for key, label in labels.items() if key not in with_goal]
        for row in unranked:
            if (name := goals.objectives[row]) and _compared_as(name) not in labels:
                hint = did_you_mean(name, spare) or " Add it there, or give this goal a Priority."
                text = f'"{name}" is not compared in {compared.source}.{hint}'
                log.refuse(text, goals.place(row))
    elif method != "lexicographic" or len(rows) == 1:
        return
    elif len(unranked) == len(rows):
        log.refuse(
            "Nothing says which goal comes first. Fill in Comparisons, or give each goal a "
            "Priority, with 1 for the one that matters most.",
            goals.place(0, "Priority"),
        )
    else:
        for row in unranked:
            log.refuse(
                f"The goal for {goals.objectives[row]} has no Priority, and there are no "
                "comparisons to give it one. Type a priority.",
                goals.place(row, "Priority"),
            )


def _compared_as(name: str) -> str:
    key = label_key(name)
    return PAPER_RISK[0] if key in PAPER_RISK else key


def with_objectives(settings: Settings, objectives: list[str], log: Diagnostics) -> Settings:
    """Return the settings with the objectives that they name spelt as in the goals."""
    spellings = {label_key(name): name for name in reversed(objectives)}

    spelt: dict[str, Any] = {}
    for setting in SETTINGS:
        if setting.kind == "objective" and (name := getattr(settings, setting.field)):
            spelt[setting.field] = spellings.get(label_key(name))
            if spelt[setting.field] is None:
                hint = nearest(name, list(spellings.values()), "Choose from")
                place = log.place(Subject("settings", setting.field))
                log.refuse(f'"{name}" is not the objective of any goal.{hint}', place)
    return replace(settings, **spelt)
