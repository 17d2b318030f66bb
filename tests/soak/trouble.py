"""The things that go wrong. Each action causes one failure, waits, and undoes it."""

import collections
import contextlib
import functools
import subprocess

from harness.receiver import Receiver


def mount(*args):
    subprocess.run(["mount", "--no-mtab", *args], check=True)


def unmount(path):
    subprocess.run(["umount", "--no-mtab", "--lazy", path], check=True)


class Disk:
    """A small filesystem in memory. ./dev gives the soak a mount namespace of its own."""

    def __init__(self, path):
        self.path, self.shelf = path, path.with_suffix(".away")

    def insert(self):
        mount("-t", "tmpfs", "-o", "size=96M", "disk", self.path)

    def __enter__(self):
        self.path.mkdir()
        self.shelf.mkdir()
        self.insert()
        return self

    def __exit__(self, *failure):
        unmount(self.path)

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


class Trouble:
    def __init__(self, daemon, channels, disks, receiver, stop):
        self.daemon, self.receiver, self.stop = daemon, receiver, stop
        self.simulated = [id for id in channels if daemon.channel(id)["simulated"]]
        self.counts = collections.Counter()
        self.actions = [self.pull_cable, self.upset_chip, self.break_receiver,
                        *(functools.partial(self.break_disk, disk) for disk in disks)]

    def is_due(self, chance, longest, kind):
        """Waits for a while, and returns whether the soak is still on."""
        due = not self.stop.wait(chance.uniform(0, longest))
        self.counts[kind] += due
        return due

    def pull_cable(self, chance):
        if self.is_due(chance, 15, "cable"):
            channel = chance.choice(self.simulated)
            self.daemon.simulate(channel, signal=False)
            self.stop.wait(chance.expovariate(1 / 4))
            self.daemon.simulate(channel, signal=True)

    def upset_chip(self, chance):
        if self.is_due(chance, 20, "chip"):
            channel = chance.choice(self.simulated)
            faults = self.daemon.get(f"sim/channels/{channel}")["faults"]
            self.daemon.simulate(channel, fault=chance.choice(faults))

    def break_receiver(self, chance):
        if self.is_due(chance, 60, "receiver"):
            self.receiver.status = chance.choice([500, Receiver.DROP, Receiver.HANG])
            self.stop.wait(chance.uniform(1, 20))
            self.receiver.status = 204

    def break_disk(self, disk, chance):
        if self.is_due(chance, 150, "disk"):
            with chance.choice([disk.filled, disk.unmounted, disk.swapped])() as keep_at_it:
                for _ in range(chance.randrange(20, 300)):
                    keep_at_it()
                    self.stop.wait(0.1)
