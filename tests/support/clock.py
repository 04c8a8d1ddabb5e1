"""A clock that moves only when a thread sleeps, so that no outcome depends on a machine's speed."""

from time import sleep as real_sleep


class Clock:
    def __init__(self):
        self._now, self._alarms = 0.0, []

    def monotonic(self):
        return self._now

    def sleep(self, seconds):
        if seconds < 0:
            raise ValueError("sleep length must be non-negative")
        until = self._now + seconds
        real_sleep(0)  # other threads and signal handlers get their turn
        self._now = max(self._now, until)
        while self._alarms and self._alarms[0][0] <= self._now:
            self._alarms.pop(0)[1]()

    def at(self, seconds, call):
        """Make a call within the first sleep that reaches a time, as a signal would."""
        self._alarms.append((seconds, call))
