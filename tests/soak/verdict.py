"""What must hold after a soak. Each gives a line for the report, and whether it is good."""

import math
import statistics
import time

# How long each kind of failure may take to be noticed, in seconds.
NOTICE = {"video_loss": 1, "device_fault": 2.5, "storage_fault": 2}
GROWTH = {"megabytes": 10, "descriptors": 4, "threads": 0}


def covers(event, start, end, second):
    return start - NOTICE[event["type"]] <= second + 1 and second <= end


def on_seconds(ledger, start, end, volumes):
    """One bad disk explains nothing while another is good."""
    faults = list(ledger.events("video_loss", "device_fault"))
    disks = list(ledger.events("storage_fault"))

    def is_explained(channel, second):
        bad_disks = {fault[0]["volume"] for fault in disks if covers(*fault, second)}
        return len(bad_disks) >= volumes or any(
            covers(*fault, second) for fault in faults if fault[0]["channel"] == channel)

    recorded = explained = 0
    unexplained = []
    for channel, seconds in ledger.recorded.items():
        for second in range(math.ceil(start), math.floor(end)):
            if second in seconds:
                recorded += 1
            elif is_explained(channel, second):
                explained += 1
            else:
                unexplained.append(f"{channel} at {time.strftime('%T', time.gmtime(second))}")
    return (f"Channel-seconds: {recorded} recorded, {explained} explained by an event, "
            f"{len(unexplained)} unexplained {', '.join(unexplained[:40])}", not unexplained)


def on_retention(ledger):
    deleted = sum(len(ledger.recorded[id] - listed) for id, listed in ledger.listed.items())
    return f"Retention took {deleted} of those seconds", True


def on_webhooks(messages, receiver):
    def name(message):
        return message["data"]["id"], message["type"]

    expected = list(map(name, messages))
    received = list(dict.fromkeys(name(delivery.message) for delivery in receiver.accepted()))
    good = expected and received[:len(expected)] == expected
    return f"Webhooks: {'all' if good else 'not all'} {len(expected)} arrived in order", good


def on_fsck(daemon):
    done = daemon.command("fsck")
    return f"fsck: {(done.stdout + done.stderr).strip()}", done.returncode == 0


def on_usage(samples):
    """Compares the second quarter with the last: the first is for warming up."""
    quarter = len(samples) // 4
    for name, allowed in GROWTH.items():
        early, late = (statistics.median(getattr(sample, name) for sample in part)
                       for part in (samples[quarter:2 * quarter], samples[-quarter:]))
        yield f"{name.capitalize()}: {early:.0f} in the second quarter, {late:.0f} in the last", \
            late <= early + allowed
