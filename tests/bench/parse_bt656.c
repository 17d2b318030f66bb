/* parse_bt656 FILE LANES ROUNDS: parses a file from memory, and prints CPU seconds and frames. */
#include "hw/port/bt656.h"

#include <err.h>
#include <libavutil/file.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <time.h>

#define READ_SIZE ((size_t)256 * 1024) /* as a port reads */

static void count_frame(void *context, const struct bt656_frame *frame)
{
    ++*(long *)context;
    av_frame_free(&(AVFrame *){frame->picture});
}

int main(int argc, char **argv)
{
    uint8_t *bytes;
    size_t size;
    if (argc != 4 || av_file_map(argv[1], &bytes, &size, 0, NULL) < 0)
        errx(2, "usage: parse_bt656 FILE LANES ROUNDS");
    long frames = 0;
    struct bt656_parser *parser = bt656_parser_new((int)strtol(argv[2], NULL, 10),
                                                   &(struct bt656_sink){&frames, count_frame});
    clock_t began = clock();
    for (long round = strtol(argv[3], NULL, 10); round > 0; round--)
        for (size_t at = 0; at < size; at += READ_SIZE)
            bt656_parse(parser, bytes + at, MIN(READ_SIZE, size - at));
    printf("%f %ld\n", (double)(clock() - began) / CLOCKS_PER_SEC, frames);
    bt656_parser_free(parser);
    av_file_unmap(bytes, size);
    return 0;
}
