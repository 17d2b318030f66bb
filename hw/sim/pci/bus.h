/*
 * A PCI bus with a chip's model on it. The card's time moves only while its driver waits, so a
 * starved thread finds that frames have gone by, and never that every copy was overtaken.
 * A broken rule or a stray DMA access fails the next wait.
 */
#pragma once

#include "hw/bus/pci.h"

/* The model is the one that config->chip names. */
int sim_pci_open(const struct device_config *config, struct clock *clock, struct pci_bus **bus,
                 struct error *err);
