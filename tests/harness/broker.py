"""A real Mosquitto on loopback, and its own clients to listen and talk to it."""

import getpass
import json
import subprocess

from harness.daemon import free_port
from harness.wait import is_listening, wait_for


class Broker:
    """Has an open port for the test's clients, and one for dvrd that `guard` lines may secure."""

    def __init__(self, folder, guard="allow_anonymous true"):
        self.port, self.open_port = free_port(), free_port()
        self.config, self.heard = folder / "mosquitto.conf", folder / "heard"
        self.config.write_text(
            f"per_listener_settings true\nuser {getpass.getuser()}\n"
            f"listener {self.open_port} 127.0.0.1\nallow_anonymous true\n"
            f"listener {self.port} 127.0.0.1\n{guard}\n")

    def section(self, id="shop"):
        return f"[mqtt]\nhost = 127.0.0.1\nport = {self.port}\nid = {id}\n"

    def client(self, name, *args):
        return [f"mosquitto_{name}", "-h", "127.0.0.1", "-p", str(self.open_port), *args]

    def __enter__(self):
        self.server = subprocess.Popen(["/usr/sbin/mosquitto", "-c", self.config])
        wait_for(lambda: is_listening(self.open_port), "Mosquitto")
        with open(self.heard, "w") as heard:
            self.listener = subprocess.Popen(self.client("sub", "-t", "#", "-F", "%t %x"),
                                             stdout=heard)
        return self

    def __exit__(self, *failure):
        for process in (self.listener, self.server):
            process.kill()
            process.wait()

    def topics(self):
        """The last payload of each topic."""
        lines = self.heard.read_text().split("\n")[:-1]
        return {topic: bytes.fromhex(text) for topic, text in (line.split(" ") for line in lines)}

    def wait_for(self, topic, payload=None):
        """Waits for that payload, or else for any, and returns it."""
        wait_for(lambda: self.topics().get(topic) == payload.encode() if payload is not None
                 else self.topics().get(topic), f"{topic} to be {payload!r}")
        return self.topics()[topic]

    def discovered(self, topic):
        return json.loads(self.wait_for(f"homeassistant/{topic}/config"))

    def publish(self, topic, payload, *args):
        subprocess.run(self.client("pub", "-t", topic, "-m", payload, *args), check=True)
