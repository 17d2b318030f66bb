"""Footage on a disk that is not connected says so, and does not hold up the playback."""

from harness.footage import make_numbered, planted_daemon
from harness.wait import wait_for

T = 1767268800  # 2026-01-01 12:00:00 UTC


def test_playback_names_the_absent_disk_and_goes_on(browser, small_video, tmp_path):
    daemon = planted_daemon(tmp_path, [("door", T, make_numbered(tmp_path / "door.mp4", 12))],
                            small_video, server="time_zone = UTC")
    (daemon.state_dir / "video").rename(tmp_path / "away")
    try:
        browser.enter(daemon.start(), "playback?cameras=door&at=2026-01-01T12:00:01Z")
        browser.wait_for_text("The disk is not connected", ".tile")
        browser.click("Play")
        wait_for(lambda: browser.find("Time").get_property("value") > "12:00:02", "the clock")
        browser.driver.get("about:blank")
    finally:
        daemon.stop()
