"""The page of help, made from the tables that also make the buttons, formulas and settings."""

from collections.abc import Iterable, Mapping

from lgp_addin.functions import FUNCTIONS
from lgp_addin.reading import SETTINGS
from lgp_addin.report.document import Column, Document, Entry, Paragraph, Part, Table
from lgp_addin.template.start import BUILT_IN, STEPS
from lgp_addin.template.tables import TABLES

_RANGES = {
    "Assets": "A name, then any columns. Reserved: Min, Max, Current, Price, Lot, Currency, "
    "Shares held, Asset type, Model weight.",
    "Goals": "Objective, Type, Goal. Optional: Priority, Tolerance, Weight, Better.",
    "Comparisons": "A square matrix, labelled on both edges with the objectives.",
    "Questions": "Instead of the matrix: First, Second, Which matters more, How much.",
    "Covariance": "A square matrix, labelled on both edges with the assets.",
    "Correlation": "The same, for correlations, with a column Volatility in Assets.",
    "Returns, Prices, Highs": "A date, then one column an asset.",
    "Dividends": "Asset, Date, Amount.",
    "Settings": "Setting, Value.",
}


def guide(buttons: Mapping[str, str]) -> list[Document]:
    """Return the sections of the page."""
    ranges = Paragraph(
        "LGP reads these named ranges, header row included. Assets and Goals are required, with "
        "comparisons or a Priority column. New from template makes a workbook that has them, "
        "and Add a table adds the others."
    )
    forms = {one.name: f"{', '.join(one.headers)}. {one.purpose}" for one in TABLES if one.fields}
    functions = [(f.name, f"{f.help} For example {f.example}") for f in FUNCTIONS]
    sections: dict[str, list[Part]] = {
        "Five steps": [_glossary("Step", STEPS.items())],
        "Buttons": [_glossary("Button", buttons.items())],
        "Inputs": [ranges, _glossary("Range", (_RANGES | forms).items())],
        "Built-in objectives": [_glossary("Objective", BUILT_IN.items())],
        "Settings": [_glossary("Setting", ((one.name, one.help) for one in SETTINGS))],
        "Formulas": [_glossary("Function", functions)],
        "If something fails": [Paragraph("Run lgp doctor in a terminal: it names the remedy.")],
    }
    return [Document(title, title, parts) for title, parts in sections.items()]


def _glossary(header: str, entries: Iterable[tuple[str, str]]) -> Table:
    rows = [(Entry(term, tone="strong"), text) for term, text in entries]
    return Table([Column(header), Column("What it is", prose=True)], rows)
