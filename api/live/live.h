/* Live view, in all its forms. All of it runs on the main thread. */
#pragma once

#include "api/handler/handler.h"

struct channel;
struct live;
struct workers;

/* Both arguments must outlive it. */
struct live *live_new(const struct api_services *services, struct workers *workers);
/* Once every request has ended. */
void live_free(struct live *live);

/* All who play a channel's HLS stream count as one. */
int live_count_viewers(const struct live *live, const struct channel *channel);

handler_fn handle_live_websocket, handle_live_mp4, handle_live_mpegts;
handler_fn handle_live_playlist, handle_live_init, handle_live_part;
handler_fn handle_live_mjpeg;
