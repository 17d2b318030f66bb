"""Cheap channels, as config sections."""


def files(video, *ids):
    """Channels that loop a file."""
    return "".join(f"[channel {id}]\nsource = file:{video}\n" for id in ids)


def simulated(id):
    """A small channel whose cable can be pulled."""
    return (f"[device card]\nchip = tw6869\npci = sim\n"
            f"[channel {id}]\nsource = device:card/1\nsize = 352x288\nmotion = off\n")
