#include "media/detect/detector.h"

#include "common/clock.h"
#include "common/util.h"

#include <math.h>
#include <stdlib.h>

#define PERIOD     (115 * MILLISECOND)
#define QUIET_TIME (3 * SECOND)
#define THRESHOLD  (16 * 16)

struct detector {
    struct detect_settings settings;
    struct detector_output output;
    float *background;
    int columns, rows;
    int64_t analysed;
    struct detection found[DETECTION_KIND_COUNT];
    bool active[DETECTION_KIND_COUNT];
};

struct detector *detector_new(const struct detect_settings *settings,
                              const struct detector_output *output)
{
    struct detector *detector = xcalloc(1, sizeof(*detector));
    detector->settings = *settings;
    detector->output = *output;
    return detector;
}

void detector_free(struct detector *detector)
{
    if (detector)
        free(detector->background);
    free(detector);
}

void detector_configure(struct detector *detector, const struct detect_settings *settings)
{
    detector->settings = *settings;
}

static void finish(struct detector *detector, enum detection_kind kind)
{
    if (!detector->active[kind])
        return;
    detector->active[kind] = false;
    detector->found[kind].phase = DETECTION_ENDED;
    detector->found[kind].best_is_now = false;
    detector->output.detection(detector->output.context, &detector->found[kind]);
}

static void note(struct detector *detector, struct detection now, bool seen)
{
    struct detection *found = &detector->found[now.kind];
    if (seen && !detector->active[now.kind]) {
        detector->active[now.kind] = true;
        *found = now;
        detector->output.detection(detector->output.context, found);
    }
    if (seen)
        found->end = now.start;
    else if (now.start - found->end > QUIET_TIME)
        finish(detector, now.kind);
}

bool detector_wants_picture(const struct detector *detector, int64_t pts)
{
    return detector->settings.motion != MOTION_OFF &&
           (!detector->columns || llabs(pts - detector->analysed) >= PERIOD);
}

void detector_analyse_picture(struct detector *detector, const struct detector_picture *picture)
{
    int columns = picture->columns, rows = picture->rows;
    if (!columns || !rows || !detector_wants_picture(detector, picture->pts))
        return;
    bool fresh = columns != detector->columns || rows != detector->rows;
    if (fresh)
        detector->background = xreallocarray(detector->background, columns * rows, sizeof(float));
    detector->columns = columns;
    detector->rows = rows;
    detector->analysed = picture->pts;

    struct activity_grid grid = {0};
    int count = 0, left = columns, right = 0, top = rows, bottom = 0;
    for (int y = 0; y < rows; y++) {
        for (int x = 0; x < columns; x++) {
            float sum = picture->sums[y * picture->stride + x];
            float *known = &detector->background[y * columns + x];
            *known = fresh ? sum : *known + (sum - *known) / 8;
            if (fabsf(sum - *known) < THRESHOLD)
                continue;
            count++;
            left = MIN(left, x), right = MAX(right, x + 1);
            top = MIN(top, y), bottom = MAX(bottom, y + 1);
            grid.rows[y * ACTIVITY_ROWS / rows] |= 1U << x * ACTIVITY_COLUMNS / columns;
        }
    }
    if (count >= 4)
        detector->output.activity(detector->output.context, picture->pts, &grid);
    struct box box = {(double)left / columns, (double)top / rows, (double)(right - left) / columns,
                      (double)(bottom - top) / rows};
    note(detector,
         (struct detection){.kind = DETECTION_MOTION, .start = picture->pts, .box = box,
                            .score = count / (count + 100.0), .best_is_now = true},
         count >= 4);
}

static void hear(struct detector *detector, double power, int64_t pts)
{
    int threshold = detector->settings.audio_threshold;
    note(detector, (struct detection){.kind = DETECTION_AUDIO, .start = pts, .score = sqrt(power)},
         threshold && power > pow(10, threshold / 10.0));
}

void detector_analyse_sound(struct detector *detector, const int16_t *samples, int count,
                            UNUSED int rate, int64_t pts)
{
    double power = 0;
    for (int i = 0; i < count; i++)
        power += samples[i] / 32768.0 * samples[i] / 32768.0 / count;
    hear(detector, power, pts);
}

void detector_analyse_float_sound(struct detector *detector, const float *samples, int count,
                                  UNUSED int rate, int64_t pts)
{
    double power = 0;
    for (int i = 0; i < count; i++)
        power += (double)samples[i] * samples[i] / count;
    hear(detector, power, pts);
}

void detector_flush(struct detector *detector)
{
    for (int kind = 0; kind < DETECTION_KIND_COUNT; kind++)
        finish(detector, kind);
    detector->columns = 0;
}
