"""Playback that skips nothing, keeps its place and shares only what was meant, also on a phone."""

import time
import urllib.parse

import pytest
from selenium.webdriver.common.keys import Keys

from harness.browser import PHONE, READ_NUMBER
from harness.daemon import RELEASE, seconds
from harness.firefox import firefox
from harness.footage import RATE, make_numbered, planted_daemon
from harness.media import ffmpeg, make_video
from harness.wait import wait_for

T = 1767268800  # 2026-01-01 12:00:00 UTC, which is 13:00 in Berlin
SERVER = "time_zone = Europe/Berlin\npublic_url = https://dvr.example.org/"

# Has the page's requests fail, hang or be answered otherwise, as window.meddle says.
MEDDLE = """const fetchIt = fetch; window.asked = [];
window.fetch = (url, options) => {
    asked.push(url);
    return window.meddle?.(url, options, fetchIt) || fetchIt(url, options);
}"""


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    folder = tmp_path_factory.mktemp("playback")

    def at(channel, offset, length, first, **kind):
        path = make_numbered(folder / f"{channel}{first}.mp4", length, first, **kind)
        return channel, T + offset, path

    ffmpeg("-itsscale", RATE * 1001 / 30000, "-i", at("ntsc", 0, 6, 2000)[2], "-c", "copy",
           "-video_track_timescale", 30000, folder / "ntsc.mp4")
    footage = [at("door", 0, 40, 0, sound=True), at("door", 7200, 2, 9000),
               at("slow", 0, 8, 1000, every=12, sound=True), ("ntsc", T, folder / "ntsc.mp4"),
               at("old", 0, 4, 3000)]
    camera = make_video(folder / "camera.mkv", "color=size=64x48:rate=2")
    daemon = planted_daemon(folder, footage, camera, server=SERVER, program=RELEASE)
    daemon.config.write_text(daemon.config.read_text().partition("[channel old]")[0])
    yield daemon.start()
    daemon.stop()


def link(cameras, offset, page="playback"):
    at = time.strftime("%FT%T", time.gmtime(T + int(offset))) + f"{offset % 1:.3f}"[1:]
    return f"{page}?cameras={cameras}&at={at}Z&zoom=100"


def address(browser):
    return dict(urllib.parse.parse_qsl(browser.driver.current_url.partition("?")[2]))


def shows(browser, **numbers):
    wait_for(lambda: browser.numbers(*numbers) == list(numbers.values()), f"pictures {numbers}")


def value(browser, label):
    return browser.find(label).get_property("value")


def export(browser):
    browser.click("Export")
    browser.find("Download clip", "button")


def test_a_removed_camera_plays_and_an_unknown_one_says_so(daemon, browser):
    browser.enter(daemon, link("old", 1.01))
    shows(browser, old=3025)
    browser.find("old (removed)", "button")
    assert daemon.request("GET", "channels/old/snapshot.jpg", at=T + 1).status == 200
    assert daemon.request("GET", "channels/old/snapshot.jpg").status == 404
    shared = daemon.call("POST", "links", {"path": f"channels/old/clip.mp4?start={T}&end={T + 1}"})
    assert daemon.request("GET", shared["path"], token=None).status == 200
    daemon.call("DELETE", f"links/{shared['id']}")
    assert daemon.request("POST", "links", {"path": "channels/nobody/clip.mp4"}).status == 404

    for page in ("playback", "search"):
        browser.go(link("nobody", 1, page))
        browser.wait_for_text("There is no footage of “nobody”")
        assert not browser.elements(".tile")
    browser.go(link("nobody,door", 1.01))
    browser.wait_for_text("There is no footage of “nobody”")
    shows(browser, door=25)
    browser.forgive("404")


@pytest.mark.parametrize("stills", [False, True])
def test_playing_waits_for_a_recorder_that_is_away(daemon, browser, stills):
    browser.before_each_page(MEDDLE + ";delete window.MediaSource" * stills)
    browser.enter(daemon, link("door", 1) + "&play=1&speed=2")
    wait_for(lambda: browser.number("door"), "a picture")
    daemon.kill()
    browser.wait_for_text("Waiting for the recorder", ".tile")
    stopped = value(browser, "Time")
    browser.run("asked.length = 0")
    wait_for(lambda: browser.run("return asked.filter((url) => /system$/.test(url)).length > 2"))
    assert value(browser, "Time") == stopped
    browser.run(f"setInterval(() => window.first ??= ({READ_NUMBER})('door'), 10)")
    daemon.start()
    first = wait_for(lambda: browser.run("return window.first"), "playing to go on")
    assert 0 <= first / RATE - int(stopped[-2:]) < 2
    wait_for(lambda: (browser.number("door") or 0) > first + RATE, "it to move")
    browser.forgive("net::|WebSocket")


def test_stepping_shows_every_picture_of_every_camera(daemon, browser):
    browser.enter(daemon, link("slow,door", 0.41))
    shows(browser, slow=1000, door=10)
    for key, slow, door in zip("...,,", [0, 12, 12, 12, 0], [11, 12, 13, 12, 11]):
        browser.press(key)
        shows(browser, slow=1000 + slow, door=door)
    browser.press("." * 20)
    shows(browser, slow=1024, door=31)


@pytest.mark.parametrize("stills", [False, True])
def test_stepping_in_ntsc_skips_none_across_fragments(daemon, browser, stills):
    browser.before_each_page("delete window.MediaSource" * stills)
    browser.enter(daemon, link("ntsc", 3.38))  # the keyframe is number 100
    for key, number in zip(",,,...", [101, 100, 99, 98, 99, 100]):
        shows(browser, ntsc=2000 + number)
        browser.press(key)
    shows(browser, ntsc=2101)


def test_a_step_crosses_a_gap(daemon, browser):
    browser.enter(daemon, link("door", 39.97))
    shows(browser, door=999)
    browser.press(".")
    shows(browser, door=9000)
    browser.press(",")
    shows(browser, door=999)
    browser.go(link("door", 100))
    browser.wait_for_state("door", "gap")
    browser.press(",")
    shows(browser, door=999)


@pytest.mark.slow
def test_stepping_works_in_firefox(daemon, tmp_path):
    with firefox(tmp_path, daemon) as browser:
        browser.go(link("slow,ntsc", 3.38))
        for key, number in zip(",,,...", [101, 100, 99, 98, 99, 100]):
            wait_for(lambda: browser.number("ntsc") == 2000 + number, f"picture {number}")
            # The other camera changes its picture between 100 and 101.
            for _ in range(2 if (key, number) == (",", 101) else 1):
                browser.run("document.dispatchEvent("
                            f"new KeyboardEvent('keydown', {{key: '{key}'}}))")
        assert browser.errors == []


def test_safari_keeps_one_speed_and_shows_stills_above_twice(daemon, browser):
    browser.before_each_page(
        "Object.defineProperty(navigator, 'vendor', {value: 'Apple Computer, Inc.'});"
        "window.rates = [];"
        "addEventListener('ratechange', (event) => rates.push(event.target.playbackRate), true)")
    browser.enter(daemon, link("door,slow", 0.1) + "&play=1&speed=2")
    wait_for(lambda: (browser.number("door") or 0) > 3 * RATE, "it to play")
    browser.set("Speed", "8")
    browser.element("[data-channel=door] .screen img:not([hidden])")
    wait_for(lambda: (browser.number("door") or 0) > 15 * RATE, "the stills to move")
    assert set(browser.run("return rates")) <= {1, 2}


def test_keys_work_after_typing_a_time_and_play_leaves_the_future(daemon, browser):
    browser.enter(daemon, link("door", 1))
    browser.find("Time").send_keys("010010")
    shows(browser, door=250)
    browser.press(".")
    shows(browser, door=251)
    browser.press(Keys.ENTER, Keys.RIGHT)
    shows(browser, door=376)

    browser.go("playback?cameras=door&at=2100-01-01T00:00:00Z")
    browser.wait_for_text("This time has not come yet")
    browser.click("Play")
    wait_for(lambda: (browser.number("door") or 0) >= 9000, "the latest footage")


def test_the_range_follows_typed_times_and_outlasts_a_new_camera(daemon, browser):
    browser.enter(daemon, link("door", 20))
    export(browser)
    browser.wait_for_text("GMT+1", ".panel")
    browser.set("From", "2026-01-01T13:00:31")
    shows(browser, door=31 * RATE)
    browser.set("Time", "13:00:05")
    chosen = ["2026-01-01T13:00:03", "2026-01-01T13:00:07"]
    assert [value(browser, "From"), value(browser, "To")] == chosen

    browser.set("Speed", "4")
    browser.run("document.querySelector('video').muted = false")
    browser.click("slow")
    shows(browser, door=125, slow=1120)
    assert [value(browser, label) for label in ("From", "To", "Speed")] == [*chosen, "4"]
    browser.click("door")
    wait_for(lambda: browser.run("return [...document.querySelectorAll('video')]"
                                 ".map((video) => video.muted)") == [False], "sound on the next")


def test_export_recovers_from_a_failure_and_cancel_stops_every_download(daemon, browser):
    browser.before_each_page(MEDDLE)
    browser.enter(daemon, link("door,slow", 4))
    browser.run("window.meddle = (url) => url.includes('recordings') && Promise.reject()")
    browser.click("Export")
    browser.wait_for_text("cannot be reached", ".summary")
    browser.run("""window.meddle = (url, {signal} = {}) => url.includes('clip.mp4')
                       && new Promise((_, fail) => signal.onabort = fail)""")
    browser.click("Download clip")
    browser.click("Cancel")
    wait_for(lambda: not browser.elements(".download"), "the download to go")
    assert browser.run("return asked.filter((url) => url.includes('clip.mp4')).length") == 1


def test_a_link_is_made_only_when_asked_for_and_can_be_withdrawn(daemon, browser):
    browser.enter(daemon, link("door", 20))
    export(browser)
    browser.click("Share a link")
    browser.wait_for_text("GMT+1 to Thu, Jan 1, 1:00:35", "dialog")
    browser.set("It works for", "3600")
    browser.find("Protect the footage while the link works").click()
    assert browser.accessibility_faults() == []
    assert daemon.get("links")["links"] == []
    browser.click("Make link")
    url = value(browser, "Link to door")
    path = url.removeprefix("https://dvr.example.org")
    assert daemon.request("GET", path, token=None).status == 200
    (made,), (hold,) = daemon.get("links")["links"], daemon.get("holds")["holds"]
    assert seconds(made["expires"]) - seconds(made["created"]) == pytest.approx(3600, abs=1)
    assert (seconds(hold["start"]), hold["expires"]) == (T + 5, made["expires"])
    browser.click("Close")

    browser.go("system")
    browser.click("Withdraw")
    browser.click("Withdraw")
    browser.wait_for_text("None. To share footage")
    assert daemon.request("GET", path, token=None).status == 401
    assert daemon.get("holds")["holds"] == []


def test_a_viewer_learns_when_footage_goes_and_shares_no_future(start_daemon, small_video, browser):
    daemon = start_daemon(f"[channel gate]\nsource = file:{small_video}\nmax_age = 2h\n",
                          program=RELEASE)
    daemon.call("POST", "users", {"name": "ann", "password": "a long password", "role": "viewer"})
    daemon.wait_for_footage("gate", 3)
    browser.log_in(daemon.url, "ann", "a long password")
    browser.go("playback?from=" + time.strftime("%FT%TZ", time.gmtime(time.time() - 60))
               + "&to=" + time.strftime("%FT%TZ", time.gmtime(time.time() + 600)))
    browser.click("Share a link")
    browser.wait_for_text("This footage may be deleted as soon as", "dialog")
    assert not browser.elements("dialog [type=checkbox]")
    browser.set("It works for", "3600")
    assert "deleted" not in browser.text("dialog")
    browser.click("Make link")
    query = urllib.parse.parse_qs(urllib.parse.urlsplit(value(browser, "Link to gate")).query)
    assert seconds(query["end"][0]) <= time.time()
    browser.driver.get("about:blank")


def answer_searches(browser, *spans):
    """Planted footage has no record of movement, so the page is told of some."""
    browser.before_each_page(MEDDLE + """; window.meddle = (url) => {
        const query = new URL(url).searchParams, iso = (time) => new Date(time * 1000).toJSON();
        const all = %s.map(([start, end]) => ({start: iso(start), end: iso(end)}));
        const activity = all.filter(({start}) =>
            start > query.get('start') && start < query.get('end'));
        return query.has('region') && Promise.resolve(Response.json({activity}));
    }""" % [[T + start, T + end] for start, end in spans])


def test_a_search_follows_the_timeline_and_outlasts_reloads_and_other_pages(daemon, browser):
    answer_searches(browser, (10, 12), (38, 60), (100, 102))
    browser.enter(daemon, link("door,slow", 2))
    browser.click("Search")
    browser.set("Search in", "shown")
    browser.drag(".sheet", (0.2, 0.2), (0.6, 0.6))
    browser.wait_for_text("2 moments")
    assert "22 s, partly recorded" in browser.text(".panel")
    browser.click("Show more time")
    browser.wait_for_text("2 s, not recorded")

    wait_for(lambda: address(browser).get("zoom") == "300" and "box" in address(browser))
    browser.driver.refresh()
    browser.wait_for_text("3 moments")
    browser.click("Events")
    browser.element(".events-page")
    browser.click("Playback")
    shows(browser, door=50, slow=1048)
    browser.click("Search")
    browser.wait_for_text("3 moments")
    assert browser.element(".sheet .box").is_displayed()


@pytest.mark.parametrize("size", [PHONE, PHONE[::-1]])
def test_a_phone_keeps_the_picture_and_the_panel_in_sight(daemon, browser, size):
    answer_searches(browser, *((start, start + 1) for start in range(4, 34, 3)))
    browser.emulate(size)
    browser.devtools("Emulation.setTouchEmulationEnabled", enabled=True)
    browser.enter(daemon, link("door", 2, "search") + "&period=shown")
    shows(browser, door=50)
    browser.swipe(".sheet", (0.2, 0.2), (0.6, 0.6))
    wait_for(lambda: browser.on_screen(".event"), "the first result to be in sight")
    # A tap that comes right after a swipe only stops its momentum.
    wait_for(lambda: browser.tap(".event:last-child") or browser.elements("[title=Pause]"), "play")
    assert browser.on_screen(".tile")
    browser.click("Export")
    browser.find("Download clip", "button")
    wait_for(lambda: all(map(browser.on_screen, (".tile", ".summary", ".choice:last-child"))),
             "the picture and the whole panel to be in sight")


def test_a_phone_shows_the_whole_time(daemon, browser):
    browser.emulate(PHONE)
    browser.enter(daemon, link("door", 2))
    shown, needed = browser.run("const [field] = arguments, shown = field.offsetWidth;"
                                "field.style.flex = 'none';"
                                "return [shown, field.offsetWidth]", browser.find("Time"))
    assert shown >= needed


def test_a_phone_shows_the_picture_while_it_is_adjusted(daemon, browser):
    browser.emulate(PHONE)
    browser.enter(daemon, "settings")
    browser.run("arguments[0].scrollIntoView()", browser.find("Quality"))
    assert browser.on_screen(".tile") and browser.on_screen("[name=quality]")


@pytest.fixture(scope="module")
def events(daemon):
    """More than the API gives at once. Only the first is for all cameras."""
    return [daemon.call("POST", "events", {"channel": "slow", "label": "Till"} if number else {})
            for number in range(1010)]


def test_the_timeline_marks_every_event(daemon, browser, events):
    browser.before_each_page("""const fill = CanvasRenderingContext2D.prototype.fillRect;
        CanvasRenderingContext2D.prototype.fillRect = function (x, y, width, height) {
            if (height === 5) this.canvas.marks++;
            if (y === 6) this.canvas.marks = 0;  // the ruler comes first
            fill.call(this, x, y, width, height);
        }""")
    browser.enter(daemon, f"playback?cameras=slow&at={events[0]['start']}&zoom=3600")
    wait_for(lambda: browser.run("return document.querySelector('canvas').marks") >= len(events))


def test_a_camera_filter_keeps_events_for_all_cameras(daemon, browser, events):
    assert daemon.events(channel="door", type="external") == []
    limited = daemon.add_token("limited", "viewer", "--channels", "door")
    assert daemon.request("GET", "events", token=limited, channel="door",
                          system="true").json()["events"] == daemon.events(channel="door")
    browser.enter(daemon, "events?camera=door&type=external")
    browser.wait_for_text("All cameras", ".event")
    assert "cameras=door&" in browser.element(".event").get_property("href")


def test_events_keep_their_place_and_their_dates_on_a_phone(daemon, browser, events):
    browser.before_each_page(MEDDLE)
    browser.emulate(PHONE)
    browser.enter(daemon, "events?camera=slow&type=external")
    browser.click("Show earlier events")
    card = f"[data-event='{events[-61]['id']}']"
    browser.run("arguments[0].scrollIntoView()", browser.element(card))
    wait_for(lambda: address(browser).get("top") == str(events[-61]["id"]), "the place to be kept")
    browser.driver.refresh()
    wait_for(lambda: browser.on_screen(card), "the place after a reload")
    browser.click("System")
    browser.element(".system-page")
    browser.click("Events")
    wait_for(lambda: browser.on_screen(card), "the place after another page")

    last_day = browser.find("Day").get_property("max")
    browser.run("""window.meddle = (url, options, fetchIt) => url.endsWith('/system')
        && fetchIt(url, options).then((reply) => reply.json()).then((system) =>
            Response.json({...system, time: new Date(Date.now() + 25 * 3600e3)}))""")
    browser.wait_for_text(", ", f"{card} time")
    assert browser.find("Day").get_property("max") > last_day
    assert browser.run("return [...arguments[0].querySelectorAll('.about > *')].every((part) =>"
                       " part.clientWidth && part.scrollWidth <= part.clientWidth)",
                       browser.element(card))
