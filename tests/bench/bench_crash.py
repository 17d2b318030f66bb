"""How much footage kill -9 costs."""

import pathlib
import statistics
import tempfile

from harness.crashes import losses_from_kills
from harness.media import make_video

with tempfile.TemporaryDirectory() as name:
    folder = pathlib.Path(name)
    losses = losses_from_kills(folder, make_video(folder / "small.mkv", sound="sine=440"), 100)
print(f"100 kills, {len(losses)} of them while recording: lost {statistics.median(losses):.2f} s "
      f"at the median and {max(losses):.2f} s at worst (limit 1 s)")
