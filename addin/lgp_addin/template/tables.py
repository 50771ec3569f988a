"""The optional input tables. Add a table, `lgp add`, the help page and the manual follow."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from lgp_addin.spreadsheet.sheets import Formula, Sheet
from lgp_addin.template.contents import Rows
from lgp_addin.template.data import HEADERS, data_sheet
from lgp_addin.template.forms import Field, Listing, form
from lgp_addin.template.judgments import questions
from lgp_addin.template.settings import settings_sheet

ASSETS, COLUMNS, OBJECTIVES = Listing("Assets"), Listing("Assets", across=True), Listing("Goals")


@dataclass(frozen=True)
class Surroundings:
    """What a table is told of the workbook that it goes into."""

    objectives: list[str]  # those that have a goal
    lists: Mapping[Listing, Formula]  # the cells behind each drop-down that can be offered


@dataclass(frozen=True)
class OptionalTable:
    """An input range that a workbook can do without.

    `purpose` is one sentence, for menus. `guidance` stands on the sheet, and under it the
    `examples`, outside the range, so that they are never read. A table that is no plain form
    of `fields` has a `layout` of its own.
    """

    name: str
    purpose: str
    guidance: str = ""
    fields: tuple[Field, ...] = ()
    examples: Rows = ()
    room: int = 30  # rows
    layout: Callable[[Surroundings], Sheet] | None = None

    @property
    def headers(self) -> list[str]:
        """The header row of a form."""
        return [field.header for field in self.fields if field.header]

    def sheet(self, around: Surroundings, rows: Rows = ()) -> Sheet:
        """Return the table's sheet, with these rows under its header."""
        if self.layout:
            return self.layout(around)
        fields = [field.offering(around.lists) for field in self.fields]
        room = max(self.room, len(rows) + self.room // 3)
        examples = () if rows else self.examples
        return form(self.name, self.guidance, fields, rows, room, examples).sheet(self.name)


def _market_data(name: str, purpose: str) -> OptionalTable:
    return OptionalTable(name, purpose, layout=lambda _: data_sheet(name, HEADERS.get(name, ())))


# In the order of the menu.
TABLES = (
    OptionalTable(
        "Limits",
        "What must hold whatever the goals, such as a group's share.",
        "Optional. Unlike a goal, a limit always holds. With a Group, it bounds the share of the "
        "assets that have this word in the column (Sector, Energy, Max 20%). The Group Each "
        "bounds every group, and Muni* those that begin so, together. Without a Group, it "
        "bounds the portfolio's average of a column of numbers (Fee, Max 0.6%).",
        (
            Field("Column", width=24, words=True, choices=COLUMNS),
            Field("Group", width=28, words=True),
            Field("Min"),
            Field("Max"),
        ),
        [["Sector", "Each", None, "25%"], ["Fee", None, None, "0.6%"], ["Stars", None, 3.5]],
        room=15,
    ),
    OptionalTable(
        "Variants",
        "What if? Other goals or settings, solved side by side.",
        "Optional. Each row changes one goal (name its objective) or one setting, and rows with "
        "the same Variant go together. The Value is a figure, or none to do without it. Solve "
        "shows each variant beside the proposed portfolio.",
        (
            Field("Variant", width=24, words=True),
            Field("Change", width=24, words=True, choices=OBJECTIVES),
            Field("Value", width=16),
        ),
        [
            ["Cautious", "Volatility", "8%"],
            ["Cautious", "Max weight", "10%"],
            ["A new roof", "Withdrawal", 50_000],
        ],
        room=12,
    ),
    OptionalTable(
        "Questions",
        "The comparisons as plain questions, in place of the matrix.",
        layout=lambda around: questions(around.objectives, around.lists.get(OBJECTIVES, ())),
    ),
    OptionalTable(
        "Settings",
        "Every setting, with what it does. An older workbook gets the rows that it lacks.",
        layout=lambda around: settings_sheet({}, around.lists.get(OBJECTIVES, ())),
    ),
    _market_data("Prices", "A history of closing prices, for returns and risk."),
    _market_data("Dividends", "The payments that go with the prices."),
    _market_data("Highs", "Each day's highest price, which Dividend is measured against."),
    _market_data("Exchange_Rates", "Rates by date, to count assets in several currencies in one."),
    _market_data("Returns", "A history of periodic returns, for risk."),
    _market_data("Covariance", "Your own covariances, in place of a history."),
    _market_data("Correlation", "Your own correlations, with a column Volatility in Assets."),
)
BY_NAME = {table.name: table for table in TABLES}
