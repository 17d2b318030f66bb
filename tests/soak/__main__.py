"""Sixteen channels through random failures: `./dev soak [MINUTES [SEED]]`."""

import argparse
import concurrent.futures
import pathlib
import random
import shutil
import sys
import tempfile
import threading
import time

from harness.daemon import RELEASE, Daemon
from harness.media import make_video
from harness.receiver import Receiver
from harness.usage import usage_of
from harness.wait import wait_for
from soak import users, verdict
from soak.ledger import Ledger
from soak.trouble import Disk, Trouble

CHIPS = {"tw6869": ("pci", 5), "tw6816": ("pci", 4), "tw2960": ("i2c", 4), "tvp5146": ("i2c", 1),
         "adv7181c": ("i2c", 1)}


def sections(folder, disks, receiver):
    text = f"[webhook alarm]\nurl = {receiver.url}\ntimeout = 2s\n"
    for disk in disks:
        text += f"[storage {disk.path.name}]\npath = {disk.path}\nmax_size = 16M\n"
    for chip, (bus, count) in CHIPS.items():
        text += f"[device {chip}]\nchip = {chip}\n{bus} = sim\n"
        for number in range(1, count + 1):
            text += (f"[channel {chip}-{number}]\nsource = device:{chip}/{number}\n"
                     f"audio = {'yes' if bus == 'pci' and number == 1 else 'no'}\n")
    return text + f"[channel file]\nsource = file:{make_video(folder / 'camera.mkv')}\n"


def repeat(action, stop, seed):
    chance = random.Random(seed)
    try:
        while not stop.is_set():
            action(chance)
    finally:
        stop.set()


def run(daemon, disks, receiver, minutes, seed):
    """Returns the lines of the report, each with whether it is good."""
    channels = [channel["id"] for channel in daemon.get("channels")["channels"]]
    start = max(daemon.wait_for_footage(channel, 1)[0] for channel in channels)
    stop, samples = threading.Event(), []
    ledger, trouble = Ledger(daemon, channels), Trouble(daemon, channels, disks, receiver, stop)
    crowd = users.Crowd(daemon, channels, stop)

    def keep_books(_):
        ledger.update()
        samples.append(usage_of(daemon.process))
        stop.wait(1)

    actions = [keep_books, *trouble.actions, *crowd.actions]
    with concurrent.futures.ThreadPoolExecutor(len(actions)) as pool:
        jobs = [pool.submit(repeat, action, stop, f"{seed} {number}")
                for number, action in enumerate(actions)]
        try:
            stop.wait(60 * minutes)
        finally:
            stop.set()
        for job in jobs:
            job.result()

    end = time.time()
    for channel in channels:
        daemon.wait_for_footage(channel, 1, after=end)
    wait_for(lambda: daemon.request("GET", "/healthz").status == 200, "good health")
    ledger.update()
    messages = ledger.close()
    wait_for(lambda: daemon.get("webhooks")["webhooks"][0]["backlog"] == 0, "the webhooks")
    daemon.stop()
    return [(f"Failures caused: {dict(trouble.counts)}", True),
            (f"Work done: {dict(crowd.counts)}", True),
            verdict.on_seconds(ledger, start, end, len(disks)),
            verdict.on_retention(ledger),
            verdict.on_webhooks(messages, receiver),
            verdict.on_fsck(daemon),
            *verdict.on_usage(samples)]


def main():
    parser = argparse.ArgumentParser(prog="./dev soak")
    parser.add_argument("minutes", type=float, nargs="?", default=30)
    parser.add_argument("seed", type=int, nargs="?", default=random.randrange(1000))
    args = parser.parse_args()
    folder = pathlib.Path(tempfile.mkdtemp(prefix="dvrd-soak-"))
    print(f"{args.minutes:g} minutes, seed {args.seed}; the log is {folder}/dvrd.log", flush=True)
    with Receiver() as receiver, Disk(folder / "a") as first, Disk(folder / "b") as second:
        daemon = Daemon(folder, sections(folder, [first, second], receiver),
                        server="segment_duration = 10s", program=RELEASE).start()
        try:
            report = run(daemon, [first, second], receiver, args.minutes, args.seed)
        finally:
            daemon.stop()
    for line, good in report:
        print(line if good else f"FAILED: {line}")
    if not all(good for _, good in report):
        sys.exit(1)
    shutil.rmtree(folder)


main()
