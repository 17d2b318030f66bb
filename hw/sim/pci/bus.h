/*
 * A PCI bus with a chip's model on it. The card's time moves only while its driver waits, so a
 * delayed thread misses whole frames, but its copies are not all overwritten. A broken rule or a
 * stray DMA access fails the next wait.
 */
#pragma once

#include "hw/bus/pci.h"
#include "hw/sim/parts/camera.h"
#include "hw/sim/pci/model.h"

/* Faults of the bus itself, then NULL. */
extern const char *const sim_pci_faults[];

/* NULL if that chip has no model. */
const struct model_type *sim_pci_find_model(const char *chip);

/* The model is the one that config->chip names. */
int sim_pci_open(const struct device_config *config, struct clock *clock, struct pci_bus **bus,
                 struct error *err);
/* Says which camera, or NULL, is on the input that a feed's config names. */
void sim_pci_plug(struct pci_bus *bus, const struct feed_config *config, struct sim_camera *camera);
/* fault counts through the model's faults, and then sim_pci_faults. */
void sim_pci_inject(struct pci_bus *bus, unsigned decoder, size_t fault);
