"""The templates of the paper's method. Every fund and every figure in them is made up."""

from calendar import monthrange
from datetime import date
from math import prod
from random import Random

from lgp_addin.spreadsheet.sheets import Sheet, Value
from lgp_addin.template.contents import Contents, Rows, starting_cap
from lgp_addin.template.data import HEADERS
from lgp_addin.template.workbook import sheets

# Name, category, price return over the last year and over three, dividend, stars, fee and price;
# then how its monthly return follows shares and bonds, and its own yearly volatility.
_FUNDS = (
    ("Alder Growth", "Equity", 0.182, 0.46, 0.004, 4, 0.0085, 84.20, 1.25, -0.1, 0.07),
    ("Birch Value", "Equity", 0.097, 0.27, 0.026, 3, 0.0070, 41.75, 0.95, 0.0, 0.06),
    ("Cedar World Index", "Equity", 0.131, 0.36, 0.017, 5, 0.0015, 112.40, 1.00, 0.0, 0.02),
    ("Damson Small Companies", "Equity", 0.154, 0.31, 0.008, 3, 0.0110, 28.90, 1.20, 0.0, 0.10),
    ("Elm Dividend", "Equity", 0.074, 0.22, 0.039, 4, 0.0060, 53.10, 0.75, 0.2, 0.05),
    ("Fir Emerging Markets", "Equity", 0.119, 0.14, 0.021, 2, 0.0120, 19.65, 1.05, 0.0, 0.12),
    ("Ginkgo Balanced", "Mixed", 0.081, 0.21, 0.022, 4, 0.0055, 36.80, 0.60, 0.4, 0.02),
    ("Hazel Property", "Property", 0.046, 0.12, 0.043, 3, 0.0080, 24.35, 0.70, 0.6, 0.09),
    ("Ivy High Yield", "Bonds", 0.029, 0.05, 0.058, 3, 0.0065, 9.82, 0.35, 0.4, 0.03),
    ("Juniper Corporate Bond", "Bonds", 0.021, 0.04, 0.041, 4, 0.0035, 21.47, 0.12, 1.0, 0.015),
    ("Larch Government Bond", "Bonds", 0.012, 0.01, 0.031, 5, 0.0010, 50.15, -0.05, 1.1, 0.01),
    ("Maple Short Bond", "Bonds", 0.006, 0.02, 0.034, 4, 0.0020, 10.06, 0.02, 0.3, 0.008),
)
_FIRST_YEAR, _YEARS = 2021, 5


def _monthly_returns() -> Rows:
    """Return a history that follows two markets, and adds up to the funds' stated returns."""
    draw = Random(5).random  # the one method whose sequence Python promises to keep
    months = [(_FIRST_YEAR + at // 12, at % 12 + 1) for at in range(12 * _YEARS)]

    def noise(volatility: float) -> list[float]:
        # The sum of twelve uniform draws is nearly normal, with a variance of one.
        return [(sum(draw() for _ in range(12)) - 6) * volatility / 12**0.5 for _ in months]

    shares, bonds = noise(0.14), noise(0.05)
    columns = []
    for _, _, one, three, dividend, *_, to_shares, to_bonds, own in _FUNDS:
        moves = [
            to_shares * share + to_bonds * bond + rest
            for share, bond, rest in zip(shares, bonds, noise(own), strict=True)
        ]
        earlier = (1 + three) / (1 + one) * (1 + dividend) ** 2
        last = (1 + one) * (1 + dividend)
        spans = (moves[:24], earlier), (moves[24:48], earlier), (moves[48:], last)
        columns.append([move for span, growth in spans for move in _growing(span, growth)])
    columns.append([0.6 * a + 0.4 * b for a, b in zip(columns[2], columns[10], strict=True)])
    header: list[Value] = ["Date", *(fund[0] for fund in _FUNDS), "Index 60/40"]
    return [header] + [
        [date(year, month, monthrange(year, month)[1]), *(round(value, 4) for value in values)]
        for (year, month), *values in zip(months, *columns, strict=True)
    ]


def _growing(moves: list[float], growth: float) -> list[float]:
    """Return the moves, all shifted alike so that they compound to `growth`."""
    shift = (growth / prod(1 + move for move in moves)) ** (1 / len(moves))
    return [(1 + move) * shift - 1 for move in moves]


def five_criteria() -> list[Sheet]:
    """Return the template to start from: the paper's five criteria, with one-sided goals."""
    header = [
        "Asset",
        "Category",
        "Return 1Y",
        "Return 3Y",
        "Dividend",
        "Stars",
        "Fee",
        "Price",
        "Lot",
    ]
    return sheets(
        Contents(
            title="From priorities to a portfolio",
            about="The twelve funds in this workbook are fictional, and so are all their figures. "
            "Solve it as it is to see the results, then put in your own.",
            assets=[header, *((*fund[:8], 1) for fund in _FUNDS)],
            goals=[
                ["Return 1Y", "at least", 0.09],
                ["Return 3Y", "at least", 0.22],
                ["Dividend", "at least", 0.028],
                ["Volatility", "at most", 0.10],
                ["Stars", "at least", 4],
            ],
            judgments=[[1 / 5, 1 / 4, 1 / 3, 1 / 2], [2, 3, 4], [2, 3], [2]],
            data={
                "Returns": _monthly_returns(),
                "Covariance": (),
                "Prices": (),
                "Dividends": HEADERS["Dividends"],
            },
            limits=[["Category", "Equity", None, 0.7], ["Fee", None, None, 0.006]],
            settings={"Max weight": starting_cap(len(_FUNDS))},
            meanings={
                "Return 1Y": "Price return over a year, without dividends. From Assets.",
                "Return 3Y": "Price return over three years, cumulative. From Assets.",
                "Dividend": "A year's dividends over the year's highest price. From Assets.",
                "Stars": "A rating from 1 to 5. From Assets.",
                "Fee": "The yearly charge. From Assets.",
            },
        )
    )


# Return 1Y, Return 3Y and Dividend in percentage points, as the paper has them; stars; variance.
_PAPER_FUNDS = (
    (5.40, 9.80, 0.00, 3, 0.26),
    (4.90, 11.45, 0.35, 4, 0.22),
    (4.60, 8.30, 0.90, 2, 0.18),
    (5.10, 7.10, 0.55, 4, 0.18),
    (3.90, 9.10, 1.20, 3, 0.14),
    (4.30, 6.40, 1.60, 4, 0.12),
    (3.40, 7.70, 1.45, 1, 0.12),
    (3.70, 5.90, 1.50, 4, 0.10),
    (3.05, 6.80, 0.75, 2, 0.10),
    (2.56, 5.00, 1.10, 3, 0.06),
)
# With this covariance c between any two, the least variance is c + 1 / Σ 1/(variance − c) = 0.03.
_PAPER_COVARIANCE = 0.02


def paper_example() -> list[Sheet]:
    """Return the paper's comparisons and goals, on funds that have the ranges of its Table 1."""
    names = [f"Fictional fund {letter}" for letter in "ABCDEFGHIJ"]
    funds = dict(zip(names, _PAPER_FUNDS, strict=True))
    covariance: list[list[Value]] = [["Asset", *names]]
    covariance += [
        [name, *(fund[4] if other == name else _PAPER_COVARIANCE for other in names)]
        for name, fund in funds.items()
    ]
    return sheets(
        Contents(
            title="The paper's example",
            about="The comparisons and goals are those of Babaei, Tootooni, Shahanaghi and "
            "Bakhsha. Their paper does not give its assets: these ten are fictional, made to have "
            "the best and worst values of its Table 1. Its risk goal is read as a variance of 0.1.",
            assets=[
                ["Asset", "Return 1Y", "Return 3Y", "Dividend", "Stars"],
                *((name, *fund[:4]) for name, fund in funds.items()),
            ],
            goals=[
                [
                    name,
                    "exactly",
                    goal,
                    None,
                    None,
                    None,
                    "lower" if name == "Variance" else "higher",
                ]
                for name, goal in {
                    "Return 1Y": 5,
                    "Return 3Y": 7,
                    "Dividend": 1.5,
                    "Variance": 0.1,
                    "Stars": 4,
                }.items()
            ],
            judgments=[[1 / 4, 1 / 2, 1 / 2, 1 / 3], [3, 4, 3], [2, 3 / 2], [1 / 2]],
            data={"Covariance": covariance},
            meanings={
                "Return 1Y": "Price return over a year, in the paper's units. From Assets.",
                "Return 3Y": "Price return over three years, cumulative, likewise.",
                "Dividend": "A year's dividends over the year's highest price, likewise.",
                "Stars": "A rating. From Assets.",
            },
        )
    )
