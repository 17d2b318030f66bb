"""GStreamer's RTSP server, playing clips as a live camera would. harness.cameras runs this."""

import itertools
import json
import pathlib
import sys
import threading
import time

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtsp", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtsp, GstRtspServer  # noqa: E402

VIDEO = ("appsrc name=source is-live=true format=time "
         "caps=video/x-{0},stream-format=byte-stream,alignment=au ! rtp{0}pay name=pay0 pt=96")
SOUND = (" audiotestsrc is-live=true freq=440 samplesperbuffer=320 ! "
         "audio/x-raw,rate=8000,channels=1 ! mulawenc ! rtppcmupay name=pay1")


def play(source, clips):
    """Pushes the clips round and round, in real time, until the client has gone."""
    began, sent, shift = time.monotonic(), 0, 0
    for clip in itertools.cycle(clips):
        shift += clip["jump"]
        origin = sent / clip["rate"] + shift
        with open(clip["path"], "rb") as file:
            for number, size in clip["packets"]:
                time.sleep(max(began + sent / clip["rate"] - time.monotonic(), 0))
                buffer = Gst.Buffer.new_wrapped(file.read(size))
                buffer.pts = round((origin + number / clip["rate"]) * Gst.SECOND)
                buffer.offset = shift
                if source.emit("push-buffer", buffer) != Gst.FlowReturn.OK:
                    return
                sent += 1


def hide_jump(pad, info):
    """Only RTP sees the jump. The server would hold each packet back until its time came."""
    outlet = pad.get_parent().get_static_pad("src")
    outlet.set_offset(-info.get_buffer().offset * Gst.SECOND)
    return Gst.PadProbeReturn.OK


def on_media(_factory, media, clips):
    media.get_element().get_by_name("pay0").get_static_pad("sink").add_probe(
        Gst.PadProbeType.BUFFER, hide_jump)
    source = media.get_element().get_by_name("source")
    player = threading.Thread(target=play, args=(source, clips), daemon=True)
    source.connect("need-data", lambda *_: player.ident or player.start())


def demand_password(server, user, password):
    token = GstRtspServer.RTSPToken()
    token.set_string("media.factory.role", "viewer")
    auth = GstRtspServer.RTSPAuth()
    auth.set_supported_methods(GstRtsp.RTSPAuthMethod.DIGEST)
    auth.add_digest(user, password, token)
    server.set_auth(auth)


def main(config):
    Gst.init()
    server = GstRtspServer.RTSPServer(address="127.0.0.1", service=str(config["port"]))
    if config["password"]:
        demand_password(server, config["user"], config["password"])
    for path, stream in config["streams"].items():
        factory = GstRtspServer.RTSPMediaFactory()
        sound = SOUND if stream["sound"] else ""
        factory.set_launch(f"( {VIDEO.format(stream['clips'][0]['codec'])}{sound} )")
        factory.add_role_from_structure(Gst.Structure.new_from_string(
            "viewer, media.factory.access=true, media.factory.construct=true"))
        factory.connect("media-configure", on_media, stream["clips"])
        server.get_mount_points().add_factory(f"/{path}", factory)
    if not server.attach():
        sys.exit("cannot listen")
    print("ready", flush=True)
    GLib.MainLoop().run()


if __name__ == "__main__":
    main(json.loads(pathlib.Path(sys.argv[1]).read_text()))
