"""Object stores that are slow, dead, or only unlike the simplest."""

import contextlib
import http.client
import http.server
import shutil
import threading
import urllib.parse

import pytest

from harness import streams
from harness.archiving import SHORT, camera, local, stop_recording
from harness.media import assert_plays
from harness.object_store import BUCKET, S3rver
from harness.wait import PATIENCE, wait_for


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        front = self.server
        body = self.rfile.read(int(self.headers["Content-Length"] or 0))
        if not front.meddle(self):
            self.answer(*self.forward(body))

    do_PUT = do_DELETE = do_GET

    def forward(self, body):
        store = http.client.HTTPConnection("127.0.0.1", self.server.target)
        with contextlib.closing(store):
            store.request(self.command, self.path, body, dict(self.headers))
            reply = store.getresponse()
            return reply.status, reply.read()

    def answer(self, status, body=b"", missing=0, **headers):
        self.send_response(status)
        for name, value in {"content_length": len(body) + missing, **headers}.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(body)
        return True

    def log_message(self, *args):
        pass


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    with S3rver(tmp_path_factory.mktemp("store")) as server:
        yield server


@pytest.fixture
def front(store):
    """Passes requests on to the store, unless `meddle` has dealt with them."""
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.target, server.meddle = store.port, lambda request: False
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield server
        server.shutdown()


def archive_some_footage(start_daemon, section, video):
    """Returns a daemon and a span that only the archive has."""
    daemon = start_daemon(section + camera(video, "max_age = 1s\n"), server=SHORT)
    daemon.wait_for_footage("gate", 2)
    spans = stop_recording(daemon)
    wait_for(lambda: not local(daemon), "the local copies to expire")
    return daemon, spans[0]


def recover(daemon, sections):
    """As a new recorder would."""
    daemon.stop()
    shutil.rmtree(daemon.state_dir)
    daemon.write_config(sections)
    daemon.token = daemon.add_token("test", "admin")
    done = daemon.command("fsck", "--repair")
    assert done.returncode == 0, done.stdout + done.stderr
    return daemon.start()


@pytest.mark.slow
def test_reads_are_retried_and_a_dead_store_holds_up_no_local_footage(start_daemon, store, front,
                                                                      small_video):
    section = store.section("reads", front.server_port)
    daemon, (start, end) = archive_some_footage(start_daemon, section, small_video)
    clip = daemon.save_clip("gate", start, end).read_bytes()
    daemon.write_config(section + camera(small_video, "record = off\n")
                        + f"[channel yard]\nsource = file:{small_video}\nmotion = off\n")
    assert daemon.reload()

    mishaps = [(503, b"<Code>SlowDown</Code>"), (500, b"<Code>InternalError</Code>"),
               (206, b"cut short", 1000)]
    front.meddle = lambda request: (request.headers["Range"] and mishaps
                                    and request.answer(*mishaps.pop()))
    assert daemon.save_clip("gate", start, end).read_bytes() == clip and not mishaps

    waiting, revived = [], threading.Event()

    def hang(request):
        if request.headers["Range"]:
            waiting.append(request)
            revived.wait(PATIENCE)

    yard = daemon.wait_for_footage("yard", 1)
    front.meddle = hang
    with contextlib.ExitStack() as stack:
        target = f"channels/gate/clip.mp4?start={start:.3f}&end={end:.3f}"
        downloads = [stack.enter_context(streams.open_body(daemon, target)) for _ in range(6)]
        wait_for(lambda: len(waiting) >= 4, "the downloads to wait for the store")
        assert daemon.save_clip("yard", *yard).stat().st_size
        assert daemon.request("GET", "channels/yard/snapshot.jpg", at=yard[0] + 0.5).status == 200
        revived.set()
        assert all(download.read() == clip for download in downloads)

    tries = []
    front.meddle = lambda request: request.headers["Range"] and (tries.append(request)
                                                                 or request.answer(503))
    for path in f"channels/gate/snapshot.jpg?at={start + 0.5}", target:
        refusal = daemon.request("GET", path)
        assert refusal.status == 503 and "answered a GET with 503" in refusal.json()["detail"]
    assert len(tries) == 6
    front.meddle = lambda request: False
    wait_for(lambda: daemon.request("GET", target).body == clip, "the store to be tried again")


def test_empty_pages_are_followed_and_kept_versions_are_warned_of(start_daemon, store, front,
                                                                  small_video):
    sections = store.section("pages", front.server_port) + "{}" + camera(small_video)
    daemon, span = archive_some_footage(start_daemon, store.section("pages", front.server_port),
                                        small_video)
    tokens = {None: "1/a+b=", "1/a+b=": "2&amp;c"}

    def add_pages(request):
        """Two empty pages, and then the store's own, of three objects each."""
        query = dict(urllib.parse.parse_qsl(urllib.parse.urlsplit(request.path).query))
        token = query.get("continuation-token")
        if "list-type" in query and token in tokens:
            return request.answer(200, (
                "<ListBucketResult><IsTruncated>true</IsTruncated><NextContinuationToken>"
                f"{tokens[token]}</NextContinuationToken></ListBucketResult>").encode())
        if token == "2&c":
            request.path = f"/{BUCKET}?list-type=2&prefix=pages%2F"
        if token:
            request.path += "&max-keys=3"
        return False

    front.meddle = add_pages
    assert recover(daemon, sections.format("") + "record = off\n").recordings("gate")[0] == span

    front.meddle = lambda request: (request.command == "DELETE"
                                    and request.answer(204, x_amz_delete_marker="true"))
    daemon.write_config(sections.format("max_age = 1s\n") + "record = off\n")
    assert daemon.reload()
    wait_for(lambda: "NoncurrentVersionExpiration" in daemon.log(), "the warning")


def test_the_endpoint_may_have_the_buckets_name(start_daemon, store, small_video):
    def section(prefix, endpoint):
        return store.section(prefix).replace(f"http://127.0.0.1:{store.port}", endpoint)

    in_host = f"http://{BUCKET}.s3.localhost:{store.port}"
    in_path = f"http://127.0.0.1:{store.port}/{BUCKET}/"
    idle = camera(small_video, "record = off\n")
    daemon, span = archive_some_footage(start_daemon, section(f"{BUCKET}/shop", in_host),
                                        small_video)
    assert store.segments(f"{BUCKET}/shop")

    # The last is where version 0.1 put the prefix "shop", given such an endpoint.
    for sections in section(f"{BUCKET}/shop", in_path), section("shop", in_host):
        assert recover(daemon, sections + idle).recordings("gate")[0] == span
        assert assert_plays(daemon.save_clip("gate", *span))
