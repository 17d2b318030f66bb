#include "hw/bus/pci.h"

#include "hw/bus/vfio.h"
#include "hw/sim/pci.h"

int pci_open(struct device *device, const struct pci_identity *identity, struct pci_bus **bus,
             struct error *err)
{
    const struct device_config *config = device_config(device);
    if (device_is_simulated(device))
        return sim_pci_open(config, device_clock(device), bus, err);
    return vfio_open(config->pci, identity, bus, err);
}

void pci_sleep(struct pci_bus *bus, struct clock *clock, int64_t duration)
{
    clock_sleep(clock, duration);
    bus->wait(bus, 0, NULL);
}
