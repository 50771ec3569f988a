"""The template for a retirement plan. Its asset classes and all their figures are made up."""

from lgp_addin.spreadsheet.sheets import Sheet, Value
from lgp_addin.template.contents import Contents
from lgp_addin.template.workbook import sheets

# Name, class, expected return, volatility and today's weight; then how it follows shares and bonds.
_CLASSES = (
    ("Home shares", "Shares", 0.073, 0.16, 0.15, 0.92, 0.05),
    ("World shares", "Shares", 0.076, 0.17, 0.05, 0.93, 0.00),
    ("Emerging shares", "Shares", 0.086, 0.22, 0.00, 0.78, 0.00),
    ("Property", "Property", 0.063, 0.14, 0.05, 0.62, 0.25),
    ("Corporate bonds", "Bonds", 0.049, 0.07, 0.25, 0.35, 0.78),
    ("Government bonds", "Bonds", 0.041, 0.055, 0.25, -0.10, 0.92),
    ("Short bonds", "Bonds", 0.031, 0.015, 0.25, 0.00, 0.50),
)


def retirement() -> list[Sheet]:
    """Return a plan with a need, a want and a wish, whose chances are the goals."""
    correlation: list[list[Value]] = [["Asset", *(row[0] for row in _CLASSES)]]
    correlation += [
        [a[0], *(1.0 if a is b else round(a[5] * b[5] + a[6] * b[6], 2) for b in _CLASSES)]
        for a in _CLASSES
    ]
    return sheets(
        Contents(
            title="From a retirement plan to a portfolio",
            about="Can 1,000,000 pay for 30 years of living costs, then for travel, and then leave "
            "a legacy? The asset classes and all their figures are fictional. Solve it as it is, "
            "then put your own payments in Plan and your own assumptions in Assets.",
            assets=[
                ["Asset", "Class", "Expected return", "Volatility", "Current"],
                *(row[:5] for row in _CLASSES),
            ],
            goals=[
                ["Chance of Living costs", "at least", 0.9],
                ["Loss in Market crash", "at most", 0.2],
                ["Chance of Travel", "at least", 0.8],
                ["Chance of Legacy", "at least", 0.75],
            ],
            judgments=[[2, 3, 6], [2, 4], [2]],
            data={"Correlation": correlation},
            tables={
                "Plan": [
                    ["Living costs", "spend", 60_000, 1, 30, None, 1],
                    ["Pension", "save", 20_000, 1, 30],
                    ["Travel", "spend", 8_000, 1, 12, None, 2],
                    ["Legacy", "spend", 300_000, 30, None, None, 3],
                ],
                "Stress": [
                    ["Market crash", "Shares", -0.4],
                    ["Market crash", "Government bonds", 0.04],
                    ["Rates jump", "Government bonds", -0.15],
                    ["Rates jump", "Shares", -0.15],
                ],
            },
            settings={"Max weight": 0.25, "Capital": 1_000_000},
            meanings={
                "Expected return": "The mean total return assumed for a year. From Assets.",
            },
        )
    )
