"""The `lgp` command: its arguments, and its exit status."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from lgp_addin.commands import interrupts

__all__ = ["main"]

_EPILOG = """\
first steps:
  lgp new first.xlsx      a workbook with example funds and goals
  lgp solve first.xlsx    writes first-results.xlsx

exit status: 0 done, 2 the input is refused, 1 anything else"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status.

    Args:
        argv: The words after `lgp`. By default, those of this process.
    """
    try:
        return _run(argv)
    except KeyboardInterrupt:
        from lgp_engine.clock import left_a_solver_running

        print("Stopped.", file=sys.stderr, flush=True)
        if argv is None and left_a_solver_running():
            os._exit(1)
        return 1


def _run(argv: Sequence[str] | None) -> int:
    # These take most of a second, and Ctrl-C within a library's start can come out as any error.
    with interrupts.deferred():
        from lgp_addin.commands import console
        from lgp_addin.errors import FAILED, describe, exit_status

    console.prepare()
    parser = _parser()
    arguments = parser.parse_args(argv)
    if arguments.command is None:
        parser.print_help()
        return 0
    try:
        module = import_module(f"lgp_addin.commands.{arguments.module}")
        status: int = getattr(module, arguments.command)(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # Whoever read our output has gone, and Python would complain again as it ends.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except Exception as error:
        print(console.printable(describe(error)), file=sys.stderr)
        return exit_status(error)
    return status


def _whole(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f'"{text}" is not a whole number above 0')
    return int(text)


def _add_file_options(command: argparse.ArgumentParser) -> None:
    for name, holds in {
        "prices": "price files or folders, CSV or .xlsx, as the vendor exports them",
        "returns": "periodic returns: a date, then one column an asset",
        "highs": "daily highs, laid out like prices",
        "dividends": "dividends: asset, date, amount",
        "assets": "one row an asset: its name, then any columns, or correlations",
        "positions": "a broker's positions, which become today's holdings and cash",
        "rates": "exchange rates: a date, then one column a currency, as in the ECB's file",
    }.items():
        command.add_argument(
            f"--{name}", type=Path, nargs="+", action="extend", default=[], metavar="FILE",
            help=holds,
        )  # fmt: skip
    command.add_argument(
        "--returns-in", type=str.lower, choices=("percent", "fractions"),
        help="whether a return of 1.5%% is written 1.5 or 0.015 (default: as the figures tell)",
    )  # fmt: skip


def _parser() -> argparse.ArgumentParser:
    from lgp_engine import __version__

    parser = argparse.ArgumentParser(
        prog="lgp",
        description="Turn an investor's priorities into a portfolio.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"lgp {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, module: str, help: str, book: bool = True) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=help, description=help, allow_abbrev=False)
        added.set_defaults(module=module, out=None, in_place=False)
        if book:
            help = "one or many .xlsx or .xlsm workbooks; wildcards work"
            added.add_argument("books", type=Path, nargs="+", metavar="BOOK", help=help)
        return added

    def drawing(added: argparse.ArgumentParser, out: str = "default: BOOK-results.xlsx") -> None:
        where = added.add_mutually_exclusive_group()
        where.add_argument("--out", type=Path, help=f"the workbook to write ({out})")
        where.add_argument("--in-place", action="store_true", help="write into BOOK itself")

    new = command("new", "new", "make a workbook from a template or from your own data", book=False)
    new.add_argument(
        "book", type=Path, nargs="?", metavar="BOOK", help="the .xlsx workbook to make"
    )
    new.add_argument(
        "--template",
        choices=("five_criteria", "paper_example", "retirement"),
        help="the example to start from when there is no data (default: five_criteria)",
    )
    _add_file_options(new)
    new.add_argument(
        "--base-currency", metavar="CODE", help="the currency to count in, such as EUR"
    )
    new.add_argument("--currency", metavar="CODE", help="that of the assets whose files name none")
    update = command("update", "review", "join newer files to a workbook, for the next review")
    _add_file_options(update)
    update.add_argument("--out", type=Path, help="the workbook to write (default: BOOK itself)")
    add = command("add", "review", "add an optional table to a workbook, or show it", book=False)
    add.add_argument("book", type=Path, metavar="BOOK", help="the workbook, which is changed")
    add.add_argument("table", metavar="TABLE", help="such as Limits, Questions or Prices")

    command("check", "book", "list every fault in the inputs, and write nothing")
    solve = command("solve", "batch", "find the portfolio, and write the results")
    drawing(solve, "default: BOOK-results.xlsx; for many books, a folder")
    solve.add_argument(
        "--jobs", type=_whole, metavar="N", help="books at once (default: all cores)"
    )

    drawing(command("explain", "book", "say why each missed goal is missed"))
    tradeoffs = command("tradeoffs", "book", "draw what one objective costs in another")
    tradeoffs.add_argument("--between", nargs=2, metavar="OBJECTIVE", help="the two objectives")
    drawing(tradeoffs)
    firmness = command("firmness", "book", "show how far judgments and history move the portfolio")
    firmness.add_argument("--samples", type=_whole, default=100, metavar="N", help="default: 100")
    drawing(firmness)
    backtest = command("backtest", "book", "walk forward through the prices")
    backtest.add_argument(
        "--months", type=_whole, default=3, metavar="N", help="between rebalancings (default: 3)"
    )
    drawing(backtest)
    trades = command("trades", "book", "write the orders as a CSV file")
    trades.add_argument("--out", type=Path, help="the file to write (default: BOOK-orders.csv)")
    report = command("report", "book", "write one HTML page for the client")
    report.add_argument("--out", type=Path, help="the page to write (default: BOOK-report.html)")
    report.add_argument("--title", help="the page's title (default: Client, or the name of BOOK)")
    report.add_argument("--full", action="store_true", help="add the record for the adviser's file")
    drawing(command("verify", "book", "solve again with an independent model"), "default: none")
    export = command("export", "book", "write each linear stage for another solver")
    export.add_argument("--out", type=Path, help="the folder to write (default: BOOK-stages)")
    export.add_argument("--format", choices=("lp", "mps"), default="lp", help="default: lp")

    install = command("install", "addins", "build the add-in and put it in place", book=False)
    uninstall = command("uninstall", "addins", "remove the add-ins, or one of them", book=False)
    for added in (install, uninstall):
        hosts = added.add_mutually_exclusive_group(required=added is install)
        for host, program in {"excel": "Microsoft Excel", "calc": "LibreOffice Calc"}.items():
            hosts.add_argument(
                f"--{host}", dest="host", action="store_const", const=host, help=f"for {program}"
            )
    install.add_argument("--to", type=Path, metavar="DIR", help="only build it, in this folder")
    command("doctor", "addins", "find why an add-in does not work", book=False)
    return parser
