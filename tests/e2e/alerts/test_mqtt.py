"""MQTT and Home Assistant discovery, with a real Mosquitto."""

import subprocess

from harness import channels
from harness.broker import Broker
from harness.certificate import make_certificate
from harness.media import stream
from harness.wait import wait_for


def mqtt(broker, more=""):
    return f"{broker.section()}{more}\n"


def test_what_is_discovered_works(start_daemon, small_video, tmp_path):
    with Broker(tmp_path) as broker:
        daemon = start_daemon(mqtt(broker) + channels.simulated("yard")
                              + channels.files(small_video, "gate"))
        signal = broker.discovered("binary_sensor/dvrd_shop_yard/signal")
        broker.wait_for(signal["availability_topic"], "online")
        broker.wait_for(signal["state_topic"], "ON")
        daemon.simulate("yard", signal=False)
        broker.wait_for(signal["state_topic"], "OFF")

        for sensor, state in (("motion", "ON"), ("tamper", "OFF")):
            config = broker.discovered(f"binary_sensor/dvrd_shop_gate/{sensor}")
            assert config["device_class"] == sensor
            broker.wait_for(config["state_topic"], state)
        picture = tmp_path / "snapshot.jpg"
        camera = broker.discovered("camera/dvrd_shop_gate/snapshot")
        picture.write_bytes(broker.wait_for(camera["topic"]))
        assert stream(picture)["width"] == 160

        switch = broker.discovered("switch/dvrd_shop_gate/recording")
        daemon.patch("channels/gate", {"record": "motion", "name": 'Gate "1"'})
        for command, mode in (("OFF", "off"), ("ON", "motion")):
            broker.publish(switch["command_topic"], command)
            broker.wait_for(switch["state_topic"], command)
            assert daemon.channel("gate")["record"] == mode
        wait_for(lambda: daemon.get("audit")["entries"][0]["actor"] == "mqtt", "the audit entry")
        assert broker.discovered("switch/dvrd_shop_gate/recording")["device"]["name"] == 'Gate "1"'

        daemon.write_config(mqtt(broker) + channels.files(small_video, "gate"))
        assert daemon.reload()
        broker.wait_for("homeassistant/binary_sensor/dvrd_shop_yard/signal/config", "")
        daemon.kill()
        broker.wait_for("dvrd/shop/status", "offline")


def test_a_broker_that_comes_late_or_restarts_is_told_everything(start_daemon, small_video,
                                                                 tmp_path):
    broker = Broker(tmp_path)
    daemon = start_daemon(mqtt(broker) + channels.files(small_video, "gate"))
    wait_for(lambda: "MQTT broker 127.0.0.1" in daemon.log(), "the failure to be logged")
    daemon.wait_for_footage("gate", 0.5)
    with broker:
        broker.wait_for("dvrd/shop/gate/signal", "ON")
    with broker:
        broker.wait_for("dvrd/shop/gate/signal", "ON")
        broker.discovered("switch/dvrd_shop_gate/recording")
        broker.wait_for("dvrd/shop/gate/snapshot")
        daemon.stop()
        broker.wait_for("dvrd/shop/status", "offline")


def test_tls_and_password(start_daemon, tmp_path):
    make_certificate(tmp_path)
    subprocess.run(["mosquitto_passwd", "-b", "-c", tmp_path / "users", "dvrd", "p#ss;word"],
                   check=True)
    guard = (f"certfile {tmp_path}/cert.pem\nkeyfile {tmp_path}/key.pem\n"
             f"password_file {tmp_path}/users")
    trust = f"ca_file = {tmp_path}/cert.pem\n"

    def config(password, more):
        return mqtt(broker, f"tls = yes\nusername = dvrd\npassword = {password}\n{more}")

    with Broker(tmp_path, guard) as broker:
        daemon = start_daemon(config("p#ss;word", ""))
        wait_for(lambda: "certificate" in daemon.log(), "an unknown certificate to be refused")
        daemon.write_config(config("wrong-password", trust))
        assert daemon.reload()
        wait_for(lambda: "not authorised" in daemon.log(), "a wrong password to be named")
        assert not broker.topics()
        daemon.write_config(config("p#ss;word", trust))
        assert daemon.reload()
        broker.wait_for("dvrd/shop/status", "online")
    assert "p#ss" not in daemon.log() and "wrong-password" not in daemon.log()
