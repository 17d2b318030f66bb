"""Live view for other people's players."""

import re

from harness.cameras import RtspCamera, make_clip, stream
from harness.media import assert_plays
from harness.wait import wait_for


def test_hls_keeps_its_target_when_a_camera_spaces_its_keyframes_out(start_daemon, tmp_path):
    # Made at five times the rate, so that its keyframes come five seconds apart.
    sparse = make_clip(tmp_path / "sparse", "testsrc2=size=160x120:rate=50", seconds=1, rate=50)
    clips = stream(make_clip(tmp_path / "dense", seconds=3), sparse | {"rate": 10})
    with RtspCamera(tmp_path, {"main": clips}) as camera:
        daemon = start_daemon(f"[channel gate]\nsource = {camera.url('main')}\n")
        targets = set()

        def playlist():
            text = daemon.request("GET", "channels/gate/live.m3u8").body.decode()
            targets.update(map(int, re.findall(r"TARGETDURATION:(\d+)", text)))
            durations = list(map(float, re.findall(r"#EXTINF:([\d.]+)", text)))
            assert all(round(duration) <= min(targets) for duration in durations), text
            return sum(durations) >= 8 and text

        text = wait_for(playlist, "a whole round of the camera's clips")
        assert len(targets) == 1
        *_, last_run = text.split("#EXT-X-DISCONTINUITY\n")
        joined = tmp_path / "joined.mp4"
        joined.write_bytes(b"".join(daemon.request("GET", f"channels/gate/{file}").body
                                    for file in re.findall(r'live/[^"\n]+', last_run)))
        assert assert_plays(joined) >= 50
