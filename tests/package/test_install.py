"""docs/install.md, followed on a bare Debian 12; and the package's scripts under real systemd."""

import re
import shutil
import subprocess
import urllib.request

import pytest

from harness import media
from harness.daemon import BUILD, ROOT, Daemon, free_port
from harness.kernel import tool
from harness.vm import Guest
from harness.wait import PATIENCE, wait_for

PRISTINE = BUILD / "debian-root"
CONFIG = "etc/dvrd/dvrd.conf"
CAMERA = """
[device card]
chip = tw6869
pci = sim
[channel gate]
source = device:card/1
overlay_time = yes
"""


class System:
    """A root from debootstrap, which has nothing that a test did not install."""

    def __init__(self, path):
        self.path = path
        if not PRISTINE.exists():
            tool("debootstrap", "--variant=minbase", "bookworm", path)
            shutil.move(path, PRISTINE)
        tool("cp", "-a", PRISTINE, path)
        self.run("apt-get update")

    def command(self, script):
        return ["unshare", "--pid", "--kill-child", "--mount-proc", "--root", self.path,
                "env", "-i", "PATH=/usr/local/bin:/usr/sbin:/usr/bin", "HOME=/root",
                "DEBIAN_FRONTEND=noninteractive", "sh", "-ec", script]

    def run(self, script):
        return tool(*self.command(script)).decode()

    def footage(self):
        return sorted(self.path.glob("var/lib/dvrd/video/**/*.mp4"))


class Installed(Daemon):
    """Runs as the unit would, on the installed config with a camera added."""

    def __init__(self, system):
        self.system, self.directory = system, system.path.parent
        self.port, self.log_path = free_port(), self.directory / "dvrd.log"
        shipped = (system.path / CONFIG).read_text()
        (system.path / CONFIG).write_text(shipped.replace(":8080", f":{self.port}") + CAMERA)
        self.token = system.run("dvrd token add test --role admin").strip()

    def check_that_it_records_and_serves(self):
        command = self.system.command("setpriv --reuid dvrd --regid dvrd --init-groups dvrd run")
        with open(self.log_path, "w") as log, subprocess.Popen(command, stderr=log) as process:
            try:
                wait_for(lambda: "listening on" in self.log(), "the daemon to start")
                start, _ = self.wait_for_footage("gate")
                media.assert_plays(self.save_clip("gate", start, start + 2))
                assert b"<title>" in self.request("GET", "/", token=None).body
                assert "error" not in self.log()
            finally:
                print(self.log())
                process.kill()


@pytest.fixture
def system(tmp_path):
    yield System(tmp_path / "root")
    shutil.rmtree(tmp_path / "root")


@pytest.fixture
def package():
    return next(BUILD.glob("dvrd_*.deb"))


def test_the_package_records_and_its_removal_keeps_the_footage(system, package):
    shutil.copy(package, system.path / "tmp")
    system.run(f"""apt-get install -y --no-install-recommends /tmp/{package.name}
        dvrd check
        test -e /usr/share/man/man1/dvrd.1.gz -a -e /usr/share/man/man5/dvrd.conf.5.gz
        ! setpriv --reuid nobody --regid nogroup --clear-groups cat /{CONFIG}""")
    Installed(system).check_that_it_records_and_serves()
    footage = system.footage()
    system.run("apt-get purge -y --autoremove dvrd")
    assert footage and system.footage() == footage
    assert not (system.path / "usr/bin/dvrd").exists()


def test_under_systemd_the_package_starts_restarts_and_stops_its_service(tmp_path, package):
    def main_pid():
        return int(guest.run("systemctl show --value -p MainPID dvrd").stdout)

    with Guest(tmp_path, systemd=True) as guest:
        shutil.copy(package, guest.share)
        install = f"dpkg --install --force-depends --force-overwrite /share/{package.name}"
        guest.run(f"""rm -f /usr/sbin/policy-rc.d; systemd-sysusers; mkdir /var/lib/dpkg
            {install}; systemctl is-enabled dvrd; systemctl is-active dvrd""")
        first = main_pid()
        guest.run(install)
        assert main_pid() not in (0, first)
        guest.run("dpkg --purge dvrd; test -e /var/lib/dvrd/state.db")
        assert main_pid() == 0


def test_a_clone_runs_the_demo_and_installs(system):
    tool("git", "clone", "--bare", "--no-local", ROOT, system.path / "srv/dvrd.git")
    system.run("""apt-get install -y --no-install-recommends git systemd
        git clone file:///srv/dvrd.git /root/dvrd""")
    port = free_port()
    command = system.command(f"/root/dvrd/dev demo --listen 127.0.0.1:{port}")
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
        try:
            link = next(filter(None, (re.search(r"http://\S+", line) for line in demo.stdout)))[0]
            assert urllib.request.urlopen(link, timeout=PATIENCE).status == 200
        finally:
            demo.kill()

    system.run("""make -C /root/dvrd/build install
        systemd-sysusers
        systemd-tmpfiles --create dvrd.conf
        systemctl enable dvrd
        rm -r /root/dvrd""")
    Installed(system).check_that_it_records_and_serves()
