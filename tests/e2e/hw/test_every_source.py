"""One config with all five chips simulated, a file and a network camera."""

import shutil
import time

from harness import media
from harness.cameras import RtspCamera, make_clip, stream
from harness.daemon import RELEASE

CHIPS = {"tw6869": "pci = sim", "tw6816": "pci = sim", "tw2960": "i2c = sim",
         "tvp5146": "i2c = tw6816", "adv7181c": "i2c = sim"}
CHEAP = "preset = ultrafast\nframe_rate = 5\nmotion = off\n"


def test_each_is_recorded_and_its_loss_and_return_are_reported(start_daemon, small_video, tmp_path):
    file = tmp_path / "camera.mkv"
    shutil.copy(small_video, file)
    with RtspCamera(tmp_path, {"main": stream(make_clip(tmp_path / "clip"))}) as camera:
        sources = {chip: f"device:{chip}/1" for chip in CHIPS} | {
            "file": f"file:{file}", "rtsp": camera.url("main")}
        daemon = start_daemon(
            "".join(f"[device {chip}]\nchip = {chip}\n{bus}\n" for chip, bus in CHIPS.items())
            + "".join(f"[channel {id}]\nsource = {sources[id]}\n{CHEAP}" for id in sources),
            program=RELEASE)

        def assert_all_record():
            now = time.time()
            for id in sources:
                start, _ = daemon.wait_for_footage(id, 1, after=now)
                media.assert_plays(daemon.save_clip(id, start, start + 1))

        assert_all_record()
        for chip in CHIPS:
            assert daemon.events(type="video_loss", channel=chip) == []
            daemon.simulate(chip, signal=False)
            daemon.wait_for_event("video_loss", channel=chip)
        file.unlink()
        camera.stop()
        for id in sources:
            daemon.wait_for_event("video_loss", channel=id)
            assert not daemon.channel(id)["signal"]

        for chip in CHIPS:
            daemon.simulate(chip, signal=True)
        shutil.copy(small_video, file)
        camera.start()
        for id in sources:
            daemon.wait_for_event("video_loss", ended=True, channel=id)
            daemon.wait_for_signal(id)
        assert_all_record()
        assert daemon.events(type="device_fault") == []
