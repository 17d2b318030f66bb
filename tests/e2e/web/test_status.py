"""Live and System say what is so, also in full screen and after the recorder was away."""

import contextlib
import sqlite3

import pytest
from selenium.webdriver.common.keys import Keys

from harness.channels import files
from harness.daemon import RELEASE, Daemon
from harness.firefox import firefox
from harness.footage import make_numbered
from harness.wait import wait_for

FIRST = {"door": 1000, "hall": 2000, "yard": 3000}  # the number of each camera's first picture
UNREACHABLE = "ERR_CONNECTION|ERR_EMPTY_RESPONSE|WebSocket connection"
CARD = ("[device card]\nchip = tw6869\npci = sim\n"
        "[channel gate]\nsource = device:card/1\nframe_rate = 1\nmotion = off\ntamper = no\n")


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    folder = tmp_path_factory.mktemp("status")
    videos = {name: make_numbered(folder / f"{name}.mp4", 4, first, sound=name != "yard")
              for name, first in FIRST.items()}
    config = "".join(f"[channel {name}]\nsource = file:{video}\ntamper = no\nmotion = off\n"
                     for name, video in videos.items())
    daemon = Daemon(folder, config, program=RELEASE).start()
    for name in ("door", "hall"):
        daemon.patch(f"channels/{name}", {"audio": True})
    yield daemon
    daemon.stop()


def wait_for_picture(browser, channel):
    wait_for(lambda: 0 <= (browser.number(channel) or 0) - FIRST[channel] < 1000, channel)


def video(browser, expression):
    return browser.run(f"const video = document.querySelector('video'); return {expression}")


def test_full_screen_and_sound_stay_on_for_the_next_camera(daemon, browser):
    browser.enter(daemon, "live?camera=door")
    wait_for_picture(browser, "door")
    browser.mouse("Moved", browser.point(".tile", 0.5, 0.5), held=False)
    browser.click("Turn sound on")
    browser.press("f")
    wait_for(lambda: browser.run("return !!document.fullscreenElement"), "full screen")
    browser.press(Keys.RIGHT)
    wait_for_picture(browser, "hall")
    wait_for(lambda: video(browser, "!video.muted && video.webkitAudioDecodedByteCount"), "sound")
    assert browser.run("return document.fullscreenElement.dataset.channel") == "hall"
    assert browser.driver.current_url.endswith("camera=hall")

    browser.press(Keys.RIGHT, "f")
    browser.wait_for_text("“Record sound” is off")
    daemon.patch("channels/yard", {"audio": True})
    browser.wait_for_text("the camera sends none")


@pytest.mark.slow
def test_the_arrow_keys_change_camera_in_firefox(daemon, tmp_path):
    with firefox(tmp_path, daemon) as browser:
        browser.go("live?camera=door")
        wait_for_picture(browser, "door")
        browser.run("document.dispatchEvent(new KeyboardEvent('keydown', {key: 'ArrowLeft'}))")
        wait_for_picture(browser, "yard")
        assert browser.errors == []


def test_safari_catches_up_without_changing_speed(daemon, browser):
    browser.before_each_page("""
        Object.defineProperty(navigator, 'vendor', {value: 'Apple Computer, Inc.'});
        addEventListener('ratechange', () => (window.hurried = true), true);""")
    browser.enter(daemon, "live?camera=door")
    wait_for(lambda: video(browser, "video.currentTime") > 1.5)
    video(browser, "video.currentTime -= 1.2")
    wait_for(lambda: video(browser, "video.buffered.end(0) - video.currentTime") < 0.6)
    assert not browser.run("return window.hurried")


def test_a_mouse_wheel_scrolls_the_strip_and_the_printed_time_is_left_clear(daemon, browser):
    for number in range(12):
        daemon.call("POST", "events", {"channel": "door", "label": f"Sale {number}"})
    browser.enter(daemon)
    browser.wait_for_text("Sale 0", ".strip")
    browser.devtools("Input.dispatchMouseEvent", type="mouseWheel", deltaX=0, deltaY=120,
                     **browser.point(".strip", 0.5, 0.5))
    wait_for(lambda: browser.element(".strip").get_property("scrollLeft") > 0, "the strip to move")

    picture, caption = browser.element(".screen").rect, browser.element(".caption").rect
    assert caption["y"] + caption["height"] < picture["y"] + picture["height"] / 2
    assert caption["x"] > picture["x"] + picture["width"] / 2


def test_pages_that_were_opened_while_the_recorder_was_away_recover(daemon, browser):
    for page, words in [("system", "Channel change"), ("settings", "Weekly")]:
        browser.enter(daemon, "events")
        daemon.stop()
        try:
            browser.wait_for_text("The recorder is not answering", ".banner")
            browser.go(page)
            browser.wait_for_text("cannot be reached", "main")
            assert "recording now" not in browser.text("main")
        finally:
            daemon.start()
        wait_for(lambda: "cannot be reached" not in browser.text("main"), "every card")
        browser.wait_for_text(words, "main")
    browser.forgive(UNREACHABLE)


def test_a_fault_shows_while_text_is_selected_and_in_full_screen(start_daemon, browser):
    daemon = start_daemon(CARD, program=RELEASE)
    daemon.wait_for_signal("gate")
    browser.enter(daemon, "system")
    browser.wait_for_text("All is well")
    browser.run("getSelection().selectAllChildren(document.querySelector('td strong'))")
    selected = browser.run("return String(getSelection())")
    daemon.simulate("gate", signal=False)
    browser.wait_for_text("Needs attention")
    assert browser.run("return String(getSelection())") == selected != ""

    fault = daemon.get("sim/channels/gate")["faults"][0]
    browser.find(fault.replace("_", " ").replace("-", " ").capitalize(), "button")

    for page in ("live", "live?camera=gate"):
        browser.go(page)
        browser.press("f")
        browser.wait_for_text("No picture from gate", ":fullscreen .banner")
        assert browser.on_screen(".banner")
        browser.press("f")
        wait_for(lambda: browser.elements(".content > div > .banners .banner"), "its usual place")
    browser.driver.get("about:blank")


def test_system_tells_what_is_kept_and_what_a_lost_disk_means(start_daemon, browser, small_video):
    volumes = "[storage main]\npath = video\nmax_size = 100M\n"
    daemon = start_daemon(volumes, program=RELEASE)
    browser.enter(daemon, "system")
    browser.wait_for_text("of 100 MB")
    browser.wait_for_text("Nothing is being recorded", ".figure")

    daemon.write_config(volumes + "max_age = 5m\n" + files(small_video, "gate", "yard")
                        + "max_size = 20M\nmax_age = 30d\n")
    assert daemon.reload()
    browser.wait_for_text("5 minutes\n\nThat is for gate; other cameras keep more. "
                          "Limited by max_age.", ".figure")
    browser.wait_for_text("Limited by the camera’s max_size", "td")

    video = daemon.directory / "video"
    video.rename(daemon.directory / "old")
    video.mkdir()
    for place in (".banner", "main"):
        browser.wait_for_text("was swapped. Nothing is being recorded.", place)
        browser.wait_for_text(f"{video}/.dvrd-accept", place)
    browser.wait_for_text("0 recording now")
    assert browser.text("[data-label='Free on disk']") == ""
    assert "Watching" not in browser.text("main") and browser.accessibility_faults() == []
    browser.go("live")
    browser.wait_for_state("gate", "showing")
    assert "REC" not in browser.text(".tile")

    (video / ".dvrd-accept").touch()
    browser.wait_for_text("REC", ".tile")
    wait_for(lambda: not browser.elements(".banner"), "the banner to go")
    browser.driver.get("about:blank")


def test_damaged_settings_show_in_the_banner_and_on_system(start_daemon, browser, small_video):
    daemon = start_daemon(files(small_video, "gate"), program=RELEASE)
    daemon.patch("channels/gate", {"quality": 40})
    daemon.stop()
    with contextlib.closing(sqlite3.connect(daemon.state_dir / "state.db")) as state, state:
        state.execute("UPDATE settings SET json = '{'")
    browser.enter(daemon.start(), "system")
    for place in (".banner", "main"):
        browser.wait_for_text("settings of channel gate are damaged", place)
    browser.driver.get("about:blank")
