"""What lgp-setup.exe runs once its files are in place, and its uninstaller before they go.

    python -m lgp_addin.install.bundled add FOLDER      FOLDER held the copy that is replaced
    python -m lgp_addin.install.bundled remove FOLDER

An add-in that runs some other Python was put there by someone else, and is not removed.
"""

import sys
from pathlib import Path

from lgp_addin.errors import DONE, FAILED, describe
from lgp_addin.install import calc, excel


def main(step: str, folder: str) -> int:
    def ours(interpreter: str | None) -> bool:
        return (
            bool(interpreter) and Path(folder).resolve() in Path(str(interpreter)).resolve().parents
        )

    try:
        if step == "add":
            excel.install()
            if ours(calc.interpreter()):
                calc.install()
        else:
            if ours(excel.interpreter()):
                excel.uninstall()
            if ours(calc.interpreter()):
                calc.uninstall()
    except Exception as error:
        print(describe(error))
        return FAILED
    return DONE


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
