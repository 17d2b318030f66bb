/* All that people can set on a TVP5146, or read from it. An RGB input has no picture controls. */
#include "hw/decoder/vbi.h"
#include "hw/tvp5146/registers.h"

static const char *const color_modes[] = {"auto", "never", "always", NULL};
static const uint8_t color_codes[] = {0, 2, 3};

/* The switch pin's polarity is inverted, because SCART selects RGB with a high level. */
static const uint8_t scart_codes[] = {0x0d, 0xcc, 0xec};

/* Luma and chroma together. */
static void set_auto_gain(struct link *link, struct decoder_channel *channel, int32_t on)
{
    link_write(link, REG_AFE_GAIN_CONTROL, on || !channel->gain_settled ? 0x0f : 0x0c);
}

#define YPBPR(reg_) FIELD(reg_, 0xff), .inputs = INPUT_YPBPR

const struct decoder_control tvp5146_controls[] = {
    {CONTROL_BRIGHTNESS, ENCODED(REG_BRIGHTNESS, 0xff), .scale = {0, 128, 255}},
    {CONTROL_CONTRAST, ENCODED(REG_CONTRAST, 0xff), .scale = {0, 128, 255}},
    {CONTROL_SATURATION, ENCODED(REG_SATURATION, 0xff), .scale = {0, 128, 255}},
    /* The register reaches 180 degrees, and the other chips 90. */
    {CONTROL_HUE, ENCODED(REG_HUE, 0xff), .scale = {-64, 0, 64}},
    {CONTROL_SHARPNESS, ENCODED(REG_LUMA_CONTROL_2, 0x0c), .scale = {0, 0, 3}},
    {CONTROL_BRIGHTNESS, YPBPR(REG_Y_BRIGHTNESS), .scale = {0, 128, 255}},
    {CONTROL_CONTRAST, YPBPR(REG_Y_CONTRAST), .scale = {0, 128, 255}},
    {CONTROL_SATURATION, YPBPR(REG_PB_SATURATION), .twin = REG_PR_SATURATION,
     .scale = {0, 128, 255}},
    {CONTROL_ASPECT},
    {CONTROL_AUTO_GAIN, .set = set_auto_gain},
    {CONTROL_PEDESTAL(true), ENCODED(REG_LUMA_CONTROL_1, 0x40), .inverted = true},
    {CONTROL_PEDESTAL(false), .reg = REG_LUMA_CONTROL_1, .mask = 0x40, .inverted = true,
     .inputs = INPUTS_SD_COMPONENT},
    {CONTROL_CHOICE("color", "When to decode colour", color_modes), ENCODED(REG_COLOR_KILLER, 0x60),
     .codes = color_codes},
    {CONTROL_RANGE("color_sharpness", "Sharpening of colour edges", 0, 15, 0),
     ENCODED(REG_CTI_CONTROL, 0x0f)},
    {CONTROL_RANGE("luma_delay", "Delay of brightness after colour, in pixels", -8, 6, 0),
     ENCODED(REG_LUMA_CONTROL_1, 0x0f)},
    {CONTROL_SCART_SOURCE, FIELD(REG_FAST_SWITCH_CONTROL, 0xff), .codes = scart_codes},

    {STATUS_COLOR_LOCK},
    {STATUS_COPY_PROTECTED, FIELD(REG_STATUS_2, 0x07)},
    {STATUS_WEAK_SIGNAL, FIELD(REG_STATUS_2, 0x40)},
    {STATUS_VCR, FIELD(REG_STATUS_1, 0x01)},
    {STATUS_WIDE_SCREEN},
    {STATUS_CAPTIONS},
    {},
};
