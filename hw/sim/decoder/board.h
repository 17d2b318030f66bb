/* A board with a model of the chip on it, on an I2C bus of its own or behind a simulated TW6816. */
#pragma once

#include "hw/decoder/board.h"
#include "hw/sim/decoder/model.h"
#include "hw/sim/parts/i2c.h"

#include <pthread.h>

int sim_board_open(struct board **opened, struct device *device,
                   const struct decoder_model_type *type, uint8_t address, struct error *err);

/* The rest is for the board's own ports. */

struct sim_board {
    struct board board;
    struct sim_i2c_chip chip;
    struct clock *clock;
    int64_t origin;

    pthread_mutex_t lock; /* a master's model may pass transfers on from its own thread */
    struct decoder_model *model;
    int bus_failure, failing_transfers;
    unsigned corruptions;
};

/* Locks the board, and brings the model's time up to date. */
struct decoder_model *sim_board_enter(struct sim_board *board);
void sim_board_leave(struct sim_board *board);

struct port *sim_port_new(struct sim_board *board, int pins, int lanes);
struct sound_port *sim_sound_port_new(struct sim_board *board, int rate, int channels);
