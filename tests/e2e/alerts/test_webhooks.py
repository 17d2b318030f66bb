"""Webhooks: signed, in order, and not lost."""

import contextlib
import email.utils
import json
import subprocess
import time

import pytest

from harness import channels
from harness.certificate import make_certificate, server_context
from harness.daemon import ROOT
from harness.receiver import Receiver
from harness.wait import wait_for

SECRET = "whsec_c2VjcmV0LXNlY3JldC1zZWNyZXQtc2VjcmV0"
VERIFY = """
import { Webhook } from "standardwebhooks";
const [secret, body, headers] = process.argv.slice(1);
new Webhook(secret).verify(body, JSON.parse(headers));
"""


@pytest.fixture
def receiver():
    with Receiver() as receiver:
        yield receiver


def webhook(id, receiver, more=""):
    return f"[webhook {id}]\nurl = {receiver.url}\n{more}\n"


def is_genuine(body, headers):
    return subprocess.run(["node", "--input-type=module", "-e", VERIFY, SECRET, body,
                           json.dumps(headers)], cwd=ROOT).returncode == 0


def ring(daemon, *labels):
    for label in labels:
        daemon.call("POST", "events", {"label": label})


def labels(receiver):
    """Of the events that have started, in order, and each once, as a receiver would take them."""
    messages = {each.headers["webhook-id"]: each.message for each in receiver.accepted()}
    return [message["data"]["label"] for message in messages.values()
            if message["type"] == "external.started"]


def test_messages_are_signed_and_filtered(start_daemon, small_video, receiver):
    with Receiver() as porter:
        daemon = start_daemon(
            channels.simulated("yard") + channels.files(small_video, "gate")
            + webhook("alarm", receiver, f"secret = {SECRET}\nevents = motion, video_loss\n"
                                         "header = X-Key: hunter2\nheader = X-Site: shop")
            + webhook("porter", porter, "channels = yard"))
        daemon.wait_for_signal("yard")
        ring(daemon, "till")
        daemon.simulate("yard", signal=False)
        started = receiver.wait_for("video_loss.started")
        assert started.message["data"] == daemon.wait_for_event("video_loss")
        assert (started.headers["x-key"], started.headers["x-site"]) == ("hunter2", "shop")
        assert is_genuine(started.body, started.headers)
        assert not is_genuine(started.body.replace("yard", "gate"), started.headers)
        daemon.simulate("yard", signal=True)
        ended = receiver.wait_for("video_loss.ended").message
        assert ended["timestamp"] == ended["data"]["end"]

        link = receiver.wait_for("motion.started").message["data"]["thumbnail_url"]
        picture = daemon.request("GET", link.removeprefix(daemon.url), token=None)
        assert picture.headers["Content-Type"] == "image/jpeg"
        porter.wait_for("video_loss.ended")
        assert (labels(receiver), labels(porter)) == ([], ["till"])
        assert "gate" not in {delivery.message["data"]["channel"] for delivery in porter.tries}
    shown = f"{daemon.log()} {daemon.get('webhooks')} {daemon.get('webhooks/alarm/deliveries')}"
    assert not any(secret in shown for secret in ("hunter2", SECRET[6:], "/hook"))


def test_nothing_is_lost_to_a_dead_receiver_and_a_kill(start_daemon, receiver):
    receiver.status = Receiver.DROP
    daemon = start_daemon(webhook("alarm", receiver, "events = external"))
    door = daemon.call("POST", "events", {"label": "door", "duration": 3600})
    ring(daemon, *"abcde")
    wait_for(lambda: len(receiver.tries) >= 3, "retries")
    stamps = [int(delivery.headers["webhook-timestamp"]) for delivery in receiver.tries]
    assert stamps[2] - stamps[0] >= 3
    assert len({delivery.headers["webhook-id"] for delivery in receiver.tries}) == 1
    assert b'dvrd_webhook_backlog{webhook="alarm"} 11' in daemon.request("GET", "/metrics").body

    daemon.kill()
    receiver.status = 200
    ring(daemon.start(), "f")
    wait_for(lambda: "f" in labels(receiver), "the backlog")
    assert labels(receiver) == ["door", *"abcdef"]
    assert [each.message["type"] for each in receiver.accepted()
            if each.message["data"]["id"] == door["id"]] == ["external.started", "external.ended"]

    wait_for(lambda: daemon.get("webhooks")["webhooks"][0]["backlog"] == 0, "the last message")
    daemon.stop()
    sent = len(receiver.tries)
    ring(daemon.start(), "g")
    wait_for(lambda: "g" in labels(receiver), "a new message")
    assert receiver.tries[sent].message["data"]["label"] == "g"


def test_a_bad_endpoint_is_explained_and_delays_no_other(start_daemon, receiver):
    with Receiver(Receiver.HANG) as stuck, Receiver(307) as moved:
        daemon = start_daemon(webhook("stuck", stuck, "timeout = 5m")
                              + webhook("slow", stuck, "timeout = 200ms")
                              + webhook("moved", moved) + webhook("good", receiver))
        ring(daemon, *"abc")
        wait_for(lambda: labels(receiver) == list("abc"), "the good endpoint")

        def problem(id):
            return daemon.get(f"webhooks/{id}/deliveries")["deliveries"][-1]["problem"]

        assert "Timeout" in wait_for(lambda: problem("slow"))
        assert "redirects are not followed" in wait_for(lambda: problem("moved"))
        assert {delivery.path for delivery in moved.tries} == {"/hook"}
        daemon.stop()


def test_the_backlog_is_bounded_and_the_test_button_retries_at_once(start_daemon, receiver):
    receiver.status = 500
    daemon = start_daemon(webhook("alarm", receiver, "max_backlog = 5"))
    ring(daemon, *"abcdef")
    status = daemon.get("webhooks")["webhooks"][0]
    assert (status["backlog"], status["dropped"]) == (5, 7)
    receiver.status = 200
    test = daemon.call("POST", "webhooks/alarm/test")
    assert receiver.wait_for("webhook.test").headers["webhook-id"] == test["id"]
    assert labels(receiver) == ["e", "f"]


def test_https_checks_the_certificate(start_daemon, tmp_path):
    make_certificate(tmp_path)
    with Receiver(tls=server_context(tmp_path)) as receiver:
        daemon = start_daemon(webhook("alarm", receiver))
        ring(daemon, "a")
        assert "certificate" in wait_for(lambda: daemon.get("webhooks")["webhooks"][0]["problem"])
        daemon.write_config(webhook("alarm", receiver, f"ca_file = {tmp_path}/cert.pem"))
        assert daemon.reload()
        wait_for(lambda: labels(receiver) == ["a"], "the message")


def state_of(daemon, id="alarm"):
    return next(each for each in daemon.get("webhooks")["webhooks"] if each["id"] == id)


def test_a_refused_message_is_set_aside_and_can_be_sent_again(start_daemon):
    with contextlib.ExitStack() as stack:
        receivers = {f"r{code}": stack.enter_context(Receiver()) for code in (400, 413, 422, 401)}
        for id, receiver in receivers.items():
            receiver.refuses, receiver.refusal = '"bad"', int(id[1:])
        daemon = start_daemon("".join(webhook(id, receiver, "events = external")
                                      for id, receiver in receivers.items()))
        daemon.call("POST", "events", {"label": "bad", "duration": 3600})
        later = [str(number) for number in range(60)]  # more messages than the log of them holds
        ring(daemon, *later)

        for id in "r400", "r413", "r422":
            wait_for(lambda: labels(receivers[id]) == later, "the later messages")
            assert len(receivers[id].tries) - len(receivers[id].accepted()) == 3
        assert labels(receivers["r401"]) == [] and state_of(daemon, "r401")["set_aside"] == 0
        assert daemon.count_in_log("external.started message msg_.* set aside") == 3
        assert b'dvrd_webhook_set_aside{webhook="r400"} 1' in daemon.request("GET", "/metrics").body

        daemon.stop()
        oldest = daemon.start().get("webhooks/r400/deliveries")["deliveries"][-1]
        assert (oldest["state"], oldest["status"]) == ("set_aside", 400)
        receivers["r400"].refuses = None
        assert daemon.call("POST", "webhooks/r400/retry")["set_aside"] == 0
        wait_for(lambda: labels(receivers["r400"]) == [*later, "bad"], "the refused message")


def test_gone_disables_and_retry_after_is_heeded(start_daemon):
    with Receiver(410) as gone, Receiver(429) as busy, Receiver(503) as closed, \
            Receiver(500) as broken:
        busy.retry_after = "120"
        closed.retry_after = email.utils.formatdate(time.time() + 600, usegmt=True)
        sections = (webhook("alarm", gone) + webhook("busy", busy) + webhook("closed", closed)
                    + webhook("broken", broken))
        daemon = start_daemon(sections)
        ring(daemon, "a")
        wait_for(lambda: state_of(daemon)["disabled"], "the webhook to be disabled")
        ring(daemon, "b")
        wait_for(lambda: len(broken.tries) >= 3, "ordinary retries")
        assert [len(each.tries) for each in (gone, busy, closed)] == [1, 1, 1]
        assert (state_of(daemon)["backlog"], state_of(daemon, "busy")["disabled"]) == (4, False)
        assert "webhook alarm is disabled" in daemon.log()
        assert b'dvrd_webhook_disabled{webhook="alarm"} 1' in daemon.request("GET", "/metrics").body

        gone.status, busy.retry_after = 204, "1"
        assert daemon.reload()
        wait_for(lambda: labels(gone) == ["a", "b"], "the messages that waited")
        wait_for(lambda: len(busy.tries) >= 3, "the shorter wait to end")
