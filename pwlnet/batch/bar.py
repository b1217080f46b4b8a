"""A progress bar on standard error."""

import math
import sys
import time

WIDTH = 30
REDRAW_SECONDS = 0.1


class Bar:
    def __init__(self, total: int | None, shown: bool | None) -> None:
        self.total = total
        self.shown = (sys.stderr is not None and sys.stderr.isatty()) if shown is None else shown
        self.done = 0
        self.started, self.drawn = time.monotonic(), -math.inf

    def advance(self, count: int) -> None:
        self.done += count
        if time.monotonic() - self.drawn >= REDRAW_SECONDS:
            self.draw()

    def draw(self, end: str = "") -> None:
        if not self.shown:
            return
        self.drawn = time.monotonic()
        text = f"{self.done:,}"
        if self.total:
            text = f"[{'#' * (WIDTH * self.done // self.total):{WIDTH}}] {text}/{self.total:,}"
        print(f"\r{text} in {self.drawn - self.started:.1f} s", end=end, file=sys.stderr, flush=True)
