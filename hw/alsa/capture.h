/*
 * Sound from an ALSA capture device, for one thread. The device holds a good part of a second, so
 * there is nothing to poll: read on every turn of the loop that waits for pictures.
 */
#pragma once

#include "common/clock.h"
#include "media/frame.h"

/* A chip's model provides one too. */
struct sound_port {
    /*
     * Never waits. Returns 1 with one mono block for each channel, which the caller owns, or 0 if
     * none is ready. An overrun shows as a gap in pts. After a failure close the port.
     */
    int (*read)(struct sound_port *port, AVFrame *sounds[], struct error *err);
    void (*close)(struct sound_port *port);
};

/*
 * name is ALSA's, such as hw:1,0,3. The device may choose another rate: each block states the real
 * one. With one channel, a device that has only stereo is mixed down. On failure *port is NULL.
 */
int alsa_capture_open(struct sound_port **port, const char *name, int rate, int channels,
                      struct clock *clock, struct error *err);
/* Closes the port, if there is one, and clears the pointer. */
void sound_port_close(struct sound_port **port);
