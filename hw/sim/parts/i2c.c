#include "hw/sim/parts/i2c.h"

#include <pthread.h>
#include <string.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct sim_i2c_chip *chips;

static struct sim_i2c_chip *find(const char *bus, uint8_t address)
{
    struct sim_i2c_chip *chip = chips;
    while (chip && (chip->address != address || strcmp(chip->bus, bus) != 0))
        chip = chip->next;
    return chip;
}

int sim_i2c_plug(const char *bus, struct sim_i2c_chip *chip)
{
    pthread_mutex_lock(&lock);
    bool taken = find(bus, chip->address);
    if (!taken) {
        TEXT_COPY(chip->bus, bus);
        chip->next = chips;
        chips = chip;
    }
    pthread_mutex_unlock(&lock);
    return taken ? -EADDRINUSE : 0;
}

void sim_i2c_unplug(struct sim_i2c_chip *chip)
{
    pthread_mutex_lock(&lock);
    struct sim_i2c_chip **link = &chips;
    while (*link && *link != chip)
        link = &(*link)->next;
    if (*link)
        *link = chip->next;
    pthread_mutex_unlock(&lock);
}

int sim_i2c_transfer(const char *bus, const struct i2c_transfer *transfer)
{
    pthread_mutex_lock(&lock);
    struct sim_i2c_chip *chip = find(bus, transfer->address);
    int status = chip ? chip->transfer(chip, transfer) : -ENXIO;
    pthread_mutex_unlock(&lock);
    return status;
}
