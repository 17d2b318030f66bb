/*
 * All that a driver sees of a PCI card: registers, DMA memory, an interrupt and the time. VFIO
 * provides it for a real card, and hw/sim for a model. Any thread may read and write registers;
 * the rest belongs to the thread that opened the bus.
 */
#pragma once

#include "hw/driver.h"

#define PCI_MAX_FUNCTIONS 8
/* The most DMA memory that one card can have. */
#define PCI_DMA_LIMIT (32u << 20)
/* What every register reads as once a card has left the bus. */
#define PCI_GONE UINT32_MAX

struct pci_identity {
    uint16_t vendor_id;
    const uint16_t *device_ids; /* what function 0 may be; ends with 0 */
    unsigned function_count;
};

/* Zeroed, page-aligned, and contiguous for the card, at an address below 4 GiB. */
struct dma_memory {
    uint8_t *data;
    uint32_t address;
};

struct pci_bus {
    uint16_t device_id; /* function 0's */

    /* One access of 1 or 4 bytes to a function's BAR0. */
    uint32_t (*read)(struct pci_bus *bus, unsigned function, uint32_t offset, unsigned size);
    void (*write)(struct pci_bus *bus, unsigned function, uint32_t offset, unsigned size,
                  uint32_t value);

    /* Bus mastering starts off, so that DMA left running by a previous owner can be stopped. */
    int (*enable_dma)(struct pci_bus *bus, struct error *err);
    /* The memory lasts until close: nothing is unmapped under a running card. */
    int (*allocate)(struct pci_bus *bus, size_t size, struct dma_memory *memory, struct error *err);

    int (*enable_interrupt)(struct pci_bus *bus, unsigned function, struct error *err);
    /* Unmasks the enabled interrupts, and waits until one comes or the deadline has passed. */
    int (*wait)(struct pci_bus *bus, int64_t deadline, struct error *err);
    /* The monotonic time at which the card sees our accesses. */
    int64_t (*now)(struct pci_bus *bus);

    /* Turns mastering and interrupts off, then unmaps the memory and frees the bus. */
    void (*close)(struct pci_bus *bus);
};

/* Opens the card that the device's pci key names, or the model of its chip. */
int pci_open(struct device *device, const struct pci_identity *identity, struct pci_bus **bus,
             struct error *err);
/* A real card, at an address like 0000:03:00.0. Errors say what blocks it, and what to do. */
int vfio_open(const char *address, const struct pci_identity *identity, struct pci_bus **bus,
              struct error *err);

struct pci_reading {
    uint32_t value;
    int64_t time;
};

/* Reads a word that reading does not change. Repeats a delayed read, so that its time is exact. */
struct pci_reading pci_read_timed(struct pci_bus *bus, unsigned function, uint32_t offset);
