"""Shows what corridor prints in a tool's log and progress bar."""

from __future__ import annotations

import re

from qgis.core import QgsProcessingFeedback

PROGRESS = re.compile(r"(?P<task>.+) \.\.\.( (?P<percent>\d+)%)?")
"""As corridor prints it where there is no terminal."""

WARNING = "warning: "
ERROR = "error: "

UNBROKEN_SPACE = "\N{NO-BREAK SPACE}"


class Log:
    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback = feedback
        self._task = ""
        self.error_lines: list[str] = []
        """They come last, and become the reason why the tool failed."""

    def tell(self, line: str) -> None:
        """Take one line of standard error."""
        progress = PROGRESS.fullmatch(line)

        if self.error_lines:
            self.error_lines.append(line)
        elif line.lower().startswith(ERROR):  # That of a wrong option has a capital.
            self.error_lines.append(line[len(ERROR) :])
        elif line.startswith(WARNING):
            self._feedback.pushWarning(line[len(WARNING) :])
        elif progress:
            self._show_progress(progress["task"], int(progress["percent"] or 0))
        else:
            self._feedback.pushInfo(line)

    def _show_progress(self, task: str, percent: int) -> None:
        if task != self._task:
            self._task = task
            # The label above the bar would take a file's name for HTML.
            self._feedback.setProgressText(task.replace("<", "‹"))

        self._feedback.setProgress(percent)

    def show_answer(self, answer: str) -> None:
        """In a font of fixed width. The log is HTML, which would close up the spaces between a table's columns."""
        if answer:
            spaced = re.sub(r"(?m)^ +| {2,}", lambda gap: UNBROKEN_SPACE * len(gap[0]), answer)
            self._feedback.pushCommandInfo(spaced)
