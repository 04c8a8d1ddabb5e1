"""A clock that moves only when a program sleeps."""


class Clock:
    def __init__(self):
        self._now, self._alarms = 0.0, []

    def monotonic(self):
        return self._now

    def sleep(self, seconds):
        assert seconds >= 0, "the real sleep() would raise"
        self._now += seconds
        while self._alarms and self._alarms[0][0] <= self._now:
            self._alarms.pop(0)[1]()

    def at(self, seconds, call):
        """Make a call within the first sleep that reaches a time, as a signal would."""
        self._alarms.append((seconds, call))
