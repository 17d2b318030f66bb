"""Failures that come at any time, and overlap. Each action causes one, waits, and undoes it."""

import functools

from harness.receiver import Receiver

RETRY_AFTER = 5


class Trouble:
    def __init__(self, site, simulated, stop):
        self.site, self.daemon, self.simulated, self.stop = site, site.daemon, simulated, stop
        self.during = site.daemon.diary.during
        self.actions = [self.pull_cable, self.upset_chip, self.stall_camera, self.break_receiver,
                        *(functools.partial(self.break_disk, disk) for disk in site.disks)]

    def is_due(self, chance, longest):
        """Waits for a while, and returns whether the soak is still on."""
        return not self.stop.wait(chance.uniform(0, longest))

    def pull_cable(self, chance):
        if self.is_due(chance, 15):
            with self.during("cable", channel := chance.choice(self.simulated)):
                self.daemon.simulate(channel, signal=False)
                self.stop.wait(chance.expovariate(1 / 4))
                self.daemon.simulate(channel, signal=True)

    def upset_chip(self, chance):
        if self.is_due(chance, 20):
            with self.during("chip", channel := chance.choice(self.simulated)):
                faults = self.daemon.get(f"sim/channels/{channel}")["faults"]
                self.daemon.simulate(channel, fault=chance.choice(faults))

    def stall_camera(self, chance):
        if self.is_due(chance, 30):
            with self.during("camera stall", "network"):
                self.site.camera.freeze()
                self.stop.wait(chance.uniform(1, 15))
                self.site.camera.thaw()
            self.stop.wait(30)

    def break_receiver(self, chance):
        receiver = self.site.receiver
        if self.is_due(chance, 30):
            with self.during("receiver"):
                status = chance.choice([400, 429, 500, Receiver.DROP, Receiver.HANG])
                receiver.retry_after = RETRY_AFTER if status == 429 else None
                receiver.status = status
                self.stop.wait(chance.uniform(1, 20))
                receiver.status = 204
            self.stop.wait(20)

    def break_disk(self, disk, chance):
        if self.is_due(chance, 150):
            failure = chance.choice([disk.filled, disk.unmounted, disk.swapped])
            with disk.lock, self.during("disk", disk.name), failure() as keep_at_it:
                for _ in range(chance.randrange(20, 300)):
                    keep_at_it()
                    self.stop.wait(0.1)
