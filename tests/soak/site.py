"""The recorder of the soak, and all that is connected to it."""

from harness import cameras
from harness.daemon import RELEASE
from harness.media import make_video
from harness.receiver import Receiver
from soak.disks import MAX_SIZE, Disk
from soak.mishaps import DESCRIPTORS, REMOVED
from soak.recorder import Recorder

CHIPS = {"tw6869": ("pci", 4), "tw6816": ("pci", 4), "tw2960": ("i2c", 4), "tvp5146": ("i2c", 1),
         "adv7181c": ("i2c", 1)}


class Site:
    """`stack`, an ExitStack, takes it down again."""

    def __init__(self, folder, stack):
        self.receiver = stack.enter_context(Receiver())
        self.state, *self.disks = (stack.enter_context(Disk(folder / name))
                                   for name in ("state", "a", "b"))
        self.video = make_video(folder / "camera.mkv")
        self.camera = stack.enter_context(cameras.RtspCamera(
            folder, {"main": cameras.stream(cameras.make_clip(folder / "network"))}))
        self.daemon = Recorder(folder, program=RELEASE,
                               prefix=["prlimit", f"--nofile={DESCRIPTORS}"])
        self.write_config(with_file=True)
        stack.callback(self.daemon.start().stop)

    def write_config(self, with_file):
        text = f"[webhook alarm]\nurl = {self.receiver.url}\ntimeout = 2s\n"
        for disk in self.disks:
            text += f"[storage {disk.name}]\npath = {disk.path}\nmax_size = {MAX_SIZE >> 20}M\n"
        for chip, (bus, count) in CHIPS.items():
            text += f"[device {chip}]\nchip = {chip}\n{bus} = sim\n"
            for number in range(1, count + 1):
                text += (f"[channel {chip}-{number}]\nsource = device:{chip}/{number}\n"
                         f"audio = {'yes' if bus == 'pci' and number == 1 else 'no'}\n")
        text += f"[channel network]\nsource = {self.camera.url('main')}\n"
        if with_file:
            text += f"[channel {REMOVED}]\nsource = file:{self.video}\n"
        self.daemon.write_config(text, server="segment_duration = 10s")
