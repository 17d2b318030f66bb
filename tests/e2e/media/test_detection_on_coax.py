"""The detectors see through the flaws of coax. `./dev bench detection` tries many more scenes."""

import pytest

from harness import coax
from harness.daemon import RELEASE
from harness.scenery import Scene


def events_in(nuisance, visitor="", seed=0, flaws=coax.HARSH):
    scene = Scene(nuisance, visitor, seed, flaws=flaws)
    return scene, scene.replay(RELEASE)


@pytest.mark.parametrize("nuisance", ["day", "lights"])
def test_the_flaws_are_not_an_event(nuisance):
    assert events_in(nuisance)[1] == []


@pytest.mark.parametrize("visitor", ["distant", "creeper"])
def test_the_flaws_do_not_hide_a_slight_visitor(visitor):
    scene, events = events_in("day", visitor)
    assert [event["type"] for event in events] == ["motion"]
    assert -0.2 <= events[0]["start"] - scene.arrival <= 3


@pytest.mark.parametrize("seed, flaws", [
    pytest.param(1021, coax.USUAL, id="hum is not fine noise"),
    pytest.param(1006, coax.HARSH, id="herringbone is not detail")])
def test_the_flaws_do_not_hide_a_defocused_lens(seed, flaws):
    scene, events = events_in("defocused", seed=seed, flaws=flaws)
    [event] = [event for event in events if event["type"] == "tamper"]
    assert event["cause"] == "defocused"
    assert abs(event["start"] - scene.onset) <= 1.5
