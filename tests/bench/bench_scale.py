"""Start-up and queries with 32 channels and 90 days in the index, and with ten times that.

One hour of one channel is real footage. The rest is rows, on a disk that is away: a segment a
minute, an event every eight minutes, and activity in every tenth minute. The day that is searched
has movement in every second, and a timeline broken into a span for each event.
"""

import argparse
import contextlib
import pathlib
import sqlite3
import statistics
import struct
import subprocess
import sys
import tempfile
import time

from harness.daemon import BUILD, RELEASE, Daemon
from harness.media import ffmpeg, make_video
from harness.wait import wait_for

CHANNELS = [f"camera{number}" for number in range(32)]
MINUTE = 60_000_000
DAY = 86400
REPEATS = 15

FILL = f"""
INSERT INTO segments SELECT n * 32 + number + 1, number + 1, name, at, at + {MINUTE}, {MINUTE},
    8000000, 0, 1, 0, 1, n % 8 = 0, 0 FROM minutes CROSS JOIN channels;
INSERT INTO usage SELECT 1, name, 8000000 * total, 0, total, total / 8
    FROM channels, (SELECT count(*) AS total FROM minutes);
INSERT INTO e.events SELECT 2 * (n * 32 + number) + 1, 2 * (n * 32 + number) + 2, name, 0, at,
    at + 20000000, 1 << 26, 0, '' FROM minutes CROSS JOIN channels WHERE n % 8 = 0;
INSERT INTO spans SELECT name, 1 << 30, at, n * 32 + number + 1, at + 7 * {MINUTE}
    FROM channels CROSS JOIN minutes WHERE n % 8 = 0;
INSERT INTO activity (channel, minute, stamp, grids) SELECT name, at / {MINUTE}, 0,
    x'0100000001000000' FROM minutes CROSS JOIN channels WHERE n % 10 = 0
"""


def fill_index(path, days, end, busy_day):
    with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute("ATTACH ? AS e", [str(path.with_name("events.db"))])
        db.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
                         "PRAGMA cache_size = -262144; BEGIN;"
                         "CREATE TEMP TABLE channels (number, name);"
                         "CREATE TEMP TABLE minutes (n, at)")
        db.executemany("INSERT INTO channels VALUES (?, ?)", enumerate(CHANNELS))
        db.executemany("INSERT INTO minutes VALUES (?, ?)",
                       enumerate(range((end - days * DAY) * 1_000_000, end * 1_000_000, MINUTE)))
        [(trigger,)] = db.execute("SELECT sql FROM sqlite_schema WHERE name = 'segment_added'")
        db.execute("DROP TRIGGER segment_added")
        for statement in FILL.split(";"):
            db.execute(statement)
        db.execute(trigger)
        busy = b"".join(struct.pack("<25I", second << 24 | 0xFFFFFF, *[0x0FF00FF0] * 24)
                        for second in range(60))
        db.executemany("REPLACE INTO activity (channel, minute, stamp, grids) VALUES (?, ?, 0, ?)",
                       ((CHANNELS[0], busy_day // 60 + n, busy) for n in range(1440)))
        db.execute("COMMIT")
        db.execute("PRAGMA journal_mode = WAL")


def time_start(daemon):
    began = time.time()
    daemon.start()
    for channel in CHANNELS:
        wait_for(lambda: daemon.recordings(channel, start=began), f"footage from {channel}")
    return time.time() - began


def time_request(daemon, path, headers=None, step=0, **query):
    """The median. `step` shortens the range each time, so that no cache can answer."""
    times = []
    for repeat in range(REPEATS):
        varied = query | ({"end": query["end"] - repeat * step} if step else {})
        began = time.perf_counter()
        reply = daemon.request("GET", path, headers=headers, **varied)
        times.append(time.perf_counter() - began)
        assert reply.status in (200, 206) and (headers or b'"start"' in reply.body), reply.body
    return statistics.median(times)


def measure(folder, days, camera, hour):
    daemon = Daemon(folder, "".join(
        f"[channel {channel}]\nsource = file:{camera}\npreset = ultrafast\nmotion = off\n"
        for channel in CHANNELS), program=RELEASE)
    end = int(time.time()) // DAY * DAY - DAY
    day = {"start": end - days // 2 * DAY, "end": end - days // 2 * DAY + DAY}
    subprocess.run([BUILD / "tests/tools/plant_footage", daemon.state_dir, CHANNELS[0], str(end),
                    hour], check=True)
    fill_index(daemon.state_dir / "index.db", days, end, day["start"])
    channel = f"channels/{CHANNELS[0]}"
    try:
        return [
            ("all channels recording", 2, time_start(daemon)),
            ("a day's timeline", 0.02, time_request(daemon, f"{channel}/recordings", **day)),
            ("the latest 100 events", 0.02, time_request(daemon, "events", limit=100)),
            ("100 events of an old day", 0.02, time_request(daemon, "events", limit=100, **day)),
            ("a region over a day", 0.2,
             time_request(daemon, f"{channel}/activity", region="0.1,0.1,0.3,0.3", **day)),
            ("first byte of an hour's clip", 0.2,
             time_request(daemon, f"{channel}/clip.mp4", {"Range": "bytes=0-0"}, step=1, start=end,
                          end=end + 3600)),
        ]
    finally:
        daemon.stop()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("days", type=int, nargs="*", default=[90, 900],
                        help="900 days take 8 GB of temporary space")
    sizes = parser.parse_args().days
    missed = False
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        camera = make_video(folder / "camera.mkv", "color=size=64x48:rate=5")
        ffmpeg("-f", "lavfi", "-i", "color=size=64x48:rate=25", "-t", 3600, "-c:v", "libx264",
               "-preset", "ultrafast", "-g", 50, folder / "hour.mp4")
        for days in sizes:
            print(f"32 channels, {days} days, {32 * days * 1440:,} segments", flush=True)
            with tempfile.TemporaryDirectory(dir=folder) as site:
                for what, limit, took in measure(site, days, camera, folder / "hour.mp4"):
                    missed |= took > limit
                    print(f"  {what:30} {1000 * took:7.1f} ms   limit {1000 * limit:.0f}"
                          + "   MISSED" * (took > limit), flush=True)
    return missed


if __name__ == "__main__":
    sys.exit(main())
