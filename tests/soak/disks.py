"""Small disks that can be broken, and the segments on them."""

import contextlib
import dataclasses
import datetime
import itertools
import os
import pathlib
import shutil
import subprocess
import threading

MAX_SIZE = 16 << 20  # of the footage on each: enough that the ledger sees it before it goes


def mount(*args):
    subprocess.run(["mount", "--no-mtab", *args], check=True)


def unmount(path):
    subprocess.run(["umount", "--no-mtab", "--lazy", path], check=True)


@dataclasses.dataclass
class Segment:
    path: pathlib.Path
    channel: str
    start: float  # rounded down to a second
    written: float
    size: int


class Disk:
    """A filesystem in memory. ./dev gives the soak a mount namespace of its own."""

    def __init__(self, path):
        self.name, self.path, self.shelf = path.name, path, path.with_suffix(".away")
        self.lock = threading.Lock()  # held by whoever breaks it, or needs it whole

    def insert(self):
        mount("-t", "tmpfs", "-o", "size=96M,nr_inodes=2000", "disk", self.path)

    def __enter__(self):
        self.path.mkdir()
        self.shelf.mkdir()
        self.insert()
        return self

    def __exit__(self, *failure):
        unmount(self.path)

    def segments(self):
        """By path."""
        found = {}
        with contextlib.suppress(FileNotFoundError):  # it was unmounted meanwhile
            for path in self.path.glob("*/*/*.mp4"):
                start = datetime.datetime.fromisoformat(f"{path.parent.name}T{path.name[:7]}")
                with contextlib.suppress(FileNotFoundError):
                    status = path.stat()
                    found[path] = Segment(path, path.parts[-3], start.timestamp(),
                                          status.st_mtime, status.st_size)
        return found

    def is_at_its_limit(self):
        return sum(each.size for each in self.segments().values()) > 0.9 * MAX_SIZE

    @contextlib.contextmanager
    def filled(self):
        with open(self.path / "filler", "wb", buffering=0) as filler:
            def top_up():
                with contextlib.suppress(OSError):
                    while True:
                        filler.write(bytes(1 << 16))
            yield top_up
        (self.path / "filler").unlink()

    @contextlib.contextmanager
    def nearly_filled(self, room):
        with open(self.path / "filler", "wb") as filler:
            os.posix_fallocate(filler.fileno(), 0, shutil.disk_usage(self.path).free - room)
        yield
        (self.path / "filler").unlink()

    @contextlib.contextmanager
    def out_of_inodes(self):
        (self.path / "clutter").mkdir()
        with contextlib.suppress(OSError):
            for number in itertools.count():
                (self.path / "clutter" / str(number)).touch()
        yield
        shutil.rmtree(self.path / "clutter")

    @contextlib.contextmanager
    def unmounted(self):
        mount("--move", self.path, self.shelf)
        yield lambda: None
        assert not list(self.path.iterdir()), "something was written to an empty mount point"
        mount("--move", self.shelf, self.path)

    @contextlib.contextmanager
    def swapped(self):
        with self.unmounted() as idle:
            self.insert()
            yield idle
            unmount(self.path)
