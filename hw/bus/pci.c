#include "hw/bus/pci.h"

#include "hw/simulator.h"

#define PROMPT_READ   (2 * MILLISECOND)
#define READ_ATTEMPTS 8

int pci_open(struct device *device, const struct pci_identity *identity, struct pci_bus **bus,
             struct error *err)
{
    const struct simulator *simulator = device_simulator(device);
    return simulator ? simulator->open_pci(device, bus, err)
                     : vfio_open(device_config(device)->pci, identity, bus, err);
}

struct pci_reading pci_read_timed(struct pci_bus *bus, unsigned function, uint32_t offset)
{
    struct pci_reading reading;
    int attempts = 0;
    do {
        reading.time = bus->now(bus);
        reading.value = bus->read(bus, function, offset, 4);
    } while (bus->now(bus) - reading.time > PROMPT_READ && ++attempts < READ_ATTEMPTS);
    return reading;
}
