#include "daemon/replay_output.h"

#include "common/log.h"
#include "media/mp4/mp4.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A fragment ends at the first picture after this many packets. */
#define FRAGMENT_PACKETS 500
#define MAX_PACKETS      (4 * FRAGMENT_PACKETS)
#define FRAGMENT_BYTES   (32 << 20)

struct replay_output {
    char *path;
    int part; /* from 1 */
    FILE *file;
    struct mp4_tracks tracks;
    struct mp4_fragment fragment;
    struct packet *packets[MAX_PACKETS];
    size_t count, bytes;
    int status;
    struct error failure;
};

static void open_part(struct replay_output *output)
{
    const char *dot = strrchr(output->path, '.');
    int stem =
        (int)(dot && !strchr(dot, '/') ? (size_t)(dot - output->path) : strlen(output->path));
    char *path = ++output->part == 1 ? xstrdup(output->path)
                                     : xasprintf("%.*s-%d.mp4", stem, output->path, output->part);
    output->file = fopen(path, output->part == 1 ? "we" : "wxe");
    if (!output->file)
        output->status = error_errno(&output->failure, "cannot create %s", path);
    else if (output->part > 1)
        log_warning("the picture's format changes, so the output goes on in %s", path);
    free(path);
}

static void write_fragment(struct replay_output *output, int64_t next_dts)
{
    struct mp4_buffer bytes = {0};
    if (output->count > 0 && output->tracks.video && output->status == 0) {
        if (output->fragment.sequence++ == 0)
            mp4_write_init(&bytes, &output->tracks, NULL);
        output->fragment.next_dts = next_dts;
        mp4_write_fragment(&bytes, &output->tracks, &output->fragment, output->packets,
                           output->count, NULL);
        if (fwrite(bytes.data, bytes.size, 1, output->file) != 1)
            output->status = error_errno(&output->failure, "cannot write %s", output->path);
    }
    mp4_buffer_close(&bytes);
    while (output->count > 0)
        packet_unref(&output->packets[--output->count]);
    output->bytes = 0;
}

static void close_part(struct replay_output *output)
{
    write_fragment(output, 0);
    if (output->file && fclose(output->file) != 0 && output->status == 0)
        output->status = error_errno(&output->failure, "cannot write %s", output->path);
    output->file = NULL;
    track_format_unref(&output->tracks.video);
    track_format_unref(&output->tracks.audio);
}

int replay_output_open(struct replay_output **opened, const char *path, struct error *err)
{
    struct replay_output *output = xcalloc(1, sizeof(*output));
    output->path = xstrdup(path);
    open_part(output);
    if (output->status < 0)
        return replay_output_close(output, err);
    *opened = output;
    return 0;
}

/* A track can join only before the first fragment, which the init segment goes out with. */
static bool fits(struct replay_output *output, struct track_format **track, struct packet *packet)
{
    if (!*track && output->fragment.sequence == 0)
        *track = track_format_ref(packet->format);
    return track_format_equal(*track, packet->format);
}

void replay_output_add(struct replay_output *output, struct packet *packet)
{
    bool video = packet_is_video(packet);
    struct track_format **track = video ? &output->tracks.video : &output->tracks.audio;
    if (video && !fits(output, track, packet) && output->status == 0) {
        close_part(output);
        open_part(output);
        output->fragment = (struct mp4_fragment){.origin = packet->dts};
    }
    bool due = output->count >= FRAGMENT_PACKETS || output->bytes >= FRAGMENT_BYTES;
    if ((video && due) || output->count == MAX_PACKETS)
        write_fragment(output, video ? packet->dts : 0);
    if (fits(output, track, packet)) {
        output->bytes += packet->size;
        output->packets[output->count++] = packet;
    } else {
        packet_unref(&packet);
    }
}

int replay_output_close(struct replay_output *output, struct error *err)
{
    if (!output)
        return 0;
    close_part(output);
    int status = output->status;
    if (status < 0)
        error_format(err, "%s", output->failure.message);
    free(output->path);
    free(output);
    return status;
}
