"""Holding Ctrl-C back while Python starts or loads libraries, where it ends in a traceback."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from threading import current_thread, main_thread


@contextmanager
def deferred() -> Iterator[None]:
    """Raise a Ctrl-C only afterwards. A process that is started meanwhile must call `resume`."""
    pressed = []
    usual = signal.getsignal(signal.SIGINT)
    if usual is not signal.default_int_handler or current_thread() is not main_thread():
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
    _block(True)
    try:
        yield
    finally:
        _block(False)
        signal.signal(signal.SIGINT, usual)
    if pressed:
        raise KeyboardInterrupt


def resume() -> None:
    """Let Ctrl-C end this worker without a word, at once if it was pressed during its start."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _block(False)


def _block(blocked: bool) -> None:
    """Unlike a handler, this is passed on to a new process. Windows has no such thing."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK if blocked else signal.SIG_UNBLOCK, [signal.SIGINT])
