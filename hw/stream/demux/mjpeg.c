#include "hw/stream/demux/mjpeg.h"

#include "media/frame.h"

#include <ctype.h>
#include <libavutil/error.h>
#include <string.h>

/* A marker is 0xFF and one of these. */
enum {
    FIRST_MARKER = 0xC0,
    FIRST_RESTART = 0xD0,
    START_OF_IMAGE = 0xD8,
    END_OF_IMAGE = 0xD9,
    START_OF_SCAN = 0xDA,
    MARKER = 0xFF,
};

/* Waits until io's buffer has something in it. Returns how much, or FFmpeg's status. */
static int fill(AVIOContext *io)
{
    if (io->buf_ptr == io->buf_end) {
        avio_r8(io);
        if (io->eof_reached)
            return io->error < 0 ? io->error : AVERROR_EOF;
        io->buf_ptr--;
    }
    return (int)(io->buf_end - io->buf_ptr);
}

bool mjpeg_suits(AVIOContext *io)
{
    int size = fill(io), at = 0;
    const uint8_t *data = io->buf_ptr;
    /* These begin a playlist or a web page. */
    if (size < 0 || *data == '#' || *data == '<')
        return false;
    while (at < size && (isprint(data[at]) || isspace(data[at])))
        at++;
    return at == size || (data[at] == MARKER && (at + 1 == size || data[at + 1] == START_OF_IMAGE));
}

void mjpeg_reader_open(struct mjpeg_reader *reader, AVIOContext *io)
{
    *reader = (struct mjpeg_reader){.io = io};
    av_bprint_init(&reader->picture, 0, MJPEG_LARGEST_PICTURE);
}

void mjpeg_reader_close(struct mjpeg_reader *reader)
{
    if (reader->io)
        av_bprint_finalize(&reader->picture, NULL);
    reader->io = NULL;
}

static void drop_picture(struct mjpeg_reader *reader)
{
    av_bprint_clear(&reader->picture);
    reader->has_scan = false;
}

/* Takes bytes that fill() has counted. Inside a picture, they are kept. */
static void take(struct mjpeg_reader *reader, int count)
{
    if (reader->picture.len > 0)
        av_bprint_append_data(&reader->picture, (const char *)reader->io->buf_ptr, count);
    reader->io->buf_ptr += count;
    if (!av_bprint_is_complete(&reader->picture))
        drop_picture(reader);
}

static int take_byte(struct mjpeg_reader *reader)
{
    int status = fill(reader->io);
    if (status < 0)
        return status;
    int byte = *reader->io->buf_ptr;
    take(reader, 1);
    return byte;
}

/* Takes everything up to the next marker, and that too. Returns its second byte. */
static int take_marker(struct mjpeg_reader *reader)
{
    for (const uint8_t *found = NULL; !found;) {
        int size = fill(reader->io);
        if (size < 0)
            return size;
        found = memchr(reader->io->buf_ptr, MARKER, size);
        take(reader, found ? (int)(found - reader->io->buf_ptr) + 1 : size);
    }
    int byte;
    while ((byte = take_byte(reader)) == MARKER)
        continue;
    return byte;
}

/* What a segment holds is not searched: it may be a thumbnail, with markers of its own. */
static int take_segment(struct mjpeg_reader *reader)
{
    int high = take_byte(reader), low = take_byte(reader);
    if (high < 0 || low < 0)
        return MIN(high, low);
    for (int left = (high << 8 | low) - 2, size; left > 0; left -= size) {
        size = fill(reader->io);
        if (size < 0)
            return size;
        take(reader, MIN(size, left));
    }
    return 0;
}

/* Returns whether there was a picture to put in packet. */
static bool end_picture(struct mjpeg_reader *reader, AVPacket *packet)
{
    bool whole = reader->has_scan && reader->picture.len > 0;
    if (whole) {
        must_av(av_new_packet(packet, (int)reader->picture.len));
        memcpy(packet->data, reader->picture.str, packet->size);
        packet->data[packet->size - 1] = END_OF_IMAGE;
        packet->flags |= AV_PKT_FLAG_KEY;
    }
    drop_picture(reader);
    return whole;
}

int mjpeg_reader_read(struct mjpeg_reader *reader, AVPacket *packet)
{
    av_packet_unref(packet);
    for (bool found = false; !found;) {
        int marker = take_marker(reader);
        if (marker < 0)
            return marker;
        /* Some cameras leave out the end, so the next start is one too. */
        if (marker == START_OF_IMAGE || marker == END_OF_IMAGE) {
            found = end_picture(reader, packet);
            if (marker == START_OF_IMAGE)
                av_bprintf(&reader->picture, "%c%c", MARKER, START_OF_IMAGE);
        } else if (reader->picture.len > 0 && marker >= FIRST_MARKER &&
                   (marker < FIRST_RESTART || marker >= START_OF_SCAN)) {
            reader->has_scan |= marker == START_OF_SCAN;
            int status = take_segment(reader);
            if (status < 0)
                return status;
        }
    }
    return 0;
}
