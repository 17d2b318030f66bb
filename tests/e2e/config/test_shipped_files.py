"""The sample config and the man pages, against the program."""

import re

from harness.daemon import ROOT, Daemon, dvrd

SAMPLE = ROOT / "etc/dvrd.conf"


def words_of(page):
    return set(re.findall(r"[\w-]+", (ROOT / "man" / page).read_text().replace("\\-", "-")))


def test_the_sample_config_runs_as_it_is(tmp_path):
    assert dvrd("check", "--config", SAMPLE).returncode == 0
    daemon = Daemon(tmp_path)
    daemon.config.write_text(SAMPLE.read_text().replace(":8080", f":{daemon.port}")
                             .replace("/var/lib/dvrd", str(daemon.state_dir)))
    try:
        assert daemon.start().get("channels")["channels"] == []
        assert "dvrd probe" in daemon.log()
    finally:
        daemon.stop()


def test_the_examples_in_the_sample_config_are_valid(tmp_path):
    text, examples = re.subn(r"^#(?!tls_)(?=[\w\[])", "", SAMPLE.read_text(), flags=re.M)
    (tmp_path / "dvrd.conf").write_text(text)
    done = dvrd("check", "--config", tmp_path / "dvrd.conf")
    assert examples > 10 and done.returncode == 0, done.stderr


def test_the_man_page_has_every_key():
    tables = [*ROOT.glob("config/*.c"), ROOT / "recorder/settings.c"]
    keys = {key for path in tables for key in
            re.findall(r'^    \{"(\w+)", (?:key_\w+|[A-Z]+), [A-Z]+\(', path.read_text(), re.M)}
    assert len(keys) > 70 and keys - words_of("dvrd.conf.5") == set()


def test_the_man_page_has_every_command_and_option():
    usage = "\n".join(re.findall(r"^  dvrd (.*)", dvrd("--help").stdout, re.M))
    named = set(re.findall(r"^[a-z]+|--[a-z]+", usage, re.M))
    assert "probe" in named and named - words_of("dvrd.1") == set()
