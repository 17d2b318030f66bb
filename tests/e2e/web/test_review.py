"""Finding out what happened: events, the search for movement, and faults."""

import pytest

from harness.daemon import RELEASE, Daemon, seconds
from harness.media import make_video
from harness.wait import wait_for

# For two seconds in every five, a figure walks through the left half of a tiled room.
ROOM = ("nullsrc=size=320x240:rate=10,geq='70+30*mod(floor(X/20)+floor(Y/20),2)':128:128[room];"
        "color=white:size=30x70:rate=10[figure];"
        "[room][figure]overlay=x='10+45*t':y=100:enable='lt(t,2)'")


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    folder = tmp_path_factory.mktemp("review")
    video = make_video(folder / "room.mkv", ROOM, seconds=5)
    config = "".join(f"[channel {name}]\nsource = file:{video}\n" for name in ("shop", "back"))
    daemon = Daemon(folder, config + "motion = off\n", program=RELEASE).start()
    yield daemon
    daemon.stop()


def moment(browser):
    """The time in the address, once there is one."""
    at = browser.run("return new URLSearchParams(location.hash.split('?')[1]).get('at')")
    return seconds(at) if at else 0


def test_motion_shows_on_its_tile_and_one_click_plays_it(daemon, browser):
    browser.enter(daemon)
    browser.wait_for_text("Motion", "[data-channel=shop]")
    assert "Motion" not in browser.text("[data-channel=back]")
    browser.go("events?type=motion")
    wait_for(lambda: browser.run("return document.querySelector('.event img')?.naturalWidth"))
    number = browser.run("const card = document.querySelector('.event'); card.click();"
                         "return card.dataset.event")
    start = seconds(daemon.get(f"events/{number}")["start"])
    browser.wait_for_state("shop", "showing")
    assert moment(browser) >= start - 2.001
    wait_for(lambda: moment(browser) > start + 1, "playback to pass the event's start")


def test_events_arrive_by_themselves_and_obey_the_filters(daemon, browser):
    browser.enter(daemon, "events")
    browser.set("Camera", "back")
    browser.set("Kind", "external")
    browser.wait_for_text("No events match")
    daemon.call("POST", "events", {"channel": "shop", "label": "Front door"})
    daemon.call("POST", "events", {"channel": "back", "label": "Back door"})
    browser.wait_for_text("Back door")
    assert len(browser.elements(".event")) == 1
    browser.set("Day", "2020-01-01")
    browser.wait_for_text("No events match")
    browser.click("Clear filters")
    browser.wait_for_text("Front door")


def test_next_and_previous_event_go_to_just_before_each(daemon, browser):
    starts = []
    for _ in range(2):
        daemon.wait_for_footage("back", 1.5, after=starts[-1] if starts else 0)
        starts.append(seconds(daemon.call("POST", "events", {"channel": "back"})["start"]))
    earliest = seconds(daemon.events(channel="back")[-1]["start"])
    browser.enter(daemon, "playback?cameras=back&at=2020-01-01T00:00:00Z")
    browser.press("n")
    wait_for(lambda: moment(browser) == pytest.approx(earliest - 2, abs=0.002), "the first event")
    browser.go("playback?cameras=back&at=2100-01-01T00:00:00Z")
    for start in reversed(starts):
        wait_for(lambda: moment(browser) > start - 1.9)
        browser.click("Previous event")
        wait_for(lambda: moment(browser) == pytest.approx(start - 2, abs=0.002), "the event before")


def test_a_box_finds_only_what_moved_inside_it(daemon, browser):
    start, _ = daemon.wait_for_footage("shop")
    wait_for(lambda: daemon.get("channels/shop/activity", start=start, end=start + 900)["activity"])
    browser.enter(daemon, "search?cameras=shop")
    browser.wait_for_state("shop", "showing")
    browser.drag(".sheet", (0.7, 0.3), (0.95, 0.9))
    browser.wait_for_text("Nothing moved there")
    browser.drag(".sheet", (0.45, 0.8), (0.05, 0.4))
    browser.wait_for_text("latest first")
    browser.element(".panel .event").click()
    browser.find("Pause", "button")


def test_a_pulled_cable_shows_everywhere_and_mends(start_daemon, browser):
    daemon = start_daemon("[device card]\nchip = tw6869\npci = sim\n[channel gate]\n"
                          "source = device:card/1\nframe_rate = 2\n", program=RELEASE)
    daemon.wait_for_signal("gate")
    browser.enter(daemon, "settings")
    browser.set("Brightness", 30)
    wait_for(lambda: {"name": "brightness", "value": 30}.items() <= next(
        control for control in daemon.channel("gate")["controls"]
        if control["name"] == "brightness").items(), "the chip's control to change")

    browser.go("system")
    browser.wait_for_text("TW6869")
    browser.click("Pull the cable")
    for page in ("system", "events", "playback", "live"):
        browser.go(page)
        browser.wait_for_text("No picture from gate", "[role=alert]")
    browser.wait_for_text("NO SIGNAL", ".tile")
    daemon.simulate("gate", signal=True)
    browser.wait_for_state("gate", "showing")
    wait_for(lambda: "No picture" not in browser.text("[role=alert]"), "the banner to go")
    browser.driver.get("about:blank")
