"""Changes of the config that bear on how long footage is kept."""

from harness.channels import files
from harness.wait import wait_for


def changes(daemon):
    entries = daemon.get("audit")["entries"]
    return [entry["detail"] for entry in reversed(entries) if entry["action"] == "retention.change"]


def test_every_change_is_audited_also_across_a_restart(start_daemon, small_video):
    def config(volume, channel):
        return f"[storage main]\npath = video\n{volume}\n{files(small_video, 'gate')}{channel}\n"

    daemon = start_daemon(config("max_age = 7d", ""))
    daemon.write_config(config("max_age = 1M\nmin_free = 1.5G", "max_size = 20G"))
    assert daemon.reload() and daemon.reload()
    daemon.stop()
    daemon.write_config(config("max_age = 30d\nmin_free = 1.5G", "event_max_age = 90m"))
    daemon.start()
    wait_for(lambda: len(changes(daemon)) >= 3)
    assert changes(daemon) == [
        "[storage main] max_age: 7d to 30d, min_free: unset to 1536M",
        "[channel gate] max_size: unset to 20G",
        "[channel gate] event_max_age: unset to 90m, max_size: 20G to unset"]


def test_a_removed_camera_keeps_its_age_and_can_be_held(start_daemon, small_video):
    rest = "[storage main]\npath = video\nmax_age = 1s\n" + files(small_video, "witness")
    daemon = start_daemon(rest + files(small_video, "till") + "max_age = 30d\n")
    start, end = daemon.wait_for_footage("till", 1)
    daemon.write_config(rest)
    assert daemon.reload()
    daemon.stop()
    daemon.start()

    # Once later footage has gone by the volume's age, retention has had its chance.
    end = daemon.recordings("till")[-1][1]
    wait_for(lambda: any(first > end + 1 for first, _ in daemon.recordings("witness")[:1]))
    assert daemon.recordings("till")[0][0] == start
    assert changes(daemon) == ["[channel till] was removed; its limits still apply to its footage"]

    hold = {"channel": "till", "start": start, "end": end}
    assert daemon.request("POST", "holds", hold).status == 201
    assert daemon.request("POST", "holds", hold | {"channel": "never"}).status == 404


def test_footage_that_goes_before_its_age_is_a_warning_until_that_is_mended(start_daemon,
                                                                            small_video):
    def config(max_size):
        return (f"[storage main]\npath = video\nmax_age = 30d\nmax_size = {max_size}\n"
                + files(small_video, "gate"))

    daemon = start_daemon(config("64K"))
    wait_for(lambda: daemon.get("system")["volumes"][0]["warning"])
    event = wait_for(lambda: next((each for each in daemon.events(type="storage_fault")
                                   if each["warning"]), None))
    assert "instead of 30 days, because the volume has reached its max_size" in event["cause"]
    assert event["summary"] == "Footage is being deleted before its age. Recording continues."
    assert b'dvrd_volume_warning{volume="main"} 1' in daemon.request("GET", "/metrics").body
    assert daemon.request("GET", "/healthz").status == 200

    daemon.write_config(config("1G"))
    assert daemon.reload()
    wait_for(lambda: not daemon.get("system")["faults"])
