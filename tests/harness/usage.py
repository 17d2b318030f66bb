"""What a process is using just now."""

import dataclasses
import os
import pathlib
import re


@dataclasses.dataclass
class Usage:
    megabytes: float  # resident
    descriptors: int
    threads: int


def usage_of(process):
    status = pathlib.Path(f"/proc/{process.pid}/status").read_text()
    fields = dict(re.findall(r"^(\w+):\s+(\d+)", status, re.M))
    return Usage(int(fields["VmRSS"]) * 1024 / 1e6, len(os.listdir(f"/proc/{process.pid}/fd")),
                 int(fields["Threads"]))
