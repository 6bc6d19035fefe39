"""Turns Ctrl-C and SIGTERM into a request to stop."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator


@contextlib.contextmanager
def on_signals(react: Callable[[], object]) -> Iterator[None]:
    """Also where our parent has them ignored. Only the main thread can take signals."""
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, lambda *_: react()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


@contextlib.contextmanager
def stop_on_signals() -> Iterator[threading.Event]:
    """An event for `run_process`. The main thread must not wait on it: the handler would meet its lock."""
    stop = threading.Event()
    with on_signals(stop.set):
        yield stop
