"""The NEON kernels, built for 64-bit ARM and run under qemu-user."""

import platform
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


@pytest.mark.skipif(platform.machine() == "aarch64", reason="the unit tests run NEON natively")
def test_neon_agrees_with_plain_c(tmp_path):
    program = tmp_path / "kernels"
    sources = [*ROOT.glob("media/filter/kernels*.c"), ROOT / "tests/unit/media/test_kernels.c"]
    subprocess.run(["aarch64-linux-gnu-gcc", "-std=c17", "-O2", "-static", "-Wall", "-Wextra",
                    "-Werror", "-I", ROOT, *sources, "-o", program], check=True)
    result = subprocess.run(["qemu-aarch64", program], capture_output=True, text=True, timeout=120)
    assert result.stdout == "NEON agrees with plain C\n"
