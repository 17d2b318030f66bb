"""Watches the files on a disk, to see what retention deletes."""

import time

from soak.disks import MAX_SIZE
from soak.recorder import clock

SETTLING = 5  # seconds for the daemon to act on a change


class RetentionWatch:
    def __init__(self, disk, diary):
        self.disk, self.diary = disk, diary
        self.before, self.looked_at = {}, time.time()
        self.last_within_limit = time.time()
        self.passed_over = {}  # paths that outlasted a newer segment, and when
        self.deletions, self.complaints = 0, []

    def lately(self, *kinds, subject=None):
        return self.diary.find(*kinds, start=self.looked_at - SETTLING, subject=subject)

    def complain(self, text):
        self.complaints.append(f"{clock(time.time())} {text}")

    def deletable(self, segments):
        """A download keeps its footage, and each channel keeps its latest."""
        for channel in {each.channel for each in segments}:
            if not self.lately("download", "slow download", subject=channel):
                own = [each for each in segments if each.channel == channel]
                yield from sorted(own, key=lambda each: each.written)[:-2]

    def check_deletion(self, gone, kept, deletable):
        self.deletions += 1
        newer = sum(each.size for each in kept if each.written > gone.start)
        if newer < MAX_SIZE / 3 and not self.lately("no inodes"):
            self.complain(f"{gone.path} went, with only {newer} bytes of newer footage")
        for older in deletable:
            if older.written < gone.start - 1:
                self.passed_over.setdefault(older.path, time.time())

    def check(self, now):
        kept = list(now.values())
        deletable = list(self.deletable(kept))
        by_hand = {episode.subject for episode in self.diary.find("segment deleted")}
        for path in self.before.keys() - now.keys():
            if str(path) not in by_hand:
                self.check_deletion(self.before[path], kept, deletable)

        # One that is deleted a moment later was in the same batch.
        paths = {each.path for each in deletable}
        for path, since in list(self.passed_over.items()):
            if path not in paths or since < self.looked_at - 1:
                del self.passed_over[path]
                if path in paths:
                    self.complain(f"{path} was kept while newer footage went")

        size = sum(each.size for each in kept
                   if not self.lately("download", "slow download", subject=each.channel))
        if size <= 1.25 * MAX_SIZE:
            self.last_within_limit = time.time()
        elif time.time() - self.last_within_limit > SETTLING:
            self.last_within_limit = time.time()
            self.complain(f"{self.disk.path} has {size} bytes, over its max_size")

    def look(self):
        started, now = time.time(), self.disk.segments()
        if self.lately("disk", "kill", "freeze", subject=self.disk.name):
            self.passed_over, self.last_within_limit = {}, started
        else:
            self.check(now)
        self.before, self.looked_at = now, started
