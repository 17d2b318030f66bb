#include "media/mp4/parse.h"

#include "common/array.h"
#include "media/mp4/layout.h"
#include "media/mp4/parse_init.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define LARGEST_HEAD (MP4_FRAGMENT_MAX_SAMPLES * 16 + 4096) /* any box but mdat */
#define LATEST_TIME  (INT64_C(1) << 52)                     /* microseconds: over a century */

struct parser {
    int fd;
    const uint8_t *memory; /* read instead of fd, unless NULL */
    int64_t size, position;
    int failure; /* the disk's; malformed bytes are not a failure */
    enum mp4_depth depth;
    struct mp4_buffer head; /* the boxes read since the last whole fragment */
    struct mp4_file *file;
    uint32_t sequence;
};

/* What a fragment says of itself while its runs are read. */
struct fragment {
    int64_t moof_start;
    int64_t next_sample; /* samples fill mdat from end to end */
    bool dated;
    int64_t origin_utc;
};

static bool read_next(struct parser *parser, uint8_t *to, size_t size)
{
    if ((int64_t)size > parser->size - parser->position)
        return false;
    if (parser->memory) {
        memcpy(to, parser->memory + parser->position, size);
        parser->position += size;
        return true;
    }
    while (size) {
        ssize_t got = pread(parser->fd, to, size, parser->position);
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            parser->failure = errno;
        if (got <= 0)
            return false;
        to += got;
        size -= got;
        parser->position += got;
    }
    return true;
}

/* Appends boxes to head, up to and with the header of one of type last. Returns its size or -1. */
static int64_t read_until(struct parser *parser, const char *last)
{
    parser->head.size = 0;
    for (;;) {
        struct mp4_reader header = {.data = mp4_put_zeros(&parser->head, 8), .size = 8};
        if (!read_next(parser, parser->head.data + parser->head.size - 8, 8))
            return -1;
        int64_t size = (int64_t)mp4_get(&header, 4) - 8;
        if (size < 0 || size > parser->size - parser->position)
            return -1;
        if (mp4_accept(&header, last, 4))
            return size;
        if (size > LARGEST_HEAD - (int64_t)parser->head.size ||
            !read_next(parser, mp4_put_zeros(&parser->head, size), size))
            return -1;
    }
}

static bool parse_init(struct parser *parser)
{
    int64_t size = read_until(parser, "moov");
    if (size < 0 || size > LARGEST_HEAD || memcmp(parser->head.data + 4, "ftyp", 4) != 0)
        return false;
    uint8_t *moov = mp4_put_zeros(&parser->head, size);
    return read_next(parser, moov, size) &&
           mp4_parse_movie((struct mp4_reader){.data = moov, .size = size}, parser->file);
}

static bool parse_run(struct parser *parser, struct fragment *fragment, struct mp4_reader traf)
{
    struct mp4_reader tfhd = mp4_find_box(traf, "tfhd");
    struct mp4_reader tfdt = mp4_find_box(traf, "tfdt");
    struct mp4_reader trun = mp4_find_box(traf, "trun");
    if (mp4_get(&tfhd, 4) != MP4_TFHD_BASE_IS_MOOF || mp4_get(&tfdt, 4) != 1 << 24)
        return false;
    uint32_t track = mp4_get(&tfhd, 4);
    bool audio = track == MP4_AUDIO_TRACK;
    const struct track_format *format =
        audio ? parser->file->tracks.audio : parser->file->tracks.video;
    if (!format || (!audio && track != MP4_VIDEO_TRACK) ||
        mp4_get(&trun, 4) != (1 << 24 | (audio ? MP4_TRUN_AUDIO : MP4_TRUN_VIDEO)))
        return false;

    uint64_t time = mp4_get(&tfdt, 8), latest = mp4_ticks(format, LATEST_TIME);
    uint64_t count = mp4_get(&trun, 4);
    int64_t offset = fragment->moof_start + (int64_t)mp4_get(&trun, 4);
    if (tfdt.bad || trun.bad || time > latest || offset != fragment->next_sample ||
        trun.size != count * (audio ? 8 : 16) || count > MP4_FILE_MAX_SAMPLES - parser->file->count)
        return false;

    for (; count; count--) {
        struct mp4_sample sample = {.offset = fragment->next_sample, .audio = audio};
        sample.dts = mp4_microseconds(format, time);
        time += mp4_get(&trun, 4);
        if (time > latest)
            return false;
        sample.duration = mp4_microseconds(format, time) - sample.dts;
        sample.size = mp4_get(&trun, 4);
        sample.key = audio || mp4_get(&trun, 4) == MP4_SAMPLE_KEY;
        sample.pts = sample.dts + (audio ? 0 : (int32_t)mp4_get(&trun, 4));
        sample.utc = fragment->dated ? fragment->origin_utc + sample.pts : 0;
        if (sample.pts < sample.dts)
            return false;
        fragment->next_sample += sample.size;
        ARRAY_APPEND(parser->file->samples, parser->file->count, sample);
    }
    return true;
}

static void parse_date(struct mp4_reader prft, struct fragment *fragment)
{
    mp4_take(&prft, 8);
    /* Unsigned, so that the wrap of NTP's seconds in 2036 undoes itself. */
    uint32_t seconds = (uint32_t)mp4_get(&prft, 4) - NTP_SECONDS_BEFORE_1970;
    int64_t utc = seconds * SECOND + av_rescale(mp4_get(&prft, 4), SECOND, INT64_C(1) << 32);
    uint64_t pts = mp4_get(&prft, 8);
    fragment->dated = !prft.bad && pts <= LATEST_TIME;
    fragment->origin_utc = fragment->dated ? utc - (int64_t)pts : 0;
}

/* Reads through the samples, which follow head. */
static bool checksum_matches(struct parser *parser, struct mp4_reader moof, int64_t data_size)
{
    struct mp4_reader box = mp4_find_box(moof, "uuid");
    if (!mp4_accept(&box, MP4_UUID_CHECKSUM, MP4_UUID_SIZE) || box.size != 4)
        return false;
    uint8_t *field = parser->head.data + (box.data - parser->head.data);
    uint32_t expected = mp4_get(&box, 4);
    memset(field, 0, 4);

    uint32_t checksum = crc32_z(0, parser->head.data, parser->head.size);
    while (data_size) {
        uint8_t block[32768];
        size_t size = MIN(data_size, (int64_t)sizeof(block));
        if (!read_next(parser, block, size))
            return false;
        checksum = crc32_z(checksum, block, size);
        data_size -= size;
    }
    return checksum == expected;
}

static bool parse_fragment(struct parser *parser)
{
    int64_t start = parser->position;
    int64_t data_size = read_until(parser, "mdat");
    if (data_size < 0 || data_size > MP4_FRAGMENT_MAX_SIZE)
        return false;
    int64_t end = parser->position + data_size;

    struct mp4_reader head = {.data = parser->head.data, .size = parser->head.size - 8};
    struct mp4_reader moof = mp4_find_box(head, "moof");
    struct mp4_reader mfhd = mp4_find_box(moof, "mfhd");
    uint32_t sequence = mp4_get(&mfhd, 8);
    /* A disk can show an older file's blocks after a power cut. */
    if (mfhd.bad || (parser->file->fragments && sequence != parser->sequence + 1))
        return false;
    parser->sequence = sequence;

    struct fragment fragment = {
        .moof_start = start + (moof.data - head.data) - 8,
        .next_sample = parser->position,
    };
    parse_date(mp4_find_box(head, "prft"), &fragment);
    struct mp4_reader rest = moof;
    for (struct mp4_reader traf; !(traf = mp4_next_box(&rest, "traf")).bad;) {
        if (!parse_run(parser, &fragment, traf))
            return false;
    }
    if (rest.bad || fragment.next_sample != end ||
        (parser->depth == MP4_CHECKSUMS && !checksum_matches(parser, moof, data_size)))
        return false;
    parser->position = end;
    return true;
}

static int parse(struct parser *parser, struct error *err)
{
    struct mp4_file *file = parser->file;
    bool ours = parse_init(parser);
    if (ours)
        file->whole_size = parser->position;

    size_t whole_count = 0;
    while (ours && parser->depth != MP4_INIT_ONLY && parse_fragment(parser)) {
        file->fragments++;
        file->whole_size = parser->position;
        whole_count = file->count;
    }
    file->count = whole_count;
    mp4_buffer_close(&parser->head);

    if (parser->failure) {
        errno = parser->failure;
        return error_errno(err, "cannot read at byte %lld", (long long)parser->position);
    }
    return ours ? 0 : error_set(err, -EBADMSG, "its MP4 header is damaged, or is not dvrd's");
}

int mp4_parse(int fd, enum mp4_depth depth, struct mp4_file *file, struct error *err)
{
    *file = (struct mp4_file){0};
    struct stat status;
    if (fstat(fd, &status) < 0)
        return error_errno(err, "cannot learn its size");
    return parse(&(struct parser){.fd = fd, .size = status.st_size, .depth = depth, .file = file},
                 err);
}

int mp4_parse_memory(const void *data, size_t size, enum mp4_depth depth, struct mp4_file *file,
                     struct error *err)
{
    *file = (struct mp4_file){0};
    return parse(
        &(struct parser){.fd = -1, .memory = data, .size = size, .depth = depth, .file = file},
        err);
}

void mp4_file_close(struct mp4_file *file)
{
    track_format_unref(&file->tracks.video);
    track_format_unref(&file->tracks.audio);
    free(file->note);
    free(file->samples);
    *file = (struct mp4_file){0};
}
