"""The long-lived process that does Calc's calculations in LGP's own Python.

Calc writes one pickled message to its standard input and waits for one on its standard output.
A function gets its rows. An action gets requests for the workbook, and at last None.
"""

import os
import pickle
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, BinaryIO

from lgp_addin.functions import call
from lgp_addin.hosts.calc.app import CalcApp
from lgp_addin.hosts.calc.extension.connection import PROTOCOL
from lgp_addin.hosts.calc.values import argument_grid, result_rows


class Worker:
    """Answers messages until Calc closes the pipe."""

    def __init__(self, incoming: BinaryIO, outgoing: BinaryIO) -> None:
        self._incoming = incoming
        self._outgoing = outgoing

    def listen(self) -> tuple[Any, ...]:
        """Serve functions and actions, and return the first message that is neither."""
        while True:
            try:
                message = pickle.load(self._incoming)
            except EOFError:
                sys.exit()
            if message[0] == "function":
                self._send(_calculate(*message[1:]))
            elif message[0] == "action":
                from lgp_addin.actions import perform

                with suppress(KeyboardInterrupt):  # the analyst pressed Esc
                    perform(message[1], CalcApp(self._ask))
                self._send(None)
            else:
                return message

    def _ask(self, method: str, arguments: tuple[object, ...]) -> tuple[Any, ...]:
        self._send((method, arguments))
        return self.listen()  # Calc may recalculate formulas before it replies

    def _send(self, message: object) -> None:
        self._outgoing.write(pickle.dumps(message, PROTOCOL))
        self._outgoing.flush()


def _calculate(name: str, arguments: Sequence[Any]) -> tuple[tuple[str | float, ...], ...]:
    return result_rows(call(name, [argument_grid(value) for value in arguments], spills=False))


def main() -> None:
    """Take the pipes for ourselves, so that nothing a solver prints can pass for a message."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    Worker(incoming, outgoing).listen()


if __name__ == "__main__":
    main()
