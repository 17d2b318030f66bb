"""How closely uploads keep to the archive's `bandwidth`."""

import pathlib
import tempfile
import time

from harness.archiving import SHORT, camera
from harness.daemon import RELEASE, Daemon
from harness.media import make_video
from harness.object_store import Link, chosen_store

CAP, SECONDS = 100 << 10, 20

with tempfile.TemporaryDirectory() as name, chosen_store(pathlib.Path(name)) as store:
    noise = make_video(pathlib.Path(name, "noise.mkv"),
                       "testsrc2=size=320x240,noise=alls=60:allf=t")
    link = Link(store)
    sections = store.section("capped", link.port) + f"bandwidth = {CAP}\n" + camera(noise)
    daemon = Daemon(pathlib.Path(name, "daemon"), sections, SHORT, program=RELEASE).start()
    try:
        daemon.wait_for_footage("gate", 3)
        before = link.bytes_sent
        time.sleep(SECONDS)
        print(f"uploads used {(link.bytes_sent - before) / SECONDS / CAP:.0%} of the cap")
    finally:
        daemon.stop()
        link.close()
