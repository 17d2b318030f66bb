/*
 * VFIO's container and groups. A group can be opened only once, and chips behind one bridge share
 * theirs, so the process has one container in which each card has its own window of addresses.
 * Any thread may call these.
 */
#pragma once

#include "hw/bus/pci.h"

/* A card's DMA memory. Zero it to start. */
struct iommu_window {
    uint32_t base, used;
    uint8_t *data;
};

/* Returns the descriptor of the PCI function with that address, and its group's number. */
int iommu_open_function(const char *address, int *number, struct error *err);
void iommu_close_function(int descriptor, int number);

/* These two need one of the card's functions to be open. */
int iommu_allocate(struct iommu_window *window, size_t size, struct dma_memory *memory,
                   struct error *err);
void iommu_release(struct iommu_window *window);
