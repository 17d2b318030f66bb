"""Failures of the whole recorder. They take turns, on top of all the other trouble."""

import contextlib
import http.client
import signal
import socket
import time

from harness import streams
from harness.daemon import RELEASE, dvrd
from harness.media import assert_plays

DESCRIPTORS = 512  # the daemon's limit
FLAPPING = "tw2960-4"
REMOVED = "file"


class Mishaps:
    def __init__(self, site, channels, stop, minutes, only):
        self.site, self.daemon, self.channels, self.stop = site, site.daemon, channels, stop
        self.during = site.daemon.diary.during
        self.longest_pause = min(minutes, 20)
        # A restart would hide a leak, so there is none once the memory is being compared.
        self.last_kill = time.time() + 60 * minutes / 6
        self.causes = {"kill": self.kill, "freeze": self.freeze, "flood": self.flood,
                       "reload": self.reload, "segment deleted": self.delete_segment,
                       "no inodes": self.use_up_inodes, "full state_dir": self.fill_state_dir,
                       "slow download": self.download_slowly, "flapping": self.flap}
        self.kinds = only or list(self.causes)

    def take_turns(self, chance):
        for kind in self.kinds:
            if self.stop.wait(chance.uniform(0.5, 1) * self.longest_pause):
                return
            self.causes[kind](chance)

    @contextlib.contextmanager
    def whole_disks(self):
        with contextlib.ExitStack() as stack:
            for disk in self.site.disks:
                stack.enter_context(disk.lock)
            if self.daemon.diary.find("disk", start=time.time() - 10):
                self.stop.wait(10)
            yield stack

    def wait_for_loop(self):
        """Until both disks have footage that can make room. False if the soak ends first."""
        while not all(disk.is_at_its_limit() for disk in self.site.disks):
            if self.stop.wait(1):
                return False
        return True

    def kill(self, chance):
        while time.time() < self.last_kill and not self.stop.is_set():
            with self.during("kill"):
                self.daemon.kill()
                time.sleep(chance.uniform(0, 4))
                self.daemon.start()
            self.stop.wait(min(chance.uniform(10, 60), self.last_kill - time.time()))

    def freeze(self, chance):
        with self.during("freeze"):
            self.daemon.process.send_signal(signal.SIGSTOP)
            time.sleep(chance.uniform(3, 10))
            self.daemon.process.send_signal(signal.SIGCONT)

    def start_viewing(self, viewer, channel):
        viewer.settimeout(2)
        with contextlib.suppress(ConnectionError):
            viewer.connect(("127.0.0.1", self.daemon.port))
            viewer.sendall(f"GET /api/v1/channels/{channel}/live.mp4 HTTP/1.1\r\n"
                           "Host: localhost\r\n"
                           f"Authorization: Bearer {self.daemon.token}\r\n\r\n".encode())

    def flood(self, chance):
        with self.during("flood") as episode, contextlib.ExitStack() as stack:
            viewers = [stack.enter_context(socket.socket()) for _ in range(DESCRIPTORS + 100)]
            with contextlib.suppress(TimeoutError):  # it accepts no more
                for viewer in viewers:
                    self.start_viewing(viewer, chance.choice(self.channels))
            self.stop.wait(5)
            served = 0
            for viewer in viewers:
                with contextlib.suppress(OSError):
                    viewer.setblocking(False)
                    served += viewer.recv(12) == b"HTTP/1.1 200"
            if not served:
                episode.complaint = "no viewer was served"
            elif "Too many open files" in self.daemon.log():
                episode.complaint = "the daemon ran out of descriptors"

    def reload(self, chance):
        with self.during("reload", REMOVED) as episode:
            for present in False, True:
                self.site.write_config(with_file=present)
                taken = self.daemon.reload()
                listed = [channel["id"] for channel in self.daemon.get("channels")["channels"]]
                if not taken or (REMOVED in listed) != present:
                    episode.complaint = "a reload did not apply"
                if not present:
                    self.stop.wait(chance.uniform(0, 4))

    def delete_segment(self, chance):
        with self.whole_disks():
            finished = [each for disk in self.site.disks for each in disk.segments().values()
                        if 3 < time.time() - each.written < 8]
            if not finished:
                return
            victim = chance.choice(finished)
            with self.during("segment deleted", str(victim.path)) as episode:
                victim.path.unlink(missing_ok=True)
                episode.complaint = self.fault_of_clip(victim.channel, victim.start - 1,
                                                       victim.written + 1)

    def fault_of_clip(self, channel, start, end):
        try:
            reply = self.daemon.request("GET", f"channels/{channel}/clip.mp4",
                                        start=f"{start:.3f}", end=f"{end:.3f}")
        except http.client.IncompleteRead:
            return "a clip broke off after its 200"
        if reply.status == 200:
            (clip := self.daemon.directory / "across.mp4").write_bytes(reply.body)
            assert_plays(clip)
        return "" if reply.status in (200, 404, 503) else f"a clip was answered with {reply.status}"

    def use_up_inodes(self, chance):
        with self.whole_disks() as stack:
            if not self.wait_for_loop():
                return
            stack.enter_context(self.during("no inodes"))
            for disk in self.site.disks:
                stack.enter_context(disk.out_of_inodes())
            self.stop.wait(chance.uniform(10, 15))

    def fill_state_dir(self, chance):
        with self.during("full state_dir"), self.site.state.filled() as keep_at_it:
            for _ in range(chance.randrange(100, 400)):
                keep_at_it()
                self.stop.wait(0.1)

    def download_slowly(self, chance):
        """All the footage there is, while the disks have little room for more."""
        with self.whole_disks() as stack:
            if not self.wait_for_loop():
                return
            episode = stack.enter_context(self.during("slow download"))
            body = stack.enter_context(streams.open_body(
                self.daemon, f"evidence.tar?channel={','.join(self.channels)}"
                             f"&start={time.time() - 600:.3f}&end={time.time():.3f}"))
            if body.status != 200:
                episode.complaint = f"it was refused: {body.read()}"
                return
            for disk in self.site.disks:
                stack.enter_context(disk.nearly_filled(room=3500 << 10))  # under min_free
            self.stop.wait(chance.uniform(15, 25))
            # To make room, the daemon may cut it off.
            with contextlib.suppress(http.client.IncompleteRead, ConnectionError):
                (archive := self.daemon.directory / "slow.tar").write_bytes(body.read())
                if dvrd("verify", archive, program=RELEASE).returncode != 0:
                    episode.complaint = "what arrived does not verify"

    def flap(self, chance):
        with self.during("flapping", FLAPPING):
            for present in (False, True) * chance.randrange(5, 8):
                self.daemon.simulate(FLAPPING, signal=present)
                time.sleep(1)
