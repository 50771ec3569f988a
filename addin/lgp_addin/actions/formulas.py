"""A sheet of LGP_ formulas on a workbook's own ranges, which follow every edit."""

from collections.abc import Mapping, Sequence

from lgp_addin.errors import Fault, Refusal
from lgp_addin.functions import FUNCTIONS, call
from lgp_addin.reading import Inputs
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.names import given_grids
from lgp_addin.report import measure
from lgp_addin.report.canvas import BODY, HEADER, LEFT, TONES, Canvas
from lgp_addin.report.formats import PERCENT, RATIO, objective_format
from lgp_addin.report.publish import claim, own_sheets
from lgp_addin.spreadsheet.grid import Area, CellError, Grid
from lgp_addin.spreadsheet.host import Host
from lgp_addin.spreadsheet.sheets import Block, Formula, Style
from lgp_engine import Solution
from lgp_engine.data.assumptions import EQUILIBRIUM

# Each function, its heading, and the columns that hold figures. The longest result comes last.
_SECTIONS = (
    ("LGP_WEIGHTS", "Weights", (1,)),
    ("LGP_CONSISTENCY", "Consistency", (1,)),
    ("LGP_REVISE", "Revised goals", (2,)),
    ("LGP_DEVIATIONS", "Goals and results", (1, 2, 3, 4)),
    ("LGP_ALLOCATE", "Allocation", (1,)),
)
_SPARE_ROWS = 3
_AGREEMENT = 1e-6  # in a weight: the same inputs give the same digits, far below this
_ABOUT = (
    "These follow every edit of the inputs, wherever the LGP add-in is installed. A warning "
    "appears to the right of its table. After adding goals, assets or another kind of data, "
    "press Insert formulas again."
)


def draw_formulas(host: Host, grids: Mapping[str, Grid], inputs: Inputs, solved: Solution) -> None:
    """Draw the sheet, unless its formulas would give another portfolio than the `solved` one."""
    given = _arguments(grids, inputs)
    names = [*map(str, inputs.problem.assets.index), *inputs.problem.objectives]
    first = min(max(22.0, *(measure.width(name) + measure.PADDING for name in names)), 60.0)
    canvas = Canvas([first, *[13.0] * 7])
    canvas.title("LGP formulas")
    canvas.paragraph(_ABOUT, "quiet")
    for name, heading, figures in _SECTIONS:
        if inputs.comparisons is None and name in ("LGP_WEIGHTS", "LGP_CONSISTENCY"):
            continue
        function = next(function for function in FUNCTIONS if function.name == name)
        passed = [given.get(argument.range_name) for argument in function.arguments]
        rows = call(name, passed)
        if name == "LGP_ALLOCATE" or isinstance(rows[0][0], CellError):
            _require_agreement(rows, solved)
        references = ",".join(_reference(grid, "LGP_Format" in grids) for grid in passed)
        text = f"={name}({references.rstrip(',')})"
        across = len(rows[0]) - str(rows[0][-1]).startswith("Warning: ")
        canvas.heading(heading)
        area = Area(canvas.row, LEFT, canvas.row + len(rows) - 1, LEFT + across - 1)
        formula = Formula(text, str(rows[0][0]), (len(rows), len(rows[0])))
        canvas.blocks.append(Block(area.top, LEFT, [[formula]]))
        _style(canvas, area, headed=name != "LGP_WEIGHTS")
        for row, (label, *_) in enumerate(rows, area.top):
            format = RATIO if name == "LGP_CONSISTENCY" else PERCENT
            if name in ("LGP_REVISE", "LGP_DEVIATIONS") and row > area.top:
                format = objective_format(inputs.problem, str(label))
            canvas.styles.append(
                (Area(row, LEFT + figures[0], row, LEFT + figures[-1]), Style(format))
            )
        canvas.row = area.bottom + 1 + _SPARE_ROWS
    title = Area(1, LEFT, 1, LEFT)  # and no time stamp, since these are never out of date
    host.draw([claim(host, own_sheets(host, grids.values()), canvas.sheet("LGP Formulas"), title)])


def _arguments(grids: Mapping[str, Grid], inputs: Inputs) -> dict[str, Grid]:
    """Return the range for each argument, under the argument's name."""
    looks_back = inputs.problem.stress or inputs.problem.expected_returns != EQUILIBRIUM
    needed = inputs.computed or looks_back or inputs.problem.model.data.household
    unneeded = () if needed else ("Prices", "Highs", "Dividends")
    ours = given_grids(grids, Diagnostics())
    given = {name: grid for name, grid in ours.items() if name not in unneeded}
    if inputs.risk_source:
        given["Risk"] = grids[inputs.risk_source]
    if inputs.risk_source == "Prices":
        given.pop("Prices", None)
    if "Settings" in given:
        given["Method"] = given["Settings"]
    if inputs.comparisons is None:
        given.pop("Comparisons", None)
    elif len(inputs.judges) > 1:
        raise _refusal("they would leave out all but one person's judgments.")
    elif inputs.comparison_source:
        given["Comparisons"] = grids[inputs.comparison_source]
    return given


def _reference(grid: Grid | None, ours: bool) -> str:
    if grid is None or ours:
        return grid.name if grid else ""
    # In a formula, the name of an Excel table leaves its header out: start from its first cell.
    return f"{Area(grid.top, grid.left, grid.top, grid.left).address(grid.sheet)}:{grid.name}"


def _require_agreement(rows: Sequence[Sequence[object]], solved: Solution) -> None:
    if isinstance(rows[0][0], CellError):
        raise _refusal(f"they would be refused. {rows[0][1]}")
    if solved.finished and not all(
        isinstance(row[1], float) and abs(row[1] - weight) < _AGREEMENT
        for row, weight in zip(rows[1:], solved.weights, strict=True)
    ):
        raise _refusal("they would give another portfolio.")


def _refusal(cause: str) -> Refusal:
    text = (
        "Formulas take one table of comparisons and one of risk, and this workbook needs more, so "
        f"{cause} Use the Solve button, which reads every range."
    )
    return Refusal([Fault(text)])


def _style(canvas: Canvas, area: Area, *, headed: bool) -> None:
    warnings = Area(area.top, area.right + 1, area.bottom, area.right + 1)
    canvas.styles += [
        (area, BODY),
        (Area(area.top, LEFT, area.bottom, LEFT), Style(align="left", indent=1)),
        (Area(area.top, LEFT + 1, area.bottom, area.right), Style(align="right")),
        (warnings, Style(color=TONES["warning"].color)),
    ]
    if headed:
        canvas.styles.append((Area(area.top, LEFT, area.top, area.right), HEADER))
