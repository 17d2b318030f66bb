/* Tells the chips that we drive from each other and from similar ones. */
#include "hw/decoder/chip.h"

#include "common/log.h"

#include <string.h>

struct id_bits {
    uint8_t reg, mask, value;
};

/* The most certain come first: an Analog Devices chip's single byte may match by accident. */
static const struct identity {
    const char *name;
    struct id_bits bits[2];
} identities[] = {
    {"TVP5146", {{0x80, 0xff, 0x51}, {0x81, 0xff, 0x46}}},
    {"TVP5147", {{0x80, 0xff, 0x51}, {0x81, 0xff, 0x47}}},
    {"TVP5150", {{0x80, 0xff, 0x51}, {0x81, 0xff, 0x50}}},
    {"TVP5151", {{0x80, 0xff, 0x51}, {0x81, 0xff, 0x51}}},
    {"TW2960", {{0xff, 0xf8, 0x1c << 3}, {0xfe, 0xc0, 0}}},
    {"TW2865", {{0xff, 0xf8, 0x18 << 3}, {0xfe, 0xc0, 0}}},
    {"TW2864", {{0xff, 0xf8, 0x0c << 3}, {0xfe, 0xc0, 0}}},
    {"ADV7181C", {{0x11, 0xff, 0x19}}},
    {"ADV7180", {{0x11, 0xff, 0x1b}}},
    {"ADV7180", {{0x11, 0xfd, 0x1c}}},
    {"ADV7182 or ADV728x", {{0x11, 0xfc, 0x40}}},
};

/* Another chip may refuse a register that it lacks, so these reads are not retried. */
static bool is_there(const struct identity *identity, struct link *link)
{
    for (size_t i = 0; i < ARRAY_LEN(identity->bits) && identity->bits[i].mask; i++) {
        const struct id_bits *bits = &identity->bits[i];
        int value = link_try_read(link, bits->reg);
        if (value < 0 || (value & bits->mask) != bits->value)
            return false;
    }
    return true;
}

static const char *name_other_chip(const struct identity *expected, struct link *link)
{
    for (size_t i = 0; i < ARRAY_LEN(identities); i++)
        if (&identities[i] != expected && is_there(&identities[i], link))
            return identities[i].name;
    return NULL;
}

static bool is_usual_address(const struct decoder_chip *chip, uint8_t address)
{
    return address >= chip->first_address && address <= chip->last_address;
}

static int explain_silence(const struct decoder_chip *chip, uint8_t address, int status,
                           struct error *err)
{
    if (status != -ENXIO || is_usual_address(chip, address))
        return status;
    return error_prefix(err, status, "the %s's 7-bit address is from 0x%02x to 0x%02x", chip->name,
                        chip->first_address, chip->last_address);
}

int decoder_identify(const struct decoder_chip *chip, struct link *link, struct error *err)
{
    const struct identity *own = identities;
    while (strcmp(own->name, chip->name) != 0)
        own++;
    uint8_t id = 0;
    bool matches = true;
    for (int i = 1; i >= 0; i--) {
        id = own->bits[i].mask ? link_read(link, own->bits[i].reg) : 0;
        matches &= (id & own->bits[i].mask) == own->bits[i].value;
    }
    if (link_finish(link, NULL) == 0 && matches)
        return 0;
    link_read(link, 0x00); /* every chip has this one, so it tells silence from another chip */
    int status = link_finish(link, err);
    if (status < 0)
        return explain_silence(chip, link->address, status, err);

    const char *other_chip = name_other_chip(own, link);
    link_finish(link, NULL);
    if (other_chip)
        return error_set(err, -ENODEV, "the chip at 0x%02x on %s is the %s, not the %s",
                         link->address, link->bus_name, other_chip, chip->name);
    /* An identity of one byte is only a revision code, and a real chip may have another. */
    if (!own->bits[1].mask && is_usual_address(chip, link->address) && id != 0x00 && id != 0xff) {
        log_warning("the %s at 0x%02x on %s has the unknown revision 0x%02x", chip->name,
                    link->address, link->bus_name, id);
        return 0;
    }
    return error_set(err, -ENODEV,
                     "the chip at 0x%02x on %s is not the %s: its register 0x%02x reads 0x%02x",
                     link->address, link->bus_name, chip->name, own->bits[0].reg, id);
}
