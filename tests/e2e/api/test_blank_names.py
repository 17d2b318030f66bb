"""A camera's name has to show something."""

from harness import channels


def test_a_name_of_only_invisible_characters_is_refused(start_daemon, small_video):
    daemon = start_daemon(channels.files(small_video, "gate"))
    for name in ("  ", "\u00a0", "\u200b\u200b", "\u3000 \ufeff\u2060"):
        reply = daemon.request("PATCH", "channels/gate", {"name": name})
        assert 400 <= reply.status < 500 and "more than spaces" in reply.json()["detail"]
    for name in ("\u00a0門", "é\u200b"):
        daemon.patch("channels/gate", {"name": name})
        assert daemon.channel("gate")["name"] == name
