"""What the dashboard says of a webhook that does not work."""

from harness.receiver import Receiver
from harness.wait import wait_for


def test_the_cause_and_the_backlog_are_shown_and_retrying_clears_them(start_daemon, browser):
    with Receiver(503) as receiver:
        daemon = start_daemon(f"[webhook alarm]\nurl = {receiver.url}\nevents = external\n")
        daemon.call("POST", "events", {"label": "bad", "duration": 3600})
        for _ in range(60):
            daemon.call("POST", "events", {"label": "door"})
        browser.enter(daemon, "settings?section=webhooks")
        browser.wait_for_text("121 messages waiting. The last try failed: the receiver answered")
        browser.wait_for_text("answered 503", "table")

        receiver.status = 410
        browser.click("Try again now")
        browser.wait_for_text("This webhook is disabled")

        receiver.status, receiver.refuses = 204, '"bad"'
        browser.click("Try again now")
        browser.wait_for_text("1 message set aside")
        browser.wait_for_text("Set aside", "table")
        assert not browser.accessibility_faults()

        wait_for(lambda: len(receiver.accepted()) == 120, "the later messages")
        receiver.refuses = None
        browser.click("Try again now")
        wait_for(lambda: len(receiver.accepted()) == 121, "the refused message")
        wait_for(lambda: not browser.elements(".card .problem"), "the trouble to go")
