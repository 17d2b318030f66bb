"""The daemon under test, and a diary of what the soak has done to it."""

import contextlib
import dataclasses
import math
import time

from harness.daemon import Daemon
from harness.wait import wait_for

# During these, the daemon need not answer.
SILENCING = ("kill", "flood")


def clock(moment):
    """As in the daemon's log."""
    return time.strftime("%T", time.gmtime(moment))


@dataclasses.dataclass
class Episode:
    kind: str
    subject: str | None  # a channel or a disk
    start: float
    end: float = math.inf
    complaint: str = ""  # of what it saw for itself

    def touches(self, start, end):
        return self.start <= end and start <= self.end


class Diary:
    def __init__(self):
        self.episodes = []

    @contextlib.contextmanager
    def during(self, kind, subject=None):
        episode = Episode(kind, subject, time.time())
        self.episodes.append(episode)
        try:
            yield episode
        finally:
            episode.end = time.time()

    def find(self, *kinds, start=0, end=math.inf, subject=None):
        """An episode without a subject concerns every one."""
        return [each for each in self.episodes if each.kind in kinds and each.touches(start, end)
                and (subject is None or each.subject in (subject, None))]


class Recorder(Daemon):
    def __init__(self, *args, **options):
        super().__init__(*args, **options)
        self.diary = Diary()

    @contextlib.contextmanager
    def unless_silenced(self):
        """Lets the body fail if the daemon was killed or flooded meanwhile."""
        start = time.time()
        try:
            yield
        except Exception:
            if not self.diary.find(*SILENCING, start=start - 1):
                raise
            time.sleep(0.2)

    def call(self, *args, **query):
        """Waits until the daemon can answer."""
        def attempt():
            with self.unless_silenced():
                return [Daemon.call(self, *args, **query)]

        return wait_for(attempt, "an answer")[0]
