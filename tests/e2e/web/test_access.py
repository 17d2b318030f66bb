"""What a browser shows when rights change, or a link is dead."""

from harness import channels
from harness.wait import wait_for


def test_a_changed_role_reaches_an_open_page(start_daemon, small_video, browser):
    daemon = start_daemon(channels.files(small_video, "gate", "yard"))
    for name, role in (("root", "admin"), ("ada", "viewer")):
        daemon.call("POST", "users", {"name": name, "password": "correct horse", "role": role})
    browser.log_in(daemon.url, "ada", "correct horse")
    settings = ".rail a[href='#/settings']"
    assert not browser.elements(settings)

    daemon.patch("users/ada", {"role": "admin"})
    browser.element(settings)
    browser.go("settings")
    daemon.patch("users/ada", {"role": "viewer", "channels": ["yard"]})
    browser.element(".live-page")
    wait_for(lambda: "yard" in browser.text("main") and "gate" not in browser.text("main"),
             "only the permitted camera")
    assert not browser.elements(settings)
    browser.forgive("403|WebSocket")

    link = daemon.call("POST", "links", {"path": "channels/gate/live.mp4"})["url"]
    browser.driver.get(link[:-1])
    assert browser.text("h1") == "This link does not work"
    assert browser.run("return getComputedStyle(document.body).maxWidth") != "none"
    browser.forgive("403|favicon")
