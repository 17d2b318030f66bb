"""Live view for other people's players."""

import re

import pytest

from harness import media, streams
from harness.cameras import RtspCamera, make_clip, stream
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
        assert media.assert_plays(joined) >= 50


@pytest.mark.parametrize("codec, name", [("h264", "h264"), ("h265", "hevc")])
def test_mpegts_carries_a_cameras_picture_and_sound(start_daemon, tmp_path, codec, name):
    clip = make_clip(tmp_path / "clip", codec=codec, b_frames=2)
    with RtspCamera(tmp_path, {"main": stream(clip, sound=True)}) as camera:
        daemon = start_daemon(f"[channel gate]\nsource = {camera.url('main')}\naudio = on\n")
        wait_for(lambda: daemon.channel("gate")["sound"], "sound")
        saved = tmp_path / "live.ts"

        def save():
            """On a starved machine the sound comes late, which ends the first stream."""
            with streams.open_body(daemon, "channels/gate/live.ts") as live:
                return saved.write_bytes(live.read(400 * 188)) == 400 * 188

        wait_for(save, "400 packets")
    assert set(saved.read_bytes()[::188]) == {0x47}
    assert media.stream(saved)["codec_name"] == name
    assert media.stream(saved, "audio")["codec_name"] == "aac"
    sums = media.ffmpeg("-i", saved, "-an", "-frames:v", 5, "-xerror", "-f", "framemd5", "-")
    assert len({line.split()[-1] for line in sums.splitlines() if line[:1] != b"#"}) == 5
