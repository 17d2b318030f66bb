import contextlib

import pytest

from harness.daemon import Daemon
from harness.media import make_video


@pytest.fixture
def start_daemon(tmp_path):
    """Starts daemons (see harness.daemon.Daemon), and checks that each stops cleanly."""
    daemons = []

    def start(sections="", **options):
        daemon = Daemon(tmp_path / f"daemon{len(daemons)}", sections, **options)
        daemons.append(daemon)
        cleanup.callback(daemon.stop)
        cleanup.callback(lambda: print(daemon.log()[-4000:]))
        return daemon.start()

    with contextlib.ExitStack() as cleanup:
        yield start


@pytest.fixture(scope="session")
def small_video(tmp_path_factory):
    """Four seconds of a small moving picture with a tone: the cheapest camera there is."""
    return make_video(tmp_path_factory.mktemp("video") / "small.mkv", sound="sine=440")
