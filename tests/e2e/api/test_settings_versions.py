"""ETag and If-Match, which keep one client from undoing another's change to a channel."""

AREA = {"name": "Till", "points": [[0.1, 0.1], [0.5, 0.1], [1 / 3, 0.5]]}


def test_a_change_to_settings_that_have_changed_since_is_refused(start_daemon, small_video):
    config = f"[channel door]\nsource = file:{small_video}\nframe_rate = 2\n"
    daemon = start_daemon(config)

    def read_tag():
        return daemon.request("GET", "channels/door").headers["ETag"]

    def change(tag, **settings):
        return daemon.request("PATCH", "channels/door", settings, {"If-Match": tag})

    first = read_tag()
    daemon.wait_for_footage("door", 1)  # the status moves on, and the settings do not
    second = change(first, privacy_masks=[AREA]).headers["ETag"]
    assert first != second == read_tag()
    assert second == f'"{daemon.get("channels")["channels"][0]["settings_version"]}"'

    assert change(first, privacy_masks=[]).status == 412
    assert change(second, name="  ").status == 400
    assert len(daemon.channel("door")["privacy_masks"]) == 1

    daemon.stop()
    daemon.start()
    assert change(f"{first}, W/{second}", quality=40).status == 200
    assert change("*", quality=41).status == 200

    before_reload = read_tag()
    daemon.write_config(config + "tamper = no\n")
    assert daemon.reload()
    assert change(before_reload, quality=42).status == 412
    assert daemon.patch("channels/door", {"quality": 43})["quality"] == 43
