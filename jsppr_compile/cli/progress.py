"""One line on a terminal that shows how a long command is getting on."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from jsppr_compile.backend.referee import Referee

TICK = 0.1  # seconds between two drawings
BAR = 20
_ERASE = "\r\x1b[K"

News = TypeVar("News")


def clock_text(seconds: float, time_limit: float | None) -> str:
    return f"{seconds:.1f} s" + (f" of {time_limit:g}" if time_limit is not None else "")


def bar_text(share: float) -> str:
    return f"[{'#' * round(BAR * share):.<{BAR}}]"


def progress_line(solver: str, referee: "Referee | None", seconds: float, time_limit: float | None) -> str:
    clock = clock_text(seconds, time_limit)
    if referee is None:
        return f"{solver}  {clock}  starting"
    user_time, makespan, bound = referee.instance.user_time, referee.makespan, referee.lower_bound
    if makespan is None:
        return f"{solver}  {clock}  {user_time(bound)} <= makespan, no schedule yet"
    gap = (makespan - bound) / makespan if makespan else 0
    # Most of a search is spent on the last few per cent, which the root spreads out.
    bar = bar_text(1 - max(gap, 0) ** 0.5)
    return f"{solver}  {clock}  {user_time(bound)} <= makespan <= {user_time(makespan)}  gap {gap:.1%}  {bar}"


def shown_progress(
    solver: str, started: float, time_limit: float | None
) -> AbstractContextManager[Callable[["Referee"], None] | None]:
    return shown_line(lambda referee: progress_line(solver, referee, time.monotonic() - started, time_limit))


@contextmanager
def shown_line(line_of: Callable[[News | None], str]) -> Iterator[Callable[[News], None] | None]:
    """Gives an `on_progress`, whose latest news the line shows. None unless standard error is a terminal.

    Nothing is drawn while the line is empty.
    """
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield None
        return
    latest: News | None = None
    done, drawn = threading.Event(), threading.Event()

    def note(news: News) -> None:
        nonlocal latest
        latest = news

    def draw() -> None:
        while not done.wait(TICK):
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            if line := line_of(latest):
                drawn.set()
                # The cursor is left at the start, so that a warning writes over the line.
                print(f"{_ERASE}{line[: width - 1]}\r", end="", file=sys.stderr, flush=True)

    drawing = threading.Thread(target=draw, daemon=True)
    drawing.start()
    try:
        yield note
    finally:
        done.set()
        drawing.join()
        if drawn.is_set():
            print(_ERASE, end="", file=sys.stderr, flush=True)
