"""Killing a recorder at random moments, and seeing what is left."""

import concurrent.futures
import dataclasses
import random
import time

from harness.daemon import RELEASE, Daemon
from harness.media import assert_plays
from harness.wait import wait_for

RECORDERS = 5  # side by side, since each mostly waits


@dataclasses.dataclass
class Kill:
    began: float  # when that run was started
    listed: list  # the spans just before the kill
    at: float


def covers(spans, start, end):
    """The length of a segment's last picture is a guess until the next one comes."""
    return any(first <= start and last >= end - 0.05 for first, last in spans)


def kill_repeatedly(directory, video, count, seed):
    """Checks that nothing listed is ever lost and that it all plays. Returns the seconds lost."""
    chance = random.Random(seed)
    daemon = Daemon(directory, f"[channel gate]\nsource = file:{video}\npreset = ultrafast\n"
                    "picture = faithful\nmotion = off\ntamper = no\n",
                    "segment_duration = 1s", program=RELEASE)
    kills = []
    try:
        for _ in range(count):
            began = time.time()
            daemon.start()
            # Some kills land in the start-up repair, and the rest anywhere in a segment's life.
            if chance.random() < 0.85:
                # The last run's final picture may be listed as lasting into this one.
                wait_for(lambda: any(start > began for start, _ in daemon.recordings("gate")),
                         "a new recording")
                time.sleep(chance.uniform(0, 1.5))
                kills.append(Kill(began, daemon.recordings("gate"), time.time()))
            daemon.kill()

        daemon.start()
        wait_for(lambda: not daemon.get("system")["volumes"][0]["scanning"], "the scan")
        spans = daemon.recordings("gate", end=kills[-1].at)
        for kill in kills:
            assert all(covers(spans, *span) for span in kill.listed), (kill, spans)
        pictures = assert_plays(daemon.save_clip("gate", spans[0][0], spans[-1][1]))
        assert pictures >= 0.9 * 25 * sum(end - start for start, end in spans)
    finally:
        daemon.stop()
    checked = daemon.command("fsck")
    assert checked.returncode == 0, checked.stdout + checked.stderr
    assert_plays(chance.choice(sorted(daemon.state_dir.glob("video/*/*/*.mp4"))))
    return [kill.at - max(end for start, end in spans if kill.began < start < kill.at)
            for kill in kills]


def losses_from_kills(directory, video, count):
    with concurrent.futures.ThreadPoolExecutor(RECORDERS) as pool:
        runs = pool.map(lambda seed: kill_repeatedly(directory / f"recorder{seed}", video,
                                                     count // RECORDERS, seed), range(RECORDERS))
        return [loss for run in runs for loss in run]
