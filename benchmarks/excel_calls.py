"""How many COM calls each button and formula makes, in either direction.

python -m benchmarks.excel_calls                  in the simulated Excel
python -m benchmarks.excel_calls lgp-setup.exe    under Wine, through real COM, with times
"""

import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from benchmarks.workbooks import bare_write, tables
from lgp_addin.actions import ACTIONS
from lgp_addin.template import five_criteria, write_new
from tests.simulated_excel import SimulatedExcel
from tests.windows.wine import FOLDER, ExcelUnderWine, Wine

FORMULA = "function", "LGP_ALLOCATE", "Assets", "Goals", "Covariance", "Comparisons"
STEPS = {"Solve": ("press", "solve"), "Formula": FORMULA}


@contextmanager
def under_wine(folder, setup):
    with Wine(folder / "prefix") as wine:
        if wine.run_nsis(setup, f"/D={FOLDER}"):
            sys.exit("The installer failed.")
        with ExcelUnderWine(wine) as excel:
            yield excel


def count(excel, book, label, method, *arguments):
    excel.open(book)
    answer = getattr(excel, method)(*arguments)
    said = f" ({answer[0].splitlines()[0]})" if method == "press" and answer else ""
    print(f"{label}: {excel.calls().total()} calls{said}", flush=True)


def times(excel, template):
    """Cold includes the start of Python. The simulated workbook's own time is left out."""
    for label, step in STEPS.items():
        cold, warm = [], []
        for run in range(5):
            excel.end_python()
            for turn, seconds in enumerate((cold, warm)):
                excel.open(template)
                # Another goal each time, so that no formula's answer is remembered.
                excel.do(f'Range("Goals").Cells(2, 3).Value = {0.06 + (2 * run + turn) / 1000}')
                seconds.append(excel.timed(*step)[1])
        print(f"{label} under Wine: {median(cold):.1f} s cold, {median(warm):.2f} s warm")


def main(setup=None):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        template = folder / "template.xlsx"
        write_new(template, five_criteria())
        with (
            under_wine(folder, Path(setup).resolve()) if setup else SimulatedExcel(folder) as excel
        ):
            for action in (action for action in ACTIONS if not action.choices):
                count(excel, template, action.label, "press", action.key)
            count(excel, template, "Formula", *FORMULA)
            for assets in (10, 100):
                book = folder / f"{assets}.xlsx"
                bare_write(book, tables(assets, years=2))()
                count(excel, book, f"Solve of {assets} assets", "press", "solve")
            if setup:
                times(excel, template)


if __name__ == "__main__":
    main(*sys.argv[1:])
