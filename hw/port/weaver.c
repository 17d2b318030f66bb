#include "hw/port/weaver.h"

#include <string.h>

/* One line marked as blanking may be a wrong bit; this many end a field. */
#define FIELD_GAP 2
/* Active rows that a field may have beyond its picture: 14 in old 525-line equipment. */
#define SPARE_ROWS 16
/* A frame that has lost more rows than this is dropped. */
#define MOST_MENDED_ROWS 16

static void abandon(struct weaver *weaver)
{
    av_frame_free(&weaver->picture);
}

static uint8_t *row(const struct weaver *weaver, int field, int number)
{
    const AVFrame *picture = weaver->picture;
    return picture->data[0] + (ptrdiff_t)(number * weaver->fields + field) * picture->linesize[0];
}

static size_t row_size(const struct weaver *weaver)
{
    return (size_t)2 * weaver->picture->width;
}

static void measure_line_period(struct weaver *weaver, const struct weaver_line *line)
{
    uint64_t distance = line->position - weaver->line_at;
    if (distance == weaver->line_distance)
        weaver->line_period = distance;
    weaver->line_distance = distance;
    weaver->line_at = line->position;
}

static void begin_frame(struct weaver *weaver, const struct weaver_line *line,
                        enum video_mode expected)
{
    abandon(weaver);
    enum video_mode tallest = expected ? expected : mode_sd(true, (int)line->size / 2);
    const struct mode_timing *timing = &mode_timings[tallest];
    if (line->size != (size_t)2 * timing->width)
        return;
    weaver->picture = picture_pool_get(&weaver->pool, AV_PIX_FMT_UYVY422, timing->width,
                                       timing->height + timing->fields * SPARE_ROWS);
    weaver->mode = expected;
    weaver->fields = timing->fields;
    weaver->channel = line->channel;
    weaver->frame_at = line->position;
    weaver->field = weaver->rows[0] = weaver->rows[1] = weaver->mended_rows = 0;
}

/* The distance from the last good line says how many were lost on the way. */
static uint64_t rows_lost(const struct weaver *weaver, const struct weaver_line *line)
{
    uint64_t period = weaver->line_period;
    if (!period || weaver->rows[weaver->field] == 0)
        return 0;
    return MAX((line->position - weaver->row_at + period / 2) / period, 1) - 1;
}

static void add_row(struct weaver *weaver, const struct weaver_line *line)
{
    int field = weaver->field, *rows = &weaver->rows[field];
    if (line->size != row_size(weaver) || line->channel != weaver->channel ||
        (weaver->fields == 2 && line->field != field)) {
        if (*rows == 0)
            abandon(weaver);
        return;
    }
    uint64_t lost = rows_lost(weaver, line);
    if (weaver->mended_rows + lost > MOST_MENDED_ROWS ||
        *rows + (int)lost >= weaver->picture->height / weaver->fields) {
        abandon(weaver);
        return;
    }
    weaver->mended_rows += (int)lost;
    for (; lost > 0; lost--, ++*rows)
        memcpy(row(weaver, field, *rows), row(weaver, field, *rows - 1), line->size);
    memcpy(row(weaver, field, (*rows)++), line->samples, line->size);
    weaver->row_at = line->position;
}

/*
 * 525-line fields have 244 and 243 rows by the standard, and the picture is the 480 that end with
 * the second field's last. A TW2960 may send 240 and 239.
 */
static bool finish_frame(struct weaver *weaver, struct bt656_frame *frame)
{
    AVFrame *picture = weaver->picture;
    int first = weaver->rows[0], last = weaver->rows[weaver->fields - 1];
    bool is_50hz = first >= mode_timings[MODE_625I].height / 2;
    enum video_mode mode = weaver->mode ? weaver->mode : mode_sd(is_50hz, picture->width);
    int height = mode_timings[mode].height, wanted = height / weaver->fields;
    int shorter_by = mode_timings[mode].lines == mode_timings[MODE_525I].lines;
    if (first < wanted || first > wanted + SPARE_ROWS || last > first || last < first - shorter_by)
        return false;
    if (last < wanted)
        memcpy(row(weaver, 1, last), row(weaver, 0, last), row_size(weaver));

    picture->data[0] = row(weaver, 0, MAX(last - wanted, 0));
    picture->height = height;
    picture_set_fields(picture, weaver->fields == 2, true);
    *frame = (struct bt656_frame){.picture = picture, .mode = mode, .channel = weaver->channel};
    weaver->picture = NULL;
    return true;
}

static bool end_field(struct weaver *weaver, struct bt656_frame *frame)
{
    if (++weaver->field < weaver->fields)
        return false;
    bool whole = finish_frame(weaver, frame);
    abandon(weaver);
    return whole;
}

bool weaver_add(struct weaver *weaver, const struct weaver_line *line, enum video_mode expected,
                struct bt656_frame *frame)
{
    measure_line_period(weaver, line);
    if (line->blanking) {
        weaver->blank_lines = MIN(weaver->blank_lines + 1, FIELD_GAP + 1);
        return weaver->blank_lines == FIELD_GAP && weaver->picture && end_field(weaver, frame);
    }
    bool progressive = mode_timings[expected].fields == 1;
    if (weaver->blank_lines >= FIELD_GAP && (line->field == 0 || progressive))
        begin_frame(weaver, line, expected);
    weaver->blank_lines = 0;
    if (weaver->picture)
        add_row(weaver, line);
    return false;
}

void weaver_close(struct weaver *weaver)
{
    abandon(weaver);
    picture_pool_close(&weaver->pool);
}
