/*
 * The cameras and microphones of a card in the VM. tests/harness/studio.py describes what they
 * show, and is the other side of the panel.
 */
#pragma once

#include "hw/sim/pci/model.h"

#define STUDIO_DECODERS 8
#define STUDIO_INPUTS   4

/* A file that the test changes while the guest runs. */
struct studio_panel {
    uint8_t signals[STUDIO_DECODERS][STUDIO_INPUTS]; /* enum model_signal */
    _Atomic uint8_t fault_pending;
    uint8_t fault_decoder;
    char fault[62];
};

struct studio {
    struct studio_panel *panel;
    uint8_t field[288][2 * MODEL_LINE_PIXELS];
};

/* Maps FOLDER/NAME.panel, or exits. */
struct model_inputs studio_open(struct studio *studio, const char *folder, const char *name);

/* Returns whether the panel asked for one. */
bool studio_inject_fault(struct studio *studio, const struct model_type *type, struct model *model);
