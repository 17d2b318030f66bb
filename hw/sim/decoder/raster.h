/* The bytes of one channel's BT.656 stream, made a line at a time from what a model describes. */
#pragma once

#include "hw/sim/decoder/model.h"

struct raster;

/* It starts at a place in the frame that depends on the channel: cameras are not in step. */
struct raster *raster_new(struct decoder_model *model, int channel);
/* Takes NULL. */
void raster_free(struct raster *raster);

/* The stream's next bytes, which are sent at that time from the cameras' origin. */
void raster_read(struct raster *raster, uint8_t *bytes, size_t size, int64_t time);
/* Bytes a second, in the mode of the frame that is under way. */
int64_t raster_rate(const struct raster *raster);
