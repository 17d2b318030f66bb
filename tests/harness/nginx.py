"""A real nginx that serves the daemon under /dvr/."""

import contextlib
import re
import subprocess

from harness.daemon import ROOT
from harness.wait import is_listening, wait_for


def documented_location(upstream, bare):
    manual = (ROOT / "docs/https.md").read_text()
    location = re.search(r"^location /dvr/ \{.*?^\}", manual, re.M | re.S)[0]
    if bare:
        location = re.sub(r"proxy_set_header (Host|X-).*", "", location)
    return location.replace("http://127.0.0.1:8080/", upstream if bare else f"{upstream}/")


@contextlib.contextmanager
def nginx(folder, port, upstream, bare=False):
    """Configured as the manual says; or, if bare, passing the path on whole and telling nothing."""
    folder.mkdir()
    temporary = "".join(f"{kind}_temp_path {folder}/{kind};\n"
                        for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}}\n"
        f"http {{ access_log off; {temporary}\n"
        f"server {{ listen 127.0.0.1:{port};\n{documented_location(upstream, bare)} }} }}")
    command = ["/usr/sbin/nginx", "-e", "stderr", "-c", folder / "nginx.conf"]
    with subprocess.Popen(command) as server:
        try:
            wait_for(lambda: is_listening(port), "nginx")
            yield
        finally:
            server.kill()
