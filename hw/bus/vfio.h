/* A real PCI card, driven from user space through vfio-pci. */
#pragma once

#include "hw/bus/pci.h"

/* address is like 0000:03:00.0. Errors say what blocks the card, and what to do about it. */
int vfio_open(const char *address, const struct pci_identity *identity, struct pci_bus **bus,
              struct error *err);
