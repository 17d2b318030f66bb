"""The flaws that a PAL camera and its cable add to a picture, from a seed.

The strengths are estimates, not measurements of a real card.
"""

import math
from dataclasses import dataclass, fields

import numpy as np

BLACK = 16
FRAME_RATE = 25
FRAME_LINES, FIELD_LINES = 625, 313
# The colour carrier, 4.43361875 MHz, in cycles. It is back in phase after four frames.
CARRIER_A_PIXEL, CARRIER_A_LINE = 4.43361875 / 13.5, 283.7516
NOISE_STOCK = 1 << 20  # samples, from which each row takes a stretch


@dataclass(frozen=True)
class Flaws:
    """Strengths are in levels. That of a random flaw is its standard deviation."""

    noise: float = 2.5  # smeared along the line, and further in colour
    jitter: float = 0.15  # how early or late a line starts, in pixels
    clamp: float = 0.7  # how far a line's black level is off
    crawl: float = 0.6  # carrier left in the luma, for each level of a colour edge
    hum: float = 3  # a mains bar that rolls through the picture
    herringbone: float = 0  # a radio signal's drifting stripes
    flicker: float = 0  # how far a field's gain is off, in per cent

    @classmethod
    def only(cls, **strengths):
        return cls(**{flaw.name: 0 for flaw in fields(cls)} | strengths)


USUAL = Flaws()
HARSH = Flaws(noise=3.2, jitter=0.22, clamp=1, crawl=0.45, hum=4.5, herringbone=2, flicker=0.6)


def slope(plane, axis):
    return np.gradient(plane, axis=axis)


def delayed(plane, pixels):
    """Moves each row by a part of a pixel, along the parabola through three neighbours."""
    padded = np.pad(plane, ((0, 0), (1, 1)), mode="edge")
    to_left, to_right = padded[:, :-2] - plane, padded[:, 2:] - plane
    return plane + pixels * (pixels + 1) / 2 * to_left + pixels * (pixels - 1) / 2 * to_right


class Cable:
    """Carries 4:2:2 frames of one size, top field first."""

    def __init__(self, size, flaws=USUAL, seed=0):
        width, self.height = size
        self.flaws, self.chance = flaws, np.random.default_rng(seed)
        self.columns, self.rows = np.arange(width), np.arange(self.height)[:, None]
        self.lines = self.rows % 2 * FIELD_LINES + self.rows // 2  # in the order of sending
        self.luma_noise = self.noise_stock(width, (0.8, 1, 0.8), flaws.noise)
        self.chroma_noise = self.noise_stock(width // 2, np.hanning(10), 0.8 * flaws.noise)
        self.hum_rate = self.chance.choice((-1, 1)) * self.chance.uniform(0.2, 0.4)  # bars a second
        self.radio = self.chance.uniform((0.06, 0.1), (0.12, 0.2))  # cycles a pixel, and a line

    def noise_stock(self, width, taps, deviation):
        samples = np.convolve(self.chance.standard_normal(NOISE_STOCK), taps, "valid")
        samples = (samples * deviation / samples.std()).astype(np.float32)
        return np.lib.stride_tricks.sliding_window_view(samples, width)

    def noise(self, stock):
        return stock[self.chance.integers(len(stock), size=self.height)]

    def line_errors(self, deviation):
        """One for each row. A part of it is the same for the whole frame."""
        errors = self.chance.normal(self.chance.normal(0, 0.7), 1, (self.height, 1))
        return (deviation * errors).astype(np.float32)

    def wave(self, a_pixel, a_line, frame):
        """A steady tone on the cable, as it lies on the picture."""
        across = 2 * math.pi * a_pixel * self.columns
        down = 2 * math.pi * a_line * (frame * FRAME_LINES + self.lines)
        return (np.float32(np.sin(down)) * np.float32(np.cos(across)) +
                np.float32(np.cos(down)) * np.float32(np.sin(across)))

    def dots(self, blue, red, frame):
        """A decoder's comb filter fails where the colour changes, and is never perfect."""
        edges = sum(np.sqrt(slope(blue, axis) ** 2 + slope(red, axis) ** 2) for axis in (0, 1))
        height = (1 + self.flaws.crawl * edges).repeat(2, axis=1)
        return height * self.wave(CARRIER_A_PIXEL, CARRIER_A_LINE, frame)

    def carry(self, planes, frame):
        """The Y, Cb and Cr planes of frame number `frame`, as bytes at the cable's far end."""
        flaws = self.flaws
        luma, blue, red = (np.asarray(plane, np.float32) for plane in planes)
        if flaws.crawl:
            luma = luma + self.dots(blue, red, frame)
        gains = np.float32(self.chance.normal(1, flaws.flicker / 100, 2))[self.rows % 2]
        bar = np.sin(2 * math.pi * (self.rows / self.height + self.hum_rate * frame / FRAME_RATE))
        black = BLACK + np.float32(flaws.hum * bar) + self.line_errors(flaws.clamp)
        lateness = self.line_errors(flaws.jitter)

        luma = (delayed(luma, lateness) - BLACK) * gains + black + self.noise(self.luma_noise)
        if flaws.herringbone:
            luma += flaws.herringbone * self.wave(*self.radio, frame)
        colours = [delayed(plane, lateness / 2) + self.noise(self.chroma_noise)
                   for plane in (blue, red)]
        return [np.clip(plane + 0.5, 1, 254).astype(np.uint8) for plane in (luma, *colours)]
