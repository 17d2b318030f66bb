"""The I2C decoders in the running daemon, each as its model."""

import os

import numpy
import pytest

from harness import bt656, media
from harness.daemon import Daemon, dvrd
from harness.sound import pitch
from harness.wait import wait_for

CHEAP = "preset = ultrafast\npicture = faithful\nmotion = off\ntamper = no\nframe_rate = 5\n"
SMALL = f"crop = 0,0,0.25,0.25\n{CHEAP}"


def device(id, chip, more="i2c = sim"):
    return f"[device {id}]\nchip = {chip}\n{more}\n"


def channel(id, source, more=SMALL):
    return f"[channel {id}]\nsource = device:{source}\n{more}\n"


def last_luma(path):
    raw = media.ffmpeg("-i", path, "-vf", "scale=8:8", "-pix_fmt", "yuv444p", "-f", "rawvideo", "-")
    return numpy.frombuffer(raw, numpy.uint8).reshape(-1, 3, 64)[-1, 0].mean()


def controls(daemon, id):
    return {control["name"]: control for control in daemon.channel(id)["controls"]}


@pytest.mark.parametrize("chip, standard", [("tvp5146", "pal"), ("adv7181c", "ntsc")])
def test_wide_screen_and_captions_reach_the_recording(start_daemon, chip, standard):
    daemon = start_daemon(device("deck", chip)
                          + channel("tape", "deck/1", f"sim_standard = {standard}\n{SMALL}"))

    def aspect(path):
        width, height = media.stream(path)["display_aspect_ratio"].split(":")
        return int(width) / int(height)

    assert aspect(daemon.fresh_clip("tape")) == pytest.approx(4 / 3, rel=0.03)
    daemon.simulate("tape", wide=True, captions=True)
    wait_for(lambda: controls(daemon, "tape")["wide_screen"]["value"], "WSS to be read")
    wait_for(lambda: aspect(daemon.fresh_clip("tape")) == pytest.approx(16 / 9, rel=0.03), "16:9")

    def has_caption():
        clip = daemon.fresh_clip("tape", 3)
        assert aspect(clip) == pytest.approx(16 / 9, rel=0.03)
        return b"SIMULATED CAMERA" in media.ffmpeg(
            "-f", "lavfi", "-i", f"movie={clip}[out0+subcc]", "-map", "0:s", "-f", "srt", "-")

    # A model that is starved of time sends several fields at once, and its captions are lost.
    wait_for(has_caption, "a whole caption")


def test_a_chip_behind_a_tw6816_has_controls_and_faults(start_daemon, tmp_path):
    grey = media.make_video(tmp_path / "grey.mkv", "color=gray:size=160x120:rate=25", 1)
    daemon = start_daemon(device("card", "tw6816", "pci = sim")
                          + device("deck", "tvp5146", "i2c = card\naddress = 0x5d")
                          + channel("tape", "deck/1", f"input = ypbpr\nsim_video = {grey}") + SMALL)
    assert last_luma(daemon.fresh_clip("tape")) == pytest.approx(126, abs=3)
    offered = controls(daemon, "tape")
    assert (offered["brightness"]["min"], offered["brightness"]["max"]) == (-100, 100)
    assert offered["aspect"]["choices"] == ["auto", "4:3", "16:9"]
    assert offered["copy_protected"]["read_only"] and "hue" not in offered
    refusal = daemon.request("PATCH", "channels/tape", {"controls": {"brightness": 101}})
    assert refusal.status in (400, 422) and "brightness" in refusal.json()["detail"]
    daemon.patch("channels/tape", {"controls": {"brightness": 50}})

    daemon.simulate("tape", fault="i2c_nak")
    assert "0x5d on card" in daemon.wait_for_event("device_fault", ended=True)["cause"]
    assert last_luma(daemon.fresh_clip("tape")) == pytest.approx(126 + 63, abs=3)
    assert daemon.events(type="video_loss") == []


def test_a_tw2960_records_960h_with_sound(start_daemon, small_video):
    daemon = start_daemon(device("quad", "tw2960", "i2c = sim\naudio_rate = 32000") + channel(
        "door", "quad/3", f"input = b\naudio = yes\nsim_video = {small_video}\n{CHEAP}"))
    clip = daemon.fresh_clip("door", 2)
    assert (media.stream(clip)["width"], media.stream(clip)["height"]) == (960, 576)
    assert pitch(clip) == pytest.approx(440, abs=10)


def test_high_definition_is_recorded_as_it_is_sent(start_daemon):
    daemon = start_daemon(device("deck", "adv7181c")
                          + channel("tuner", "deck/1", f"input = component\n{SMALL}"))
    daemon.wait_for_footage("tuner", 1)
    daemon.simulate("tuner", fault="source_720p50")
    wait_for(lambda: controls(daemon, "tuner")["mode"]["value"] == "720p50", "the mode")

    def recorded():
        video = media.stream(daemon.fresh_clip("tuner"))
        return video["width"], video["height"], video["color_space"]

    wait_for(lambda: recorded() == (320, 180, "bt709"), "a quarter of 720p, in its own colours")
    assert daemon.channel("tuner")["standard"] is None


@pytest.mark.slow
def test_a_fifo_with_two_cameras_is_recorded_and_its_silence_is_a_fault(start_daemon, tmp_path):
    os.mkfifo(fifo := tmp_path / "port")
    quad = device("quad", "tw2960", f"i2c = sim\nport = {fifo}\nchannels_per_port = 2")
    daemon = start_daemon(quad + channel("one", "quad/1") + channel("two", "quad/2"))
    for lumas in (60, 180), (140, 100):
        with bt656.Sender(fifo, bt656.multiplex(lumas)):
            for id, luma in zip(["one", "two"], lumas):
                assert last_luma(daemon.fresh_clip(id)) == pytest.approx(luma, abs=2)
            assert daemon.channel("two")["problem"] is None
        assert "stopped delivering" in daemon.wait_for_event("device_fault", channel="two")["cause"]


def test_registers_are_dumped_by_name(tmp_path):
    daemon = Daemon(tmp_path, device("card", "tw6816", "pci = sim") + device("a", "tw2960")
                    + device("b", "tvp5146", "i2c = card") + device("c", "adv7181c"))
    for id, line in zip("abc", ["0xff DEV_ID 0xe0", "0x81 CHIP_ID_LSB 0x46", "0x11 IDENT 0x19"]):
        done = daemon.command("regs", id)
        assert done.returncode == 0 and line in " ".join(done.stdout.split()), done.stderr
    assert "no [device d]" in daemon.command("regs", "d").stderr


@pytest.mark.parametrize("sections, cause", [
    (device("d", "tvp5146", "i2c = /dev/i2c-1"), "port is missing"),
    (device("d", "tvp5146", "i2c = sim\naddress = 0x20"), "from 0x5c to 0x5d"),
    (device("d", "tvp5146", "i2c = sim\naudio_rate = 8000"), "has no sound"),
    (device("d", "tw2960", "i2c = sim\naudio_rate = 22050"), "44100, 48000"),
    (device("d", "tw2960", "i2c = sim\nchannels_per_port = 3"), "1, 2 or 4"),
    (device("d", "tw2960", "i2c = sim\nport = /dev/video0") + channel("a", "d/2"), "add a port"),
    (device("d", "tw2960") + channel("a", "d/5"), "no channel 5"),
    (device("d", "tw2960") + channel("a", "d/1") + channel("b", "d/1", "input = b"), "one input"),
    (device("d", "tvp5146") + channel("a", "d/1", "input = hdmi"), "scart-ypbpr-c"),
    (device("d", "adv7181c") + channel("a", "d/1", "input = vga\nstandard = pal"), "its own mode"),
])
def test_a_config_that_cannot_work_is_refused_with_the_cause(tmp_path, sections, cause):
    (tmp_path / "dvrd.conf").write_text(f"[server]\nstate_dir = {tmp_path}\n{sections}")
    done = dvrd("check", "--config", tmp_path / "dvrd.conf")
    assert done.returncode != 0 and cause in done.stderr
