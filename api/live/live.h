/* Live view, in all its forms. All of it runs on the main thread. */
#pragma once

#include "api/handler/handler.h"

handler_fn handle_live_websocket, handle_live_mp4, handle_live_mpegts;
handler_fn handle_live_playlist, handle_live_init, handle_live_part;
handler_fn handle_live_mjpeg;
