"""What the filter makes of pictures with the flaws of coax, through `dvrd replay --out`."""

from dataclasses import replace

import numpy as np
import pytest

from harness.coax import HARSH, USUAL, Cable, Flaws
from harness.daemon import RELEASE
from harness.media import ffmpeg, probe
from harness.replay import run_replay
from harness.scenery import Scene

WIDTH, HEIGHT, RATE = 352, 240, 25
PLAIN_PATCH, BUSY_PATCH = np.s_[21:69, 75:99], np.s_[21:69, 235:259]  # across the edges of blocks
WALKWAY = np.s_[140:220]
FLAWS = {name: Flaws.only(noise=2.5, **{name: getattr(HARSH, name)})
         for name in ("jitter", "clamp", "crawl", "hum", "herringbone", "flicker")}
FLAWS |= {"usual": USUAL, "harsh": HARSH, "night": replace(USUAL, noise=5)}


def paint_yard():
    """Luma, blue and red. A fence of coloured posts stands behind BUSY_PATCH."""
    luma = np.clip(Scene("day", "", seed=0, size=(WIDTH, HEIGHT)).backdrop + 16, 40, 200)
    blue, red = np.full((2, HEIGHT, WIDTH // 2), 128, np.float32)
    posts = np.convolve(np.arange(100) % 14 < 6, (0.25, 0.5, 0.25), "same")
    luma[10:90, 200:300] = 70 + 100 * posts
    blue[10:90, 100:150] -= 25 * posts[::2]
    red[10:90, 100:150] += 35 * posts[::2]
    return luma, blue, red


YARD, BLUE, RED = paint_yard()


def record(folder, seconds, flaws, paint=lambda picture, time: None, settings=None):
    """Returns the recording. paint() draws on the yard at each field's instant."""
    cable = Cable((WIDTH, HEIGHT), flaws, seed=3)
    raw, video, out = (folder / name for name in ("in.yuv", "in.mov", "out.mp4"))
    with raw.open("wb") as file:
        for frame in range(int(seconds * RATE)):
            fields = YARD.copy(), YARD.copy()
            for parity, picture in enumerate(fields):
                paint(picture, (frame + parity / 2) / RATE)
            fields[0][1::2] = fields[1][1::2]
            file.writelines(plane.tobytes() for plane in cable.carry((fields[0], BLUE, RED), frame))
    ffmpeg("-f", "rawvideo", "-pix_fmt", "yuv422p", "-s", f"{WIDTH}x{HEIGHT}", "-r", RATE,
           "-i", raw, "-vf", "setfield=tff", "-c:v", "rawvideo", "-pix_fmt", "yuyv422",
           "-field_order", "tt", video)
    run_replay(video, settings or {}, out, program=RELEASE)
    raw.unlink()
    video.unlink()
    return out


def changes(recording):
    """How the luma differs from the yard at every instant; a skipped picture is the one before."""
    data = ffmpeg("-i", recording, "-vf", f"fps={RATE},extractplanes=y", "-f", "rawvideo", "-")
    return np.frombuffer(data, np.uint8).reshape(-1, HEIGHT, WIDTH) - np.float32(YARD)


def contrast(pictures, area):
    """How much brighter an area is than the rest of its rows, which have the same hum."""
    rows, columns = area
    return (pictures[:, rows, columns].mean(axis=(1, 2)) -
            np.delete(pictures[:, rows], columns, axis=2).mean(axis=(1, 2)))


def walk(picture, time):
    left = int(60 * time) - 30
    picture[WALKWAY, max(left, 0):max(left + 24, 0)] = 230


def assert_faint_patch_is_recorded(folder, flaws, patch, levels, background=None):
    start, fade = 1.6, 2

    def paint(picture, time):
        picture[patch] += levels * np.clip((time - start) / fade, 0, 1)
        if background:
            background(picture, time)

    shown = contrast(changes(record(folder, start + fade + 1.3, flaws, paint)), patch) / levels
    assert abs(shown[int(start * RATE) - 1]) < 0.15
    assert shown[int((start + fade + 1) * RATE):].min() > 0.7


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_faint_slow_patch_over_busy_edges_is_recorded_within_a_second(tmp_path, flaw):
    assert_faint_patch_is_recorded(tmp_path, FLAWS[flaw], BUSY_PATCH, 8)


@pytest.mark.parametrize("background", [None, walk])
def test_a_faint_slow_patch_on_plain_ground_is_recorded_within_a_second(tmp_path, background):
    assert_faint_patch_is_recorded(tmp_path, HARSH, PLAIN_PATCH, -8, background)


@pytest.mark.parametrize("flaw", ["usual", "harsh"])
def test_a_still_scene_is_recorded_still(tmp_path, flaw):
    masked = {"privacy_masks": "0,0.5 0.6,0.5 0.6,0.9 0,0.9"}
    out = record(tmp_path, 8, FLAWS[flaw], settings=masked)
    packets = probe(out, "-show_packets", "-select_streams", "v")["packets"]
    assert len(packets) < 40 and sum("K" in packet["flags"] for packet in packets) <= 2
    pictures = changes(out)[2 * RATE:]
    assert pictures.std(axis=0).mean() < 0.3
    assert np.abs((pictures + YARD)[:, 128:208, :200] - 16).max() <= 1


def test_what_lasts_one_picture_is_recorded_over_busy_edges(tmp_path):
    flashes = [60, 100, 140]  # at rest, and at each phase of the pictures that are only glanced at
    spot = np.s_[44:52, 244:252]

    def paint(picture, time):
        picture[spot] += 50 * (int(time * RATE + 0.01) in flashes)

    shown = contrast(changes(record(tmp_path, 5.8, HARSH, paint)), spot)
    assert np.flatnonzero(shown > 25).tolist() == flashes


def test_a_walker_leaves_no_comb_trail_or_streak(tmp_path):
    for number, picture in list(enumerate(changes(record(tmp_path, 4, HARSH, walk))))[RATE:]:
        truth = YARD.copy()
        walk(truth, number / RATE)
        off_edges = np.abs(np.gradient(truth[180])) < 20  # the walker's own edges keep some jitter
        errors = (picture + YARD - truth)[144:216, off_edges]
        assert np.abs(errors.mean(axis=0)).max() < 12, number
        assert np.abs((errors[::2] - errors[1::2]).mean(axis=0)).max() < 12, number
        assert np.abs(np.diff(np.median(picture, axis=1))).max() < 4, number


@pytest.mark.parametrize("rows", [np.s_[:], np.s_[100:148]])
def test_a_change_as_wide_as_the_picture_is_not_taken_for_hum(tmp_path, rows):
    def paint(picture, time):
        picture[rows] += 8 * np.clip(time - 2, 0, 1)

    shown = changes(record(tmp_path, 4.2, USUAL, paint))[:, rows].mean(axis=(1, 2))
    assert (shown[4 * RATE:] - shown[2 * RATE - 1]).min() > 4
