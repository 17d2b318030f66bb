"""A config file on a stalled disk holds up nothing but its own reload. A FIFO plays that file."""

import os
import signal

from harness.wait import wait_for


def stall_reload(daemon):
    """Returns the FIFO's writing end, once the daemon has opened the other."""
    daemon.config.unlink()
    os.mkfifo(daemon.config)
    daemon.process.send_signal(signal.SIGHUP)
    return open(daemon.config, "w")


def webhooks(daemon):
    return [webhook["id"] for webhook in daemon.get("webhooks")["webhooks"]]


def sections(*names):
    return "".join(f"[webhook {name}]\nurl = http://127.0.0.1:1/\n" for name in names)


def test_the_api_answers_meanwhile_and_the_newest_file_is_applied_last(start_daemon):
    daemon = start_daemon(sections("a", "b", "c"))
    text = daemon.config.read_text()
    with stall_reload(daemon) as fifo:
        daemon.config.unlink()
        daemon.write_config(sections("c", "new", "a"))
        daemon.process.send_signal(signal.SIGHUP)
        assert webhooks(daemon) == ["a", "b", "c"]
        fifo.write(text + sections("older"))
    wait_for(lambda: daemon.count_in_log("reloaded") == 2, "both reloads")
    assert webhooks(daemon) == ["c", "new", "a"]


def test_the_daemon_stops_while_the_file_is_being_read(start_daemon):
    daemon = start_daemon()
    with stall_reload(daemon):
        daemon.stop()
    assert "is still being read" in daemon.log()
