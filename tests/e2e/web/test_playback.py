"""Playback and export, on footage whose every picture says which it is."""

import urllib.parse

import pytest
from selenium.webdriver.common.keys import Keys

from harness.daemon import RELEASE, dvrd, seconds
from harness.footage import B_FRAMES, RATE, make_numbered, planted_daemon, read_numbers
from harness.media import make_video
from harness.wait import wait_for

T = 1767268800  # 2026-01-01 12:00:00 UTC, which is 13:00 in Berlin
CLOCKS_BACK = 1761440400  # 2025-10-26 01:00:00 UTC: 03:00 in Berlin becomes 02:00
YARD = 10000  # what that camera's numbers start from


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    folder = tmp_path_factory.mktemp("playback")

    def at(channel, time, length, first, **kind):
        return channel, time, make_numbered(folder / f"{channel}{first}.mp4", length, first, **kind)

    footage = [
        at("door", CLOCKS_BACK - 1800, 2, 30000), at("door", CLOCKS_BACK + 1800, 2, 31000),
        at("door", T, 80, 0, sound=True), at("door", T + 200, 10, 200 * RATE),
        at("yard", T + 5, 60, YARD + 5 * RATE, codec=B_FRAMES),
        at("odd", T, 4, 0, every=RATE), at("odd", T + 4, 4, 4 * RATE, size="256x144", sound=True),
        at("odd", T + 100, 4, 500), at("odd", T + 101, 4, 900),
    ]
    camera = make_video(folder / "camera.mkv", "color=size=64x48:rate=2")
    daemon = planted_daemon(folder, footage, camera, server="time_zone = Europe/Berlin",
                            program=RELEASE).start()
    yield daemon
    daemon.stop()


def link(cameras, offset, zoom=100):
    minutes, rest = divmod(offset, 60)
    return f"playback?cameras={cameras}&at=2026-01-01T12:{minutes:02.0f}:{rest:06.3f}Z&zoom={zoom}"


def wait_for_number(browser, channel, number):
    wait_for(lambda: browser.number(channel) == number, f"picture {number} of {channel}")


def wait_beyond(browser, channel, number):
    wait_for(lambda: (browser.number(channel) or 0) > number, f"{channel} to pass {number}")


def address(browser):
    return dict(urllib.parse.parse_qsl(browser.driver.current_url.partition("?")[2]))


def test_a_link_shows_its_moment_and_keys_move_it(daemon, browser):
    browser.enter(daemon, link("door", 12.5))
    wait_for_number(browser, "door", 312)
    assert browser.find("Time").get_property("value") == "13:00:12"
    for keys, number in [(".", 313), (".", 314), (",", 313), (Keys.RIGHT, 438), (Keys.LEFT, 313)]:
        browser.press(keys)
        wait_for_number(browser, "door", number)

    browser.press(" ")
    wait_beyond(browser, "door", 330)
    browser.click("Pause")
    wait_for(lambda: browser.number("door") is not None and browser.number("door")
             == int((seconds(address(browser)["at"]) - T) * RATE), "the address to match")


def test_stepping_back_crosses_the_start_of_what_is_loaded(daemon, browser):
    browser.enter(daemon, link("yard", 9.05))
    for number in range(226, 222, -1):
        wait_for_number(browser, "yard", YARD + number)
        browser.click("One picture back")


def test_cameras_play_in_step(daemon, browser):
    browser.enter(daemon, link("door", 4))
    browser.click("yard")
    browser.wait_for_state("yard", "gap")
    browser.click("Play")
    wait_beyond(browser, "yard", YARD + 6 * RATE)

    def in_step():
        door, yard = browser.numbers("door", "yard")
        return door and yard and abs(door + YARD - yard) <= 3 and door < 60 * RATE
    wait_for(in_step, "both to show one moment")
    browser.click("Pause")
    wait_for(lambda: (pair := browser.numbers("door", "yard"))[0] and pair[0] + YARD == pair[1],
             "both to stop on one picture")


def test_fast_play_runs_through_and_skips_the_gap(daemon, browser):
    browser.enter(daemon, link("door", 10))
    browser.set("Speed", "16")
    browser.click("Play")
    wait_for(lambda: browser.run("return document.querySelector('video').playbackRate") == 16)
    browser.wait_for_text("Skipped 2 min with no recording")
    wait_for(lambda: seconds(address(browser)["at"]) >= T + 210, "the end of the footage")
    browser.wait_for_text("Nothing recorded")


def test_play_goes_on_through_a_still_scene_and_a_change_of_format(daemon, browser):
    browser.enter(daemon, link("odd", 2.5))
    wait_for_number(browser, "odd", 50)
    browser.click("Play")
    wait_for(lambda: 110 < (browser.number("odd") or 0) < 200, "the larger pictures")
    assert browser.run("const box = document.querySelector('.screen').getBoundingClientRect();"
                       "return box.width / box.height") == pytest.approx(16 / 9, abs=0.01)


def test_both_recordings_of_a_time_that_came_twice_can_be_seen(daemon, browser):
    browser.enter(daemon, link("odd", 102.01))
    wait_for_number(browser, "odd", 925)
    browser.click("The clock was set back: show the other recording")
    wait_for_number(browser, "odd", 550)


def test_the_timeline_scrubs_with_pictures_and_zooms(daemon, browser):
    browser.enter(daemon, link("door", 10))  # it shows from 40 s before T to 60 s after
    wait_for_number(browser, "door", 250)
    browser.mouse("Pressed", browser.point("canvas", 0.5, 0.7))
    browser.mouse("Moved", target := browser.point("canvas", 0.91, 0.7))
    wait_for_number(browser, "door", 50 * RATE)  # the keyframe before
    browser.mouse("Released", target)
    wait_for(lambda: abs((browser.number("door") or 0) - 51 * RATE) <= 3, "the picture itself")

    browser.mouse("Moved", browser.point("canvas", 0.6, 0.7), held=False)
    browser.element(".preview:not([hidden]) img:not([hidden])")
    for button, clicks, zoom in [("Show less time", 3, 10), ("Show more time", 11, 14 * 86400)]:
        for _ in range(clicks):
            browser.click(button)
        wait_for(lambda: address(browser)["zoom"] == str(zoom), f"a view of {zoom} s")


@pytest.mark.parametrize("date, hours", [("2025-10-26", 25), ("2025-03-30", 23)])
def test_a_day_has_the_hours_that_it_had_at_the_site(daemon, browser, date, hours):
    browser.devtools("Emulation.setTimezoneOverride", timezoneId="America/Los_Angeles")
    browser.enter(daemon, link("door", 10))
    browser.set("Date", date)
    wait_for(lambda: address(browser)["zoom"] == str(hours * 3600), "the whole day")
    offset = 1 if hours == 25 else 2
    assert address(browser)["at"] == f"{date}T{13 - offset}:00:10.000Z"
    browser.wait_for_text(f"GMT+{offset}", ".moment")


def test_the_hour_that_comes_twice_shows_each_of_its_recordings(daemon, browser):
    browser.enter(daemon, "playback?cameras=door&at=2025-10-26T00:10:00Z")
    browser.set("Time", "02:30:01")
    wait_for_number(browser, "door", 30025)
    browser.go("playback?cameras=door&at=2025-10-26T01:50:00Z")
    browser.wait_for_text("GMT+1", ".moment")
    browser.set("Time", "02:30:01")
    wait_for_number(browser, "door", 31025)


def test_playback_needs_no_media_source(daemon, browser):
    browser.before_each_page("delete window.MediaSource; delete window.ManagedMediaSource")
    browser.enter(daemon, link("door", 12.5))
    wait_for_number(browser, "door", 312)
    browser.click("Play")
    wait_beyond(browser, "door", 320)


def downloaded(browser, pattern):
    return wait_for(lambda: list(browser.downloads.glob(pattern)), pattern)[0]


def test_a_dragged_range_is_downloaded_shared_and_protected(daemon, browser):
    browser.enter(daemon, link("door", 10))
    browser.click("Export")
    browser.drag("canvas", (0.7, 0.7), (0.74, 0.7))
    wait_for(lambda: browser.text(".summary").startswith("4 s"), "the range to be measured")
    expected = list(range(30 * RATE, 34 * RATE))

    browser.click("Download clip")
    assert read_numbers(downloaded(browser, "door-2026-01-01-130030.mp4")) == expected
    browser.click("Download evidence")
    assert dvrd("verify", downloaded(browser, "evidence-*.tar"), program=RELEASE).returncode == 0

    browser.click("Share a link")
    browser.click("Make link")
    assert read_numbers(browser.find("Link to door").get_property("value")) == expected
    browser.click("Close")

    browser.click("Protect from deletion")
    browser.type("What is it?", "Window")
    browser.click("Protect")
    hold, = wait_for(lambda: daemon.get("holds")["holds"], "the hold")
    assert (seconds(hold["start"]), seconds(hold["end"])) == (T + 30, T + 34)
    assert hold["note"] == "Window"

    browser.set("From", "2026-01-01T13:02:00")
    browser.wait_for_text("The end must come after the start")
    browser.set("To", "2026-01-01T13:02:30")
    browser.wait_for_text("Nothing was recorded in this range")

    browser.go("system")
    browser.click("Release")
    browser.click("Release")
    wait_for(lambda: not daemon.get("holds")["holds"], "the hold to go")
