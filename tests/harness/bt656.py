"""Raw BT.656, made from the line numbers in the standard, and a FIFO that carries it."""

import os
import threading

import numpy


def frame(lines, width, luma, channel=None):
    """One frame's bytes, of a flat picture. A channel id takes the place of the protection bits."""
    number = numpy.arange(1, lines + 1)
    if lines == 625:
        f, v = number >= 313, (number < 23) | ((number >= 311) & (number < 336)) | (number >= 624)
    else:
        f, v = (number < 4) | (number >= 266), (number < 20) | ((number >= 264) & (number < 283))
    f, v = f.astype(int), v.astype(int)
    data = numpy.full((lines, width * (1728 if lines == 625 else 1716) // 720), 0x80, numpy.uint8)
    data[:, 1::2] = 0x10
    data[v == 0, -2 * width + 1::2] = luma
    for start, h in (0, 1), (-2 * width - 4, 0):
        protection = (v ^ h) << 3 | (f ^ h) << 2 | (f ^ v) << 1 | (f ^ v ^ h)
        data[:, start:start + 3] = 0xff, 0, 0
        data[:, start + 3] = 0x80 | f << 6 | v << 5 | h << 4 | (
            protection if channel is None else channel)
    return data.ravel()


def multiplex(lumas):
    """A frame's worth of a TW2960's port, with a PAL camera for each luma and no two in step."""
    lanes = [numpy.roll(frame(625, 960, luma, channel), 333331 * channel)
             for channel, luma in enumerate(lumas)]
    return numpy.stack(lanes, axis=1).ravel()


class Sender:
    """Writes data to a FIFO again and again, as fast as it is read, while it is entered."""

    def __init__(self, path, data):
        self.path, self.data = path, memoryview(data)
        self.stopping = threading.Event()
        self.thread = threading.Thread(target=self.send, daemon=True)

    def send(self):
        try:
            with open(self.path, "wb") as fifo:
                while not self.stopping.is_set():
                    fifo.write(self.data)
        except BrokenPipeError:
            pass

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.stopping.set()
        # Wakes a sender that is still waiting for its first reader.
        os.close(os.open(self.path, os.O_RDONLY | os.O_NONBLOCK))
        self.thread.join()
