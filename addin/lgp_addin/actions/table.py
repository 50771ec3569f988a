"""The one table of actions, from which Excel's ribbon and Calc's menu are both made."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from lgp_addin.actions import analysing, interactive, workflows
from lgp_addin.errors import Refusal, describe, fitted
from lgp_addin.spreadsheet.host import App
from lgp_addin.template.tables import TABLES, OptionalTable


@dataclass(frozen=True)
class Action:
    """A button.

    Attributes:
        key: What an installed add-in calls it by, such as "solve".
        label: Its text on the ribbon and in the menu.
        group: The ribbon's group that it stands in.
        help: Its tooltip.
        icon: The name of one of Office's own images.
        run: Does the work on an open workbook.
        large: Whether it is one of the few large buttons of the ribbon.
        choices: The entries of its drop-down menu, if it is one.
    """

    key: str
    label: str
    group: str
    help: str
    icon: str
    run: Callable[[App], object]
    large: bool = False
    choices: tuple["Action", ...] = ()


def _adding(table: OptionalTable) -> Action:
    run = partial(interactive.add_table, name=table.name)
    label = table.name.replace("_", " ")
    return Action(f"add_{table.name.lower()}", label, "Inputs", table.purpose, "", run)


# fmt: off
ACTIONS = (
    Action("import", "Import", "Inputs",
           "Make a new workbook from your files of prices, dividends, assets and positions.",
           "GetExternalDataFromText", interactive.import_workbook, large=True),
    Action("update", "Update", "Inputs",
           "Join newer files to this workbook, for the next review. Goals and limits are kept.",
           "RefreshAll", interactive.update_workbook, large=True),
    Action("new", "New from template", "Inputs",
           "Open a new workbook with example funds, goals and comparisons.",
           "FileNew", interactive.new_workbook),
    Action("add", "Add a table", "Inputs",
           "Add one of the optional input tables, or show it if it is hidden.",
           "TableInsertExcel", interactive.list_tables, choices=tuple(map(_adding, TABLES))),
    Action("check", "Check inputs", "Inputs",
           "List every fault in the inputs, and go to the first bad cell.",
           "ErrorChecking", interactive.check),
    Action("weigh", "Weigh", "Method",
           "Turn the comparisons into weights and priorities, and test their consistency.",
           "SortDescendingExcel", workflows.weigh),
    Action("revise", "Revise goals", "Method",
           "Find each objective's best and worst, and the nearest goals that fit the priorities.",
           "WhatIfAnalysisMenu", workflows.revise),
    Action("solve", "Solve", "Method",
           "Run the whole method and write the portfolio and all result sheets.",
           "CalculateNow", workflows.solve, large=True),
    Action("switch", "Mine / revised goals", "Method",
           "Switch between your own goals and the revised ones, and solve again.",
           "Refresh", interactive.switch_goals),
    Action("formulas", "Insert formulas", "Method",
           "Add a sheet of LGP_ formulas that recalculate as you edit the inputs.",
           "FunctionWizard", workflows.insert_formulas),
    Action("verify", "Verify", "Analyses",
           "Solve again with an independent model, and compare each level's cost.",
           "AcceptInvitation", analysing.verify),
    Action("explain", "Explain", "Analyses",
           "Say why each missed goal is missed, and what would have to give.",
           "TracePrecedents", analysing.explain),
    Action("tradeoffs", "Trade-offs", "Analyses",
           "Draw what one objective costs in another.",
           "ChartTypeXYScatterInsertGallery", analysing.tradeoffs),
    Action("firmness", "How firm", "Analyses",
           "Show how far the portfolio moves with a changed judgment or a resampled history.",
           "ChartErrorBars", analysing.firmness),
    Action("backtest", "Backtest", "Analyses",
           "Walk forward through the prices, beside three simpler strategies.",
           "ChartTypeLineInsertGallery", analysing.backtest),
    Action("report", "Report", "Share",
           "Write a page for the client beside the workbook, and open it.",
           "FilePrintPreview", interactive.open_report, large=True),
    Action("record", "Full report", "Share",
           "Write the client's page and the record for your file, with a backtest, and open it.",
           "FileProperties", partial(interactive.open_report, full=True)),
    Action("orders", "Orders", "Share",
           "Write the trades as a CSV file beside the workbook.",
           "ExportTextFile", interactive.save_orders),
    Action("help", "Help", "Share",
           "Open a page on the inputs, the buttons and the formulas.",
           "Help", lambda app: interactive.open_help(app, _buttons())),
)
# fmt: on
BUTTONS = tuple(button for action in ACTIONS for button in action.choices or [action])


def _buttons() -> dict[str, str]:
    return {action.label: action.help for action in ACTIONS}


def perform(key: str, app: App) -> None:
    """Run an action. Whatever goes wrong is told in one plain message, and never raised.

    Args:
        key: The `key` of one of `ACTIONS`, or of one of its `choices`.
        app: The workbook on screen.
    """
    action = next((action for action in (*ACTIONS, *BUTTONS) if action.key == key), None)
    if action is None:
        app.tell(f'This release of LGP has no action "{key}". Run lgp install again.', problem=True)
        return
    try:
        action.run(app)
    except Exception as error:
        faults = error.faults if isinstance(error, Refusal) else ()
        if place := next((fault.place for fault in faults if fault.place), None):
            # A hidden or protected sheet cannot be shown, and the message matters more.
            with suppress(Exception):
                app.select(place)
        app.tell(fitted(describe(error).splitlines()), problem=True)
