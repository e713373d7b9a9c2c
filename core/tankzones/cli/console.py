"""Warnings, errors and progress, on the standard error stream."""

import sys
import time
from collections.abc import Sequence

from tankzones.catalog.problems import Problem
from tankzones.catalog.wording import Message, text

_LISTED = 500
_QUIET_S = 2.0


class Console:
    def __init__(self, lang: str) -> None:
        self.lang = lang
        self._next = time.monotonic() + _QUIET_S
        self._width = 0

    def say(self, line: str) -> None:
        self.clear()
        print(line, file=sys.stderr)

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * self._width, end="\r", file=sys.stderr)
            self._width = 0

    def problems(self, kind: str, problems: Sequence[Problem]) -> None:
        """``kind``: ``error``, ``warning`` or ``skipped``."""
        lines = list(dict.fromkeys(problem.text(self.lang) for problem in problems))
        for line in lines[:_LISTED]:
            self.say(text(f"cli.{kind}", self.lang, problem=line))
        if len(lines) > _LISTED:
            self.say(text("cli.more", self.lang, count=len(lines) - _LISTED))

    def progress(self, share: float, step: Message) -> None:
        """Silent for a short run. A terminal gets one line that changes, and a log a line now and then."""
        if time.monotonic() < self._next or sys.stderr is None:
            return
        line, terminal = f"{share:4.0%} {step.text(self.lang)}…", sys.stderr.isatty()
        print(
            f"\r{line:{self._width}}" if terminal else line,
            end="" if terminal else "\n",
            file=sys.stderr,
            flush=True,
        )
        self._width = max(self._width, len(line)) if terminal else 0
        self._next = time.monotonic() + (0.1 if terminal else _QUIET_S)
