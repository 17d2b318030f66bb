/*
 * The component processor. It never follows a signal by itself: the STDI block measures the sync,
 * and we find the mode with those measurements and program it.
 */
#include "hw/adv7181c/private.h"

#include <limits.h>
#include <stdlib.h>

#define CRYSTAL 28636360 /* Hz */
/*
 * The STDI times a block of lines. The datasheet's readings are a little lower than the calculated
 * ones.
 */
#define BLOCK_LINES     8
#define BLOCK_SHORTFALL 8
/*
 * The datasheet's tolerances: clocks in a block, doubled at standard definition; lines in a field.
 */
#define BLOCK_TOLERANCE 40
#define LINES_TOLERANCE 50
/* Above this pixel clock the converters need their faster clock, and the pins more drive. */
#define FAST_PIXEL_CLOCK 55000000

static const struct cp_mode {
    uint8_t primary, standard, charge_pump;
    bool own_line_length; /* it uses the 60 Hz mode, and has more samples in a line */
} cp_modes[MODE_COUNT] = {
    [MODE_525I] = {0x00, 0x0a, 0x52, false},    [MODE_625I] = {0x00, 0x0b, 0x52, false},
    [MODE_480P] = {0x01, 0x06, 0x53, false},    [MODE_576P] = {0x01, 0x07, 0x53, false},
    [MODE_720P60] = {0x01, 0x0a, 0x5d, false},  [MODE_720P50] = {0x01, 0x0a, 0x5d, true},
    [MODE_1080I60] = {0x01, 0x0c, 0x5d, false}, [MODE_1080I50] = {0x01, 0x0c, 0x5d, true},
    [MODE_VGA60] = {0x02, 0x08, 0x5c, false},   [MODE_VGA72] = {0x02, 0x09, 0x5c, false},
    [MODE_VGA75] = {0x02, 0x0a, 0x5c, false},   [MODE_VGA85] = {0x02, 0x0b, 0x5d, false},
    [MODE_SVGA56] = {0x02, 0x00, 0x5d, false},  [MODE_SVGA60] = {0x02, 0x01, 0x5d, false},
    [MODE_SVGA72] = {0x02, 0x02, 0x5c, false},  [MODE_SVGA75] = {0x02, 0x03, 0x5c, false},
    [MODE_SVGA85] = {0x02, 0x04, 0x5d, false},  [MODE_XGA60] = {0x02, 0x0c, 0x5d, false},
    [MODE_XGA70] = {0x02, 0x0d, 0x5e, false},
};

/* One byte on each edge of the clock: the same eight pins and timing codes as the SDP's. */
static const struct register_write output_setup[] = {
    {REG_CP_OUTPUT, 0xc3}, /* 4:2:2 with 8 bits */
    {REG_CP_DDR, 0x0c},
    {REG_CP_AV_CONTROL, 0x0e}, /* timing codes spread over luma and chroma; blanking filled in */
};

static const uint8_t rgb_to_ycbcr[] = {0x00, 0x00, 0x12, 0x90, 0x38, 0x69, 0x48,
                                       0x08, 0x00, 0x75, 0x21, 0x00, 0x1a, 0xb8,
                                       0x08, 0x00, 0x20, 0x03, 0xd7, 0x19, 0x48};

struct measurement {
    int block_length, lines;
    bool interlaced;
};

static bool has_separate_sync(const struct decoder_channel *channel)
{
    return channel->input->kind == INPUT_CP_RGB && channel->input->code == SYNC_SEPARATE;
}

static int crystal_clocks(const struct mode_timing *timing, int lines)
{
    return (int)((int64_t)CRYSTAL * lines * timing->samples / timing->pixel_clock);
}

/*
 * Two lengths: in samples for the PLL, and in crystal clocks for the test that makes it run free.
 */
static void write_line_length(struct link *link, const struct mode_timing *timing)
{
    int clocks = crystal_clocks(timing, 1);
    link_write(link, REG_CP_TLLC_1, 0xe0 | timing->samples >> 8);
    link_write(link, REG_CP_TLLC_2, timing->samples & 0xff);
    link_write(link, REG_FREE_RUN_LENGTH_1, clocks >> 8);
    link_write(link, REG_FREE_RUN_LENGTH_2, clocks & 0xff);
}

static void write_mode(struct link *link, enum video_mode mode)
{
    const struct mode_timing *timing = &mode_timings[mode];
    const struct cp_mode *settings = &cp_modes[mode];
    bool fast = timing->pixel_clock > FAST_PIXEL_CLOCK, is_sd = mode_is_sd(mode);
    bool slow_vco = mode == MODE_625I || mode == MODE_480P || mode == MODE_576P;
    const struct register_write writes[] = {
        {REG_PRIMARY_MODE, settings->primary},
        {REG_VIDEO_STANDARD, settings->standard},
        {REG_TLLC_ANALOG, settings->charge_pump},
        {REG_CP_TLLC_4, slow_vco ? 0xb0 : 0x10},
        {REG_ADC_CONTROL, fast ? 0x21 : 0x11},
        {REG_DRIVE_STRENGTH, fast ? 0x3f : 0x15},
        {REG_AFE_CONTROL, is_sd ? 0x07 : 0x00}, /* the filters would blur anything sharper */
        {REG_MAP, MAP_HIDDEN},
        {0x52, 0x46},
        {0x54, 0x00},
        {0xf6, 0x3b},
    };
    LINK_WRITE_ALL(link, writes);
    if (!is_sd)
        link_write(link, 0x57, 0x01);
    link_write(link, REG_MAP, MAP_MAIN);
    if (settings->own_line_length)
        write_line_length(link, timing);
    if (mode == MODE_1080I60 || mode == MODE_1080I50)
        link_write(link, 0xb7, 0x1b); /* from Analog Devices' scripts */
}

void cp_start(struct link *link, const struct decoder_channel *channel)
{
    LINK_WRITE_ALL(link, output_setup);
    link_write(link, REG_CP_DETECTION, has_separate_sync(channel) ? 0x03 : 0x19);
    if (channel->input->kind == INPUT_CP_RGB)
        link_write_run(link, REG_CSC_1, rgb_to_ycbcr, sizeof(rgb_to_ycbcr));
    levels_reset(link, channel);
    /* Any mode will do while the STDI takes its first measurements. */
    write_mode(link, channel->mode ? channel->mode : MODE_480P);
}

/* False if there is no steady sync, or if it changed while the registers were being read. */
static bool measure(struct link *link, struct measurement *measured)
{
    uint8_t first = link_read(link, REG_STDI_1);
    if (!(first & STDI_1_VALID))
        return false;
    measured->interlaced = first & STDI_1_INTERLACED;
    measured->block_length = (first & STDI_1_LENGTH) << 8 | link_read(link, REG_STDI_2);
    measured->lines = link_read_field(link, REG_STDI_3, STDI_3_LINES) << 8;
    measured->lines |= link_read(link, REG_STDI_4);
    return link_read(link, REG_STDI_1) & STDI_1_VALID;
}

/* How far a mode is from what was measured; INT_MAX if it is beyond the tolerances. */
static int distance(enum video_mode mode, const struct measurement *measured)
{
    const struct mode_timing *timing = &mode_timings[mode];
    int clocks =
        abs(crystal_clocks(timing, BLOCK_LINES) - BLOCK_SHORTFALL - measured->block_length);
    int lines = abs(timing->lines / timing->fields - 1 - measured->lines);
    if (clocks > BLOCK_TOLERANCE * (mode_is_sd(mode) ? 2 : 1) || lines > LINES_TOLERANCE ||
        measured->interlaced != (timing->fields == 2))
        return INT_MAX;
    return clocks + lines;
}

static enum video_mode identify(const struct measurement *measured, bool separate_sync)
{
    enum video_mode nearest = MODE_NONE;
    int least = INT_MAX;
    for (enum video_mode mode = MODE_525I; mode < MODE_COUNT; mode++) {
        if (cp_modes[mode].charge_pump && distance(mode, measured) < least) {
            least = distance(mode, measured);
            nearest = mode;
        }
    }
    /* These two measure the same, and only a computer sends its sync on wires of its own. */
    if (nearest == MODE_480P || nearest == MODE_VGA60)
        return separate_sync ? MODE_VGA60 : MODE_480P;
    return nearest;
}

struct decoder_signal cp_read_signal(struct link *link, const struct decoder_channel *channel)
{
    struct measurement measured;
    if (!measure(link, &measured))
        return (struct decoder_signal){0};
    enum video_mode mode = identify(&measured, has_separate_sync(channel));
    return (struct decoder_signal){
        .mode = mode,
        .trouble = mode ? NULL
                        : "the signal is in a mode that the ADV7181C cannot take; its largest are "
                          "1080i and XGA at 70 Hz",
    };
}

bool cp_is_locked(struct link *link)
{
    uint8_t status = link_read(link, REG_STATUS_2);
    return (status & (STATUS_2_CP_LOCKED | STATUS_2_CP_FREE)) == STATUS_2_CP_LOCKED;
}
