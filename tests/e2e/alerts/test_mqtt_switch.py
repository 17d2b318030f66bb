"""The MQTT switch pauses a channel, and forgets nothing."""

from harness import channels
from harness.broker import Broker
from harness.wait import wait_for

ALWAYS = [{"days": ["mon", "tue", "wed", "thu", "fri", "sat", "sun"],
           "start": "00:00", "end": "00:00", "record": "continuous"}]


def test_the_mode_and_the_schedule_outlast_a_pause(start_daemon, small_video, tmp_path):
    with Broker(tmp_path) as broker:
        daemon = start_daemon(f"[mqtt]\nhost = 127.0.0.1\nport = {broker.port}\nid = shop\n"
                              + channels.files(small_video, "gate"))

        def state():
            gate = daemon.channel("gate")
            return gate["paused"], gate["record"], gate["mode"]

        def switch(command, expected):
            def has_obeyed():
                broker.publish("dvrd/shop/gate/recording/set", command)
                return state() == expected
            wait_for(has_obeyed, f"{command} to give {expected}")

        def restart():
            daemon.stop()
            daemon.start()

        daemon.patch("channels/gate", {"record": "motion", "schedule": ALWAYS})
        switch("OFF", (True, "off", "off"))
        restart()
        assert state() == (True, "off", "off")
        switch("ON", (False, "motion", "continuous"))

        switch("OFF", (True, "off", "off"))
        daemon.patch("channels/gate", {"record": "off", "schedule": []})
        restart()
        assert state() == (False, "off", "off")
        switch("ON", (False, "motion", "motion"))
