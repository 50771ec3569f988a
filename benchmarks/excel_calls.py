"""How many COM calls each button and formula makes, in either direction.

python -m benchmarks.excel_calls                  in the simulated Excel
python -m benchmarks.excel_calls lgp-setup.exe    under Wine, through real COM, with times
"""

import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.workbooks import bare_write, tables
from lgp_addin.actions import ACTIONS
from lgp_addin.template import five_criteria, write_new
from tests.simulated_excel import SimulatedExcel
from tests.windows.wine import FOLDER, ExcelUnderWine, Wine

FORMULA = "function", "LGP_ALLOCATE", "Assets", "Goals", "Returns", "Comparisons"
STEPS = {"Solve": ("press", "solve"), "Formula": FORMULA}


def count(excel, book, label, method, *arguments):
    excel.open(book)
    answer = getattr(excel, method)(*arguments)
    said = f" ({answer[0].splitlines()[0]})" if method == "press" and answer else ""
    print(f"{label}: {excel.calls().total()} calls{said}", flush=True)


def counts(excel, template):
    for action in (action for action in ACTIONS if not action.choices):
        count(excel, template, action.label, "press", action.key)
    count(excel, template, "Formula", *FORMULA)
    for assets in (10, 100):
        book = template.with_name(f"{assets}.xlsx")
        bare_write(book, tables(assets, years=2))()
        count(excel, book, f"Solve of {assets} assets", "press", "solve")


def times(wine, template):
    """Cold is the first call of a new Excel. The simulated workbook's own time is left out."""
    for label, step in STEPS.items():
        seconds = []
        with ExcelUnderWine(wine) as excel:
            for run in range(4):
                excel.open(template)
                # Another goal each time, so that no formula's answer is remembered.
                excel.do(f'Range("Goals").Cells(2, 3).Value = {0.06 + run / 1000}')
                answer, took = excel.timed(*step)
                if excel.complaints() or (answer and answer[0][0] != "Asset"):
                    sys.exit(f"{label} failed: {answer} {excel.complaints()}")
                seconds.append(took)
        cold, *warm = seconds
        print(f"{label} under Wine: {cold:.1f} s cold, {median(warm):.2f} s warm", flush=True)


def main(setup=None):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        template = folder / "template.xlsx"
        write_new(template, five_criteria())
        if setup is None:
            with SimulatedExcel(folder) as excel:
                return counts(excel, template)
        with Wine(folder / "prefix") as wine:
            if wine.run_nsis(Path(setup).resolve(), f"/D={FOLDER}"):
                sys.exit("The installer failed.")
            times(wine, template)
            with ExcelUnderWine(wine) as excel:
                return counts(excel, template)


if __name__ == "__main__":
    main(*sys.argv[1:])
