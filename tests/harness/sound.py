"""Listening to recordings."""

import numpy

from harness.media import ffmpeg


def pitch(path):
    """The strongest frequency in the last second of a file's sound."""
    samples = numpy.frombuffer(ffmpeg("-i", path, "-ar", 8000, "-ac", 1, "-f", "s16le", "-"), "<i2")
    return numpy.argmax(abs(numpy.fft.rfft(samples[-8000:])))
