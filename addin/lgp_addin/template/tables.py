"""The optional input tables. Add a table, `lgp add`, the help page and the manual follow."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date

from lgp_addin.report.formats import DATE, MONEY, PERCENT, SHARE, WHOLE
from lgp_addin.spreadsheet.sheets import Formula, Sheet, Value
from lgp_addin.template.contents import Rows
from lgp_addin.template.data import HEADERS, data_sheet
from lgp_addin.template.forms import Field, Listing, form
from lgp_addin.template.judgments import questions
from lgp_addin.template.settings import HOUSEHOLD_SETTINGS, settings_sheet
from lgp_engine.data.accounts import ACCOUNT_TYPES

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
    of `fields` has a `layout` of its own. The `settings` that go with it are added with it.
    """

    name: str
    purpose: str
    guidance: str = ""
    fields: tuple[Field, ...] = ()
    examples: Rows = ()
    room: int = 30  # rows
    layout: Callable[[Surroundings], Sheet] | None = None
    settings: Mapping[str, Value] = field(default_factory=dict)

    @property
    def headers(self) -> list[str]:
        """The header row of a form."""
        return [each.header for each in self.fields if each.header]

    def sheet(self, around: Surroundings, rows: Rows = ()) -> Sheet:
        """Return the table's sheet, with these rows under its header."""
        if self.layout:
            return self.layout(around)
        fields = [each.offering(around.lists) for each in self.fields]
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
        "Plan",
        "What is to be saved and spent, for goals on the chance of paying it.",
        "One row a payment, in today's money, made at the end of each year From … To: years from "
        "now, or calendar years. A blank To pays once, and a blank Growth follows Inflation. Rank "
        "1 is a need, 2 a want and 3 a wish. Enter income, such as a pension, as save. Wealth "
        "starts at the setting Capital. In Goals, ask for “Chance of” and a row's Name.",
        (
            Field("Name", width=24, words=True),
            Field("Type", words=True, choices=("spend", "save"), strict=True),
            Field("Amount", WHOLE, 14),
            Field("From"),
            Field("To"),
            Field("Growth", PERCENT),
            Field("Rank"),
        ),
        [
            ["Salary saved", "save", 12_000, 1, 5],
            ["Living costs", "spend", 40_000, 6, 35, None, 1],
            ["Legacy", "spend", 200_000, 35, None, 0.0, 2],
        ],
        room=18,
    ),
    OptionalTable(
        "Views",
        "Your own opinions on returns, which move the forecast.",
        "One row a view on a year's Return: of an Asset or, with Versus, how much more than that. "
        "Each can name an asset, a group, or several as A; B. With a Confidence of 50% (or a "
        "blank) the forecast moves halfway to the view, and with 100% all the way.",
        (
            Field("Asset", width=26, words=True, choices=ASSETS),
            Field("Versus", width=26, words=True, choices=ASSETS),
            Field("Return", PERCENT),
            Field("Confidence", "0%"),
        ),
        [["Bonds", None, 0.04], ["Fund A", "Fund B; Fund C", 0.02, 0.25]],
        room=15,
    ),
    OptionalTable(
        "Stress",
        "Scenarios to report the loss in, or to set a goal on.",
        "A scenario gives a Return for assets or groups, one a row, or replays the history From "
        "one date To another. Other assets move as they usually do with those given. In Goals, "
        "ask for “Loss in” and a scenario's name.",
        (
            Field("Scenario", width=24, words=True),
            Field("Asset", width=26, words=True, choices=ASSETS),
            Field("Return", SHARE),
            Field("From", DATE, 13),
            Field("To", DATE, 13),
        ),
        [
            ["Crash", "Equity", -0.35],
            ["Crash", "Bonds", 0.03],
            ["Spring 2020", None, None, date(2020, 2, 19), date(2020, 3, 23)],
        ],
        room=24,
    ),
    OptionalTable(
        "Accounts",
        "A household's accounts, each with its own cash and orders.",
        "Optional. One row an account. Goals and limits apply to all together, and no money moves "
        "between them. Only a taxable account pays tax. Cash is money to invest. List what each "
        "holds in the table Holdings.",
        (
            Field("Account", width=26, words=True),
            Field("Type", words=True, choices=ACCOUNT_TYPES, strict=True),
            Field("Cash", MONEY, 16),
        ),
        [["Joint", "taxable", 5000], ["Pension", "deferred", 0]],
        room=12,
        settings=HOUSEHOLD_SETTINGS,
    ),
    OptionalTable(
        "Holdings",
        "Today's holdings as tax lots, for goals on gains and taxes.",
        "Optional, in place of the column Current. One row a purchase that is still held. Cost is "
        "what one share cost. Cost and Bought matter only in a taxable account, and Account only "
        "if there are several. The rates of tax are in Settings.",
        (
            Field("Account", width=22, words=True, choices=Listing("Accounts")),
            Field("Asset", width=26, words=True, choices=ASSETS),
            Field("Shares", width=14),
            Field("Cost", "#,##0.00##", 14),
            Field("Bought", DATE, 14),
        ),
        [
            ["Joint", "Equity fund", 300, 41.2, "2019-03-14"],
            ["Joint", "Equity fund", 120, 77.05, "2024-02-01"],
            ["Pension", "Bond fund", 2000],
        ],
        room=300,
        settings=HOUSEHOLD_SETTINGS,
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
