"""Prometheus's checker. Installing its package would start a server, so it is only unpacked."""

import shutil
import subprocess
import tempfile

from harness.daemon import BUILD


def promtool():
    """The program's path."""
    unpacked = BUILD / "promtool"
    if found := shutil.which("promtool") or shutil.which(unpacked):
        return found
    with tempfile.TemporaryDirectory(dir=BUILD) as folder:
        # Debian 13 has it in a package of its own.
        subprocess.run("{ apt-get -q download promtool || apt-get -q download prometheus; } && "
                       "dpkg-deb --fsys-tarfile prom*.deb | tar -x ./usr/bin/promtool",
                       shell=True, cwd=folder, check=True)
        return shutil.move(f"{folder}/usr/bin/promtool", unpacked)
