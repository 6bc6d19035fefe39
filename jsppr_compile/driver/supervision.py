"""Keeps a search from outstaying its time limit, Ctrl-C or SIGTERM."""

import contextlib
import threading
from collections.abc import Callable
from queue import Empty, SimpleQueue

from jsppr_compile.driver.context import Context, Ended
from jsppr_compile.process.signals import on_signals

# How long a search may take to wind down. A child process needs its grace, and its last schedule read.
PATIENCE = 0.6
PATIENCE_WITH_CHILDREN = 1.4


def _remove_folders(context: Context) -> None:
    """Those of a search that has outstayed its time: we may exit before it tidies up."""
    for folder in list(context.folders):
        import shutil

        shutil.rmtree(folder, ignore_errors=True)


def supervise(run: Callable[[Context], Ended | None], context: Context, patience: float = PATIENCE) -> Ended:
    """Runs the search in a thread, so that we return on time even if it is deep in some long step."""
    # A SimpleQueue is the one thing to wait on that a signal handler may safely touch.
    news: SimpleQueue[None] = SimpleQueue()
    endings: list[Ended | BaseException] = []
    interrupted = False

    def interrupt() -> None:
        nonlocal interrupted
        interrupted = True
        news.put(None)

    def work() -> None:
        try:
            endings.append(run(context) or Ended())
        except BaseException as error:
            endings.append(error)
        news.put(None)

    thread = threading.Thread(target=work, name="search", daemon=True)
    with on_signals(interrupt):
        thread.start()
        try:
            with contextlib.suppress(Empty):
                remaining = context.remaining()
                news.get(timeout=remaining and min(remaining, threading.TIMEOUT_MAX))
        finally:
            late = context.remaining() == 0
            context.stop.set()
            thread.join(patience)
            _remove_folders(context)
    ended = endings[0] if endings else Ended()
    if isinstance(ended, BaseException):
        raise ended
    if context.answered:
        return Ended()
    if interrupted:
        return Ended("interrupted")
    return Ended("time-limit") if late and ended.ending != "memory-limit" else ended
