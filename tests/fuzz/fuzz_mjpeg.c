#include "hw/stream/demux/demuxer.h"
#include "hw/stream/demux/mjpeg.h"
#include "tests/fuzz/target.h"

struct input {
    const uint8_t *data;
    size_t left, step;
};

static int read_input(void *context, uint8_t *buffer, int room)
{
    struct input *input = context;
    size_t size = MIN(MIN(input->left, input->step), (size_t)room);
    if (size == 0)
        return AVERROR_EOF;
    memcpy(buffer, input->data, size);
    input->data += size;
    input->left -= size;
    return (int)size;
}

/* Returns the size of all pictures together. */
static size_t read_pictures(struct input input)
{
    AVIOContext *io = demuxer_new_io(read_input, &input, false);
    AVPacket *packet = must(av_packet_alloc());
    struct mjpeg_reader reader;
    size_t total = 0;
    mjpeg_suits(io);
    mjpeg_reader_open(&reader, io);
    while (mjpeg_reader_read(&reader, packet) == 0) {
        invariant(memcmp(packet->data, "\xFF\xD8", 2) == 0);
        invariant(memcmp(packet->data + packet->size - 2, "\xFF\xD9", 2) == 0);
        total += packet->size;
    }
    mjpeg_reader_close(&reader);
    av_packet_free(&packet);
    demuxer_free_io(&io);
    return total;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* How the network cuts up the stream makes no difference. */
    invariant(read_pictures((struct input){data, size, 1}) ==
              read_pictures((struct input){data, size, size}));
    return 0;
}
