/*
 * An RTSP session on our own client (RFC 2326). libavformat's sdp demuxer unpacks what it brings.
 */
#pragma once

#include "common/clock.h"
#include "hw/stream/client/client.h"
#include "hw/stream/demux/demuxer.h"

struct rtsp;

/* The client must outlive it. */
struct rtsp *rtsp_new(struct client *client, struct clock *clock);

/* Starts the camera playing, and opens a demuxer on it. As demuxer_open(). */
int rtsp_play(struct rtsp *rtsp, struct demuxer *demuxer, bool sound);

/* Ends the session. Close the demuxer first. Takes NULL. */
void rtsp_free(struct rtsp *rtsp);
