"""Progress on standard error, for whatever is slow. A quick run shows none."""

import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from oddpath_client.cli import terminal
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.inquiry import Listener
from oddpath_client.results import Status
from oddpath_client.wording import number, printable

if TYPE_CHECKING:
    from rich.live import Live

# In seconds. A step that is quicker than the patience shows nothing, a terminal is redrawn at each
# tick, and a log gets a line for each interval, so that it stays short.
_PATIENCE = 1.0
_TICK = 0.1
_LOG_INTERVAL = 5.0


class Progress(Listener):
    """On a terminal, one line that is redrawn. In a log, a line now and then."""

    def __init__(self, quiet: bool) -> None:
        self.patience = 0.0
        """The seconds after a search's first answer for which no better one is shown."""
        self.prints_items = False
        """Whether each result of a stream is printed as a line of JSON."""
        self._first_answer_at: float | None = None
        self._shown_at, self._shown_cost = 0.0, None
        self._quiet = quiet
        self._lock = threading.RLock()
        self._stage: str | None = None
        self._done: float | None = None
        self._began = self._stage_began = 0.0
        self._next_line: dict[str, float] = {}
        self._live: Live | None = None
        self._closed = threading.Event()
        if not quiet:
            threading.Thread(target=self._watch, daemon=True).start()

    def stage(self, stage: str, done: float | None = None) -> None:
        stage = stage[:1].upper() + stage[1:]
        with self._lock:
            if self._stage is None:
                self._began = time.monotonic()
            if stage != self._stage:
                self._stage_began = time.monotonic()
            self._stage, self._done = stage, done

    def note(self, note: str, **look: Any) -> None:
        if not self._quiet:
            with self._lock:
                self._erase()
                terminal.note(note, **look)

    def improved(self, answer: Answer) -> None:
        """Show each new cost, and a rising bound once a second."""
        found, now = answer.result, time.monotonic()
        self._first_answer_at = self._first_answer_at or now
        is_due = found.cost != self._shown_cost or now - self._shown_at >= 1
        is_slow = now - self._first_answer_at >= self.patience
        if is_due and is_slow and found.status is not Status.OPTIMAL:
            self._shown_at, self._shown_cost = now, found.cost
            best = "no answer yet" if found.cost is None else f"cost {number(found.cost)}"
            line = f"{now - self._began:6.2f} s  {best}, bound {number(found.lower_bound or 0)}"
            self.note(line, dim=True)

    def item(self, make_json: Callable[[], dict[str, Any]]) -> None:
        if self.prints_items:
            if sys.stdout.isatty():
                self.pause()
            terminal.say_json(make_json())
            sys.stdout.flush()

    def pause(self) -> None:
        """Clear the line until the next stage, to make way for output."""
        with self._lock:
            self._stage = None
            self._erase()

    def close(self) -> None:
        self._closed.set()
        self.pause()

    def _watch(self) -> None:
        with suppress(OSError):  # nobody is reading
            while not self._closed.wait(_TICK):
                with self._lock:
                    if self._stage is not None:
                        self._show(printable(self._stage), time.monotonic())

    def _show(self, stage: str, now: float) -> None:
        share = "" if self._done is None else f" {self._done:.0%}"
        if terminal.is_rich(sys.stderr):
            if now - self._began >= _PATIENCE:
                self._draw(stage, f"{share} {now - self._began:.0f} s")
        elif now >= max(self._stage_began + _PATIENCE, self._next_line.get(stage, 0)):
            terminal.note(f"{stage} ...{share}")
            self._next_line[stage] = now + _LOG_INTERVAL * (1 if share else 12)

    def _draw(self, stage: str, figures: str) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        if self._live is None:
            self._live = Live(
                console=Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._live.start()
        bar = ProgressBar(1, self._done or 0, width=20, pulse=self._done is None)
        line = Table.grid(padding=(0, 1))
        line.add_row(Text(stage), bar, Text(figures.strip(), "dim"))
        self._live.update(line, refresh=True)

    def _erase(self) -> None:
        if self._live is not None:
            self._live.stop()
            self._live = None
