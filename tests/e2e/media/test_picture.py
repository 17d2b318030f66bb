"""What the filter and the encoder make of known pictures, through `dvrd replay --out`."""

import numpy as np
import pytest

from harness.daemon import RELEASE
from harness.media import ffmpeg, make_video, probe, stream
from harness.replay import run_replay
from harness.scenery import Scene

WIDTH, HEIGHT, RATE = 192, 144, 25
DAY_NOISE, NIGHT_NOISE = 3.5, 7
YARD = np.clip(Scene("day", "", seed=0, size=(WIDTH, HEIGHT)).backdrop + 16, 40, 200)
PATCH = np.s_[53:101, 75:99]  # 24x48, across the edges of blocks


def film(path, seconds, noise, paint=lambda picture, time: None):
    """Interlaced YUYV, as a card gives it. paint() draws on the yard at each field's instant."""
    chance = np.random.default_rng(1)
    frames = np.full((int(seconds * RATE), HEIGHT, WIDTH, 2), 128, np.float32)
    for number in range(2 * len(frames)):
        picture = YARD.copy()
        paint(picture, number / (2 * RATE))
        frames[number // 2, number % 2::2, :, 0] = picture[number % 2::2]
    frames += noise * chance.standard_normal(frames.shape, np.float32) * np.float32([1, 0.6])
    raw = path.with_suffix(".yuv")
    np.clip(frames + 0.5, 1, 254).astype(np.uint8).tofile(raw)
    ffmpeg("-f", "rawvideo", "-pix_fmt", "yuyv422", "-s", f"{WIDTH}x{HEIGHT}", "-r", RATE,
           "-i", raw, "-vf", "setfield=tff", "-c:v", "rawvideo", "-field_order", "tt", path)
    return path


def record(video, name="out", **settings):
    out = video.with_name(f"{name}.mp4")
    run_replay(video, settings, out, program=RELEASE)
    return out


def luma(recording):
    """At every instant of the source; a skipped picture is the one before it."""
    data = ffmpeg("-i", recording, "-vf", f"fps={RATE},extractplanes=y", "-f", "rawvideo", "-")
    return np.frombuffer(data, np.uint8).reshape(-1, HEIGHT, WIDTH).astype(np.float32)


def packets(recording):
    return probe(recording, "-show_packets", "-select_streams", "v")["packets"]


def walk(picture, time):
    left = int(100 * time) - 150
    picture[40:100, max(left, 0):max(left + 24, 0)] = 230


@pytest.fixture(scope="module")
def walker(tmp_path_factory):
    return film(tmp_path_factory.mktemp("walker") / "in.mov", 5, DAY_NOISE, walk)


@pytest.mark.parametrize("levels", [8, -8])
@pytest.mark.parametrize("fade", [0.01, 1.5, 6])
def test_a_faint_change_in_night_noise_is_recorded_within_a_second(tmp_path, levels, fade):
    start = 2.5

    def paint(picture, time):
        picture[PATCH] += levels * np.clip((time - start) / fade, 0, 1)

    pictures = luma(record(film(tmp_path / "in.mov", start + fade + 1.5, NIGHT_NOISE, paint)))
    shown = np.array([(picture - YARD)[PATCH].mean() for picture in pictures]) / levels
    assert abs(shown[int(start * RATE) - 1]) < 0.15
    assert shown[int((start + fade + 1) * RATE):].min() > 0.7


def test_what_lasts_one_picture_is_recorded(tmp_path):
    flashes = [60, 100, 140]  # at rest, and at each phase of the pictures that are only glanced at

    def paint(picture, time):
        picture[60:68, 100:108] += 50 * (int(time * RATE + 0.01) in flashes)

    pictures = luma(record(film(tmp_path / "in.mov", 6, NIGHT_NOISE, paint)))
    assert [number for number, picture in enumerate(pictures)
            if (picture - YARD)[60:68, 100:108].mean() > 25] == flashes


def test_a_walker_is_shown_at_the_first_field_without_combing_or_a_trail(walker):
    for number, picture in list(enumerate(luma(record(walker))))[RATE:]:
        truth = YARD.copy()
        walk(truth, number / RATE)
        errors = (picture - truth)[44:96]
        assert np.abs(errors.mean(axis=0)).max() < 12, number
        assert np.abs((errors[::2] - errors[1::2]).mean(axis=0)).max() < 12, number


def test_a_still_scene_is_cleaned_and_keeps_two_pictures_a_second(tmp_path):
    video = film(tmp_path / "in.mov", 12, NIGHT_NOISE)
    smart, faithful = record(video), record(video, "faithful", picture="faithful")
    times = [float(packet["pts_time"]) for packet in packets(smart)]
    assert max(np.diff(times)) <= 0.5 and len(times) < 40 and times[-1] == pytest.approx(11.96)
    assert sum("K" in packet["flags"] for packet in packets(smart)) <= 3
    assert (luma(smart)[-1] - YARD).std() < 0.6 * NIGHT_NOISE
    assert len(packets(faithful)) == 12 * RATE
    assert smart.stat().st_size < faithful.stat().st_size / 5


def test_detection_settings_do_not_alter_the_recording(walker):
    masked = record(walker, "masked", masks="0,0 1,0 1,1 0,1", zones="0,0 0.1,0 0,0.1",
                    sensitivity=1)
    assert np.array_equal(luma(masked), luma(record(walker)))


def test_a_privacy_mask_hides_pictures_and_motion(walker):
    out = walker.with_name("private.mp4")
    done = run_replay(walker, {"privacy_masks": "0,0.2 1,0.2 1,0.8 0,0.8"}, out)
    assert done.stdout == ""
    assert luma(out)[:, 36:108].max() < 24


def test_quality_and_frame_rate(walker):
    low, usual, high = (record(walker, f"q{quality}", quality=quality).stat().st_size
                        for quality in (1, 50, 100))
    assert 1.2 * low < usual < high / 2
    assert len(packets(record(walker, "slow", frame_rate=5, picture="faithful"))) == 25


def test_the_overlay_is_burnt_in_and_its_clock_ticks(tmp_path):
    video = film(tmp_path / "in.mov", 3, 0)
    plain, named = luma(record(video)), luma(record(video, "named", overlay_name="yes"))
    assert 20 < (np.abs(named[-1] - plain[-1]) > 40).sum() < WIDTH * HEIGHT / 10
    timed = luma(record(video, "timed", overlay_time="yes"))
    assert sum(np.abs(timed[1:] - timed[:-1]).max(axis=(1, 2)) > 60) in (2, 3)


@pytest.mark.parametrize("encoder, codec", [
    ("libx265", "hevc"), ("no_such_encoder", "h264"), ("mpeg4", "h264")])
def test_another_encoder_or_a_warning(tmp_path, encoder, codec):
    out = tmp_path / "out.mp4"
    done = run_replay(make_video(tmp_path / "in.mkv", seconds=0.4), {"encoder": encoder}, out,
                      program=RELEASE)
    assert stream(out)["codec_name"] == codec
    assert ("falling back to libx264" in done.stderr) == (codec == "h264")
