"""Showing how far a run is: a bar on a terminal, and plain lines elsewhere."""

import sys
import time
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, TaskProgressColumn, TextColumn
from rich.progress import Progress as Bar

from secbench.cli.console import tell
from secbench.execution.playing import Listener
from secbench.execution.schedule import Progress

_FIRST_PAUSE, _LONGEST_PAUSE = 2.0, 60.0  # seconds between plain lines


class ProgressDisplay(Listener):
    """Writes to standard error."""

    def __init__(self) -> None:
        self._bar: Bar | None = None
        self._due, self._pause = 0.0, _FIRST_PAUSE

    def say(self, text: str) -> None:
        self.close()
        tell(text)

    def watch(self, progress: Progress) -> None:
        text = f"{progress.cells_done:,} of {progress.cells:,} cells done"
        if progress.seconds_left is not None:
            text += f", {timedelta(seconds=round(progress.seconds_left))} left"
        if sys.stderr.isatty():
            if self._bar is None:
                columns = (BarColumn(), TaskProgressColumn(), TextColumn("{task.description}"))
                self._bar = Bar(*columns, console=Console(stderr=True), transient=True)
                self._bar.add_task(text, total=1)
                self._bar.start()
            self._bar.update(self._bar.task_ids[0], completed=progress.share, description=text)
        elif time.monotonic() >= self._due or progress.share == 1:
            tell(f"{progress.share:4.0%}  {text}")
            self._due = time.monotonic() + self._pause
            self._pause = min(1.5 * self._pause, _LONGEST_PAUSE)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None
