#include "tests/vm/rig/studio.h"

#include <err.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define LINE_BYTES  (2 * MODEL_LINE_PIXELS)
#define LABEL_LINES 16
#define CELL_PIXELS 30
#define BARS_END    120
#define BAR_PIXELS  90

static enum model_signal signal_of(void *context, unsigned decoder, unsigned input)
{
    const struct studio *studio = context;
    return studio->panel->signals[decoder % STUDIO_DECODERS][input % STUDIO_INPUTS];
}

static void paint_label(uint8_t *line, const struct model_field *field)
{
    uint32_t bits = (field->number / 2 & 0xffff) | field->decoder << 16 | field->input << 19 |
                    1 << 21 | (field->number & 1) << 22 | field->bottom << 23;
    for (int x = 0; x < MODEL_LINE_PIXELS; x++) {
        line[2 * x] = bits >> x / CELL_PIXELS & 1 ? 224 : 32;
        line[2 * x + 1] = 128;
    }
}

static void paint_bars(uint8_t *line, unsigned decoder)
{
    static const uint8_t bars[8][3] = {{180, 128, 128}, {162, 44, 142}, {131, 156, 44},
                                       {112, 72, 58},   {84, 184, 198}, {65, 100, 212},
                                       {35, 212, 114},  {16, 128, 128}};
    for (int x = 0; x < MODEL_LINE_PIXELS; x++) {
        const uint8_t *colour = bars[(x / BAR_PIXELS + decoder) % 8];
        line[2 * x] = colour[0];
        line[2 * x + 1] = colour[1 + x % 2];
    }
}

static void paint_ramp(uint8_t *line, int row)
{
    for (int x = 0; x < MODEL_LINE_PIXELS; x++) {
        line[2 * x] = 16 + (x + row) % 220;
        line[2 * x + 1] = x % 2 ? 64 + row / 4 : 64 + x / 6;
    }
}

static const uint8_t *field_of(void *context, const struct model_field *field, size_t *stride)
{
    struct studio *studio = context;
    for (int line = 0; line < field->lines; line++) {
        if (line == 0)
            paint_label(studio->field[line], field);
        else if (line == LABEL_LINES)
            paint_bars(studio->field[line], field->decoder);
        else if (line < BARS_END)
            memcpy(studio->field[line], studio->field[line - 1], LINE_BYTES);
        else
            paint_ramp(studio->field[line], 2 * line + field->bottom);
    }
    *stride = LINE_BYTES;
    return studio->field[0];
}

static void sound_of(void *context, unsigned input, int rate, int64_t first, int16_t *samples,
                     size_t count)
{
    (void)context, (void)rate;
    for (size_t i = 0; i < count; i++)
        samples[i] = (int16_t)((first + i) * (1024 * (input + 2) + 1));
}

struct model_inputs studio_open(struct studio *studio, const char *folder, const char *name)
{
    char path[PATH_MAX];
    snprintf(path, sizeof(path), "%s/%s.panel", folder, name);
    int fd = open(path, O_RDWR);
    studio->panel = mmap(NULL, sizeof(*studio->panel), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (studio->panel == MAP_FAILED)
        err(1, "cannot map %s", path);
    close(fd);
    return (struct model_inputs){
        .context = studio, .signal = signal_of, .field = field_of, .sound = sound_of};
}

bool studio_inject_fault(struct studio *studio, const struct model_type *type, struct model *model)
{
    struct studio_panel *panel = studio->panel;
    if (!panel->fault_pending)
        return false;
    for (size_t i = 0; type->faults && type->faults[i]; i++) {
        if (strcmp(type->faults[i], panel->fault) == 0) {
            type->inject(model, panel->fault_decoder, i);
            panel->fault_pending = false;
            return true;
        }
    }
    errx(1, "the %s model has no fault \"%s\"", type->name, panel->fault);
}
