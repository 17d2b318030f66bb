/*
 * Writes fragmented MP4 in memory: one init segment, then any number of fragments. Segment files,
 * live streams and HLS all use it. There is no state and no failure, and any thread may call.
 *
 * libavformat's muxer is not used because it does not say where each sample went, and cannot give
 * the length or a byte range of a file without writing all of it.
 */
#pragma once

#include "media/mp4/buffer.h"
#include "media/packet.h"

#define MP4_NOTE_MAX             4096      /* bytes, without the terminator */
#define MP4_FRAGMENT_MAX_SAMPLES 65536     /* the parser's limits, which writers must keep to */
#define MP4_FRAGMENT_MAX_SIZE    (1 << 28) /* bytes */

/* Video is H.264 or H.265, and is track 1. Sound is AAC or NULL, and is track 2. */
struct mp4_tracks {
    struct track_format *video, *audio;
    bool sets_repeated; /* the writer puts the parameter sets before every keyframe */
};

/* Where a packet lies in a file. Times are microseconds from the file's origin. */
struct mp4_sample {
    int64_t offset;
    int64_t dts, pts, duration;
    int64_t utc; /* the date of pts, or 0 if the fragment is not dated */
    uint32_t size;
    bool key, audio;
};

/* For a MIME type's codecs parameter (RFC 6381): "avc1.64001e,mp4a.40.2". */
struct mp4_codecs {
    char text[80];
};

struct mp4_codecs mp4_codecs(const struct mp4_tracks *tracks);

/* Appends ftyp and moov. note is the caller's own text, which players ignore; or NULL. */
void mp4_write_init(struct mp4_buffer *out, const struct mp4_tracks *tracks, const char *note);

struct mp4_fragment {
    uint32_t sequence; /* from 1 */
    int64_t origin;    /* the packet time that is the file's time 0; earlier ones are moved to it */
    /*
     * The dts of the picture that follows, or 0 to give the last one its nominal duration. Files
     * play either way. MediaSource does not: it drops all up to the next keyframe if a picture
     * comes more than twice its predecessor's duration after it.
     */
    int64_t next_dts;
    bool dated;    /* put the first packet's utc in a prft box */
    bool checksum; /* add a CRC-32, by which the parser knows a torn write */
};

/*
 * Appends one fragment of count >= 1 packets, which are lent. Pictures and sound may be mixed in
 * any way, each in decoding order and in the format of the init segment.
 *
 * samples is NULL, or receives count entries: the pictures, then the sound, as they lie in the
 * file. Their offsets count from the start of out.
 */
void mp4_write_fragment(struct mp4_buffer *out, const struct mp4_tracks *tracks,
                        const struct mp4_fragment *fragment, struct packet *const *packets,
                        size_t count, struct mp4_sample *samples);

/*
 * The same without the packets' bytes, which the caller sends next, and without a checksum. samples
 * are the pictures and then the sound; their offsets are ignored.
 */
void mp4_write_fragment_head(struct mp4_buffer *out, const struct mp4_tracks *tracks,
                             uint32_t sequence, const struct mp4_sample *samples, size_t count);
