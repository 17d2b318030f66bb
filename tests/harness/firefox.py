"""Headless Firefox, driven over WebDriver BiDi, since Debian has no geckodriver."""

import contextlib
import itertools
import json
import os
import subprocess

import websocket

from harness.browser import READ_NUMBER, owner_session
from harness.daemon import free_port
from harness.wait import PATIENCE, is_listening, wait_for


class Firefox:
    def __init__(self, port, daemon):
        self.socket = websocket.create_connection(f"ws://127.0.0.1:{port}/session", PATIENCE,
                                                  suppress_origin=True)
        self.ids, self.errors = itertools.count(), []
        self.call("session.new", capabilities={})
        self.context = self.call("browsingContext.getTree")["contexts"][0]["context"]
        self.call("session.subscribe", events=["log.entryAdded"], contexts=[self.context])
        self.call("storage.setCookie", cookie={
            "name": "dvrd_session", "domain": "127.0.0.1",
            "value": {"type": "string", "value": owner_session(daemon)}})
        self.call("browsingContext.navigate", context=self.context, url=daemon.url, wait="complete")

    def call(self, method, **params):
        number = next(self.ids)
        self.socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self.socket.recv())).get("id") != number:
            if message["params"]["level"] == "error":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def run(self, expression):
        return self.call("script.evaluate", expression=expression, awaitPromise=True,
                         target={"context": self.context})["result"].get("value")

    def go(self, page):
        self.run(f"location.hash = '#/{page}'")
        wait_for(lambda: self.run(f"!!document.querySelector('.{page.split('?')[0]}-page')"), page)

    def number(self, channel):
        return self.run(f"({READ_NUMBER})('{channel}')")


@contextlib.contextmanager
def firefox(folder, daemon):
    """Logged in to that daemon's dashboard."""
    port = free_port()
    command = ["firefox-esr", "--headless", "--no-remote", "--profile", folder,
               "--remote-debugging-port", str(port), "about:blank"]
    with subprocess.Popen(command, env=os.environ | {"HOME": str(folder)}) as process:
        try:
            wait_for(lambda: is_listening(port), "Firefox")
            yield Firefox(port, daemon)
        finally:
            process.terminate()
