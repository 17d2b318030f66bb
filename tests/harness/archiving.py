"""What the tests of the archive share."""

from harness.channels import files
from harness.wait import wait_for

SHORT = "segment_duration = 1s"


def camera(video, keys=""):
    return files(video, "gate") + "motion = off\ntamper = no\n" + keys


def local(daemon):
    root = daemon.state_dir / "video"
    return {str(path.relative_to(root)) for path in root.glob("*/*/*.mp4")}


def status(daemon):
    return daemon.get("system")["archive"]


def stop_recording(daemon):
    """Returns the spans, once everything that should be has been uploaded."""
    daemon.patch("channels/gate", {"record": "off"})
    daemon.stop()
    daemon.start()
    wait_for(lambda: status(daemon)["used"] and not status(daemon)["pending_segments"], "uploads")
    return daemon.recordings("gate")
