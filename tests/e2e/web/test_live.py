"""The live grid, and how it behaves when something breaks."""

import datetime
import signal
import time

import pytest
from selenium.webdriver.common.keys import Keys

from harness.browser import OWNER, PHONE, owner_session
from harness.daemon import RELEASE, Daemon, free_port
from harness.firefox import firefox
from harness.footage import make_numbered
from harness.nginx import nginx
from harness.wait import wait_for

FIRST = {"door": 1000, "yard": 2000}  # the number of each camera's first picture
PICTURES = 250
UNREACHABLE = "ERR_CONNECTION|ERR_EMPTY_RESPONSE|WebSocket connection"


@pytest.fixture(scope="module")
def videos(tmp_path_factory):
    folder = tmp_path_factory.mktemp("videos")
    return {"door": make_numbered(folder / "door.mp4", 10, FIRST["door"], sound=True),
            "yard": make_numbered(folder / "yard.mp4", 10, FIRST["yard"], size="192x108")}


@pytest.fixture(scope="module")
def daemon(tmp_path_factory, videos):
    config = "".join(f"[channel {name}]\nsource = file:{video}\ntamper = no\naudio = yes\n"
                     for name, video in videos.items())
    daemon = Daemon(tmp_path_factory.mktemp("live"), config, program=RELEASE).start()
    yield daemon
    daemon.stop()


def wait_until_playing(browser, channel, first=None):
    """Until the tile has shown several different pictures, all of its own camera."""
    first, seen = first or FIRST[channel], set()
    wait_for(lambda: seen.add(browser.number(channel)) or len(seen - {None}) > 3,
             f"{channel} to play")
    assert all(first <= number < first + PICTURES for number in seen - {None}), seen


def video(browser, expression):
    return browser.run(f"const video = document.querySelector('video'); return {expression}")


def test_each_tile_plays_its_own_camera_at_its_own_aspect(daemon, browser):
    browser.enter(daemon)
    for channel, aspect in [("door", 4 / 3), ("yard", 16 / 9)]:
        wait_until_playing(browser, channel)
        size = browser.element(f"[data-channel={channel}] .screen").size
        assert size["width"] / size["height"] == pytest.approx(aspect, abs=0.01)
        browser.wait_for_text("REC", f"[data-channel={channel}]")


def test_an_enlarged_tile_has_zoom_sound_and_full_screen(daemon, browser):
    browser.enter(daemon)
    browser.click("Enlarge door")
    browser.wait_for_text("door", "h1")
    wait_until_playing(browser, "door")
    browser.mouse("Moved", browser.point(".tile", 0.5, 0.5), held=False)
    browser.click("Zoom in")
    assert video(browser, "video.getBoundingClientRect().width / video.offsetWidth") > 1.4
    browser.click("Turn sound on")
    wait_for(lambda: video(browser, "!video.muted && video.webkitAudioDecodedByteCount"), "sound")
    wait_until_playing(browser, "door")
    browser.click("Full screen")
    wait_for(lambda: browser.run("return document.fullscreenElement?.dataset.channel") == "door")
    browser.click("Full screen")
    browser.press(Keys.ESCAPE)
    wait_until_playing(browser, "yard")


def test_save_data_changes_to_the_small_stream_and_is_remembered(daemon, browser):
    browser.before_each_page("""
        window.sockets = [];
        window.WebSocket = class extends WebSocket {
          constructor(url) { super(url); sockets.push(url); }
        };""")
    browser.enter(daemon, "live?camera=door")
    wait_until_playing(browser, "door")
    assert not browser.run("return sockets.some((url) => url.includes('small=true'))")
    browser.click("Save data")
    wait_for(lambda: browser.run("return sockets.at(-1).includes('small=true')"), "a new stream")
    wait_until_playing(browser, "door")
    browser.press(Keys.ESCAPE)
    wait_until_playing(browser, "yard")
    assert browser.run("return sockets.at(-1).includes('small=true')")
    browser.click("Save data")


def test_a_frozen_recorder_is_never_passed_off_as_live(daemon, browser):
    browser.enter(daemon)
    wait_until_playing(browser, "door")
    daemon.process.send_signal(signal.SIGSTOP)
    try:
        browser.wait_for_text("Not live", "[data-channel=door]")
        browser.wait_for_text("The recorder is not answering", ".banner")
    finally:
        daemon.process.send_signal(signal.SIGCONT)
    wait_until_playing(browser, "door")
    browser.forgive(UNREACHABLE)


def test_it_comes_back_by_itself_after_a_restart(daemon, browser):
    browser.enter(daemon)
    wait_until_playing(browser, "door")
    daemon.stop()
    try:
        browser.wait_for_state("door", "stalled")
    finally:
        daemon.start()
    wait_until_playing(browser, "door")
    wait_for(lambda: not browser.elements(".banner"), "the banner to go")
    daemon.call("POST", "events", {"channel": "yard", "label": "After the restart"})
    browser.wait_for_text("After the restart", ".strip")
    browser.forgive(UNREACHABLE)


def test_a_tile_that_fell_behind_returns_to_the_live_edge(daemon, browser):
    browser.enter(daemon, "live?camera=door")
    wait_for(lambda: video(browser, "video.currentTime") > 3)
    video(browser, "video.currentTime = 0")
    wait_for(lambda: video(browser, "video.buffered.length && video.currentTime > 3"
                                    "&& video.buffered.end(0) - video.currentTime < 0.5"))


def test_playback_follows_a_recording_as_it_grows(daemon, browser):
    _, end = daemon.wait_for_footage("door", 2, after=time.time() - 2)
    at = datetime.datetime.fromtimestamp(end - 1, datetime.UTC)
    browser.enter(daemon, f"playback?cameras=door&at={at:%FT%TZ}&play=1")
    browser.wait_for_state("door", "showing")
    source = video(browser, "video.src")
    wait_for(lambda: video(browser, "video.currentTime") > 10, "what had not yet been recorded")
    assert video(browser, "video.src") == source, "it was interrupted"


@pytest.mark.parametrize("prelude, element", [
    ("window.ManagedMediaSource = MediaSource; delete window.MediaSource", "video[src]"),
    ("delete window.MediaSource; delete window.ManagedMediaSource", "img[src]")])
def test_browsers_without_media_source_play_too(daemon, browser, prelude, element):
    browser.before_each_page(prelude)
    browser.enter(daemon)
    wait_until_playing(browser, "yard")
    assert browser.elements(f".screen {element}")


def test_32_cameras_fit_a_desktop_and_hidden_ones_pause_on_a_phone(start_daemon, browser, tmp_path):
    slow = make_numbered(tmp_path / "slow.mp4", 10, 3000, size="64x48", every=12)
    keys = f"source = file:{slow}\nmotion = off\ntamper = no\n"
    daemon = start_daemon("".join(f"[channel c{n}]\n{keys}" for n in range(32)), program=RELEASE)
    browser.enter(daemon)
    browser.wait_for_state("c31", "showing")
    assert browser.run("const grid = document.querySelector('.grid');"
                       "return grid.scrollHeight <= grid.clientHeight")
    browser.emulate(PHONE)
    browser.wait_for_state("c31", "paused")
    assert not browser.elements("[data-channel=c31] video[src]")
    browser.point("[data-channel=c31]", 0, 0)
    wait_until_playing(browser, "c31", 3000)
    assert browser.state("c0") == "paused"
    browser.driver.get("about:blank")


def test_live_and_playback_work_under_a_proxys_sub_path(daemon, browser, tmp_path):
    owner_session(daemon)
    port = free_port()
    with nginx(tmp_path / "nginx", port, daemon.url):
        browser.log_in(f"http://127.0.0.1:{port}/dvr/", *OWNER)
        wait_until_playing(browser, "door")
        browser.go("playback?cameras=yard")
        wait_until_playing(browser, "yard")
        browser.click("Export")
        browser.click("Share a link")
        browser.click("Make link")
        shared = browser.find("Link to yard").get_property("value")
        assert shared.startswith(f"http://127.0.0.1:{port}/dvr/api/v1/channels/yard/clip.mp4")
        browser.driver.get("about:blank")


def test_live_and_playback_work_in_firefox(daemon, tmp_path):
    daemon.wait_for_footage("door", 3)
    with firefox(tmp_path, daemon) as browser:
        for page in ("live", "playback?cameras=door,yard"):
            browser.go(page)
            for channel in FIRST:
                wait_until_playing(browser, channel)
            assert browser.run("!document.querySelector('.screen img[src]')"), "it fell back"
        assert browser.errors == []
