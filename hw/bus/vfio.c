/* A real PCI card, driven from user space through vfio-pci. */
#include "hw/bus/iommu.h"
#include "hw/bus/sysfs.h"

#include <endian.h>
#include <linux/pci_regs.h>
#include <linux/vfio.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

struct function {
    int descriptor, group;
    struct vfio_region_info bar, config;
    uint8_t *mapping; /* NULL if the BAR shares its page, and is reached through the descriptor */
    int interrupt;    /* an eventfd, or -1 */
    bool masked;      /* VFIO masks INTx each time that it fires */
};

struct vfio_card {
    struct pci_bus bus;
    char address[16];
    struct function functions[PCI_MAX_FUNCTIONS];
    unsigned function_count;
    int recall; /* an eventfd, by which the kernel asks for the card back */
    struct iommu_window window;
};

/* The fences keep accesses to DMA memory on their own side of a register's. */
static uint32_t vfio_read(struct pci_bus *bus, unsigned index, uint32_t offset, unsigned size)
{
    const struct function *function = &((struct vfio_card *)bus)->functions[index];
    uint32_t value = 0;
    atomic_thread_fence(memory_order_seq_cst);
    if (!function->mapping) {
        if (pread(function->descriptor, &value, size, (off_t)(function->bar.offset + offset)) !=
            size)
            memset(&value, 0xFF, size);
        value = le32toh(value);
    } else if (size == 1) {
        value = *(volatile uint8_t *)(function->mapping + offset);
    } else {
        value = le32toh(*(volatile uint32_t *)(function->mapping + offset));
    }
    atomic_thread_fence(memory_order_seq_cst);
    return value;
}

static void vfio_write(struct pci_bus *bus, unsigned index, uint32_t offset, unsigned size,
                       uint32_t value)
{
    const struct function *function = &((struct vfio_card *)bus)->functions[index];
    uint32_t little = htole32(value);
    atomic_thread_fence(memory_order_seq_cst);
    if (!function->mapping) {
        /* As on the bus itself, a lost write shows only in the next read. */
        ssize_t written UNUSED =
            pwrite(function->descriptor, &little, size, (off_t)(function->bar.offset + offset));
    } else if (size == 1) {
        *(volatile uint8_t *)(function->mapping + offset) = value;
    } else {
        *(volatile uint32_t *)(function->mapping + offset) = little;
    }
}

static int change_command(const struct function *function, uint16_t set, uint16_t clear)
{
    uint16_t command;
    off_t at = (off_t)function->config.offset + PCI_COMMAND;
    if (pread(function->descriptor, &command, sizeof(command), at) != sizeof(command))
        return -1;
    command = htole16((le16toh(command) | set) & ~clear);
    return pwrite(function->descriptor, &command, sizeof(command), at) == sizeof(command) ? 0 : -1;
}

static int vfio_enable_dma(struct pci_bus *bus, struct error *err)
{
    struct vfio_card *card = (struct vfio_card *)bus;
    for (unsigned i = 0; i < card->function_count; i++)
        if (change_command(&card->functions[i], PCI_COMMAND_MASTER, 0) < 0)
            return error_errno(err, "cannot turn bus mastering on for %s", card->address);
    return 0;
}

static int vfio_allocate(struct pci_bus *bus, size_t size, struct dma_memory *memory,
                         struct error *err)
{
    return iommu_allocate(&((struct vfio_card *)bus)->window, size, memory, err);
}

static int signal_through(const struct function *function, unsigned irq, int32_t event)
{
    struct vfio_irq_set *set = xcalloc(1, sizeof(*set) + sizeof(event));
    *set = (struct vfio_irq_set){
        .argsz = sizeof(*set) + sizeof(event),
        .flags = VFIO_IRQ_SET_DATA_EVENTFD | VFIO_IRQ_SET_ACTION_TRIGGER,
        .index = irq,
        .count = 1,
    };
    memcpy(set->data, &event, sizeof(event));
    int status = ioctl(function->descriptor, VFIO_DEVICE_SET_IRQS, set);
    free(set);
    return status;
}

static int control_intx(const struct function *function, uint32_t action, uint32_t count)
{
    struct vfio_irq_set set = {.argsz = sizeof(set),
                               .flags = VFIO_IRQ_SET_DATA_NONE | action,
                               .index = VFIO_PCI_INTX_IRQ_INDEX,
                               .count = count};
    return ioctl(function->descriptor, VFIO_DEVICE_SET_IRQS, &set);
}

static int vfio_enable_interrupt(struct pci_bus *bus, unsigned index, struct error *err)
{
    struct vfio_card *card = (struct vfio_card *)bus;
    int event = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (event >= 0 &&
        signal_through(&card->functions[index], VFIO_PCI_INTX_IRQ_INDEX, event) == 0) {
        card->functions[index].interrupt = event;
        return 0;
    }
    int status = error_errno(err, "cannot take the interrupt of %s", card->address);
    if (event >= 0)
        close(event);
    return status;
}

static int64_t vfio_now(struct pci_bus *bus UNUSED)
{
    return clock_now(&system_clock);
}

static int vfio_wait(struct pci_bus *bus, int64_t deadline, struct error *err)
{
    struct vfio_card *card = (struct vfio_card *)bus;
    struct pollfd events[PCI_MAX_FUNCTIONS + 1];
    unsigned count = card->function_count;
    for (unsigned i = 0; i < count; i++) {
        struct function *function = &card->functions[i];
        if (function->masked && control_intx(function, VFIO_IRQ_SET_ACTION_UNMASK, 1) < 0)
            return error_errno(err, "cannot unmask the interrupt of %s", card->address);
        function->masked = false;
        events[i] = (struct pollfd){.fd = function->interrupt, .events = POLLIN};
    }
    events[count] = (struct pollfd){.fd = card->recall, .events = POLLIN};

    int64_t left = deadline - vfio_now(bus);
    int timeout = left > 0 ? (int)((left + MILLISECOND - 1) / MILLISECOND) : 0;
    if (poll(events, count + 1, timeout) < 0 && errno != EINTR)
        return error_errno(err, "cannot wait for %s", card->address);
    if (events[count].revents)
        return error_set(err, -ENODEV, "the kernel is taking the card at %s back", card->address);
    eventfd_t times;
    for (unsigned i = 0; i < count; i++)
        if (events[i].revents && eventfd_read(events[i].fd, &times) == 0)
            card->functions[i].masked = true;
    return 0;
}

static void vfio_close(struct pci_bus *bus)
{
    struct vfio_card *card = (struct vfio_card *)bus;
    for (unsigned i = 0; i < card->function_count; i++) {
        struct function *function = &card->functions[i];
        change_command(function, 0, PCI_COMMAND_MASTER);
        if (function->interrupt >= 0) {
            control_intx(function, VFIO_IRQ_SET_ACTION_TRIGGER, 0);
            close(function->interrupt);
        }
    }
    iommu_release(&card->window);
    for (unsigned i = 0; i < card->function_count; i++) {
        struct function *function = &card->functions[i];
        if (function->mapping)
            munmap(function->mapping, function->bar.size);
        iommu_close_function(function->descriptor, function->group);
    }
    if (card->recall >= 0)
        close(card->recall);
    free(card);
}

static int read_region(const struct function *function, unsigned index,
                       struct vfio_region_info *region)
{
    *region = (struct vfio_region_info){.argsz = sizeof(*region), .index = index};
    return ioctl(function->descriptor, VFIO_DEVICE_GET_REGION_INFO, region);
}

static int open_function(struct vfio_card *card, const char *address, struct error *err)
{
    char driver[SYSFS_TEXT_SIZE];
    if (!sysfs_link(driver, SYSFS_PCI "/%s/driver", address))
        return error_set(err, -ENODEV, "it is not bound to vfio-pci; dvrd probe shows how");
    if (strcmp(driver, "vfio-pci") != 0)
        return error_set(err, -EBUSY,
                         "the kernel's %s driver has it; use its /dev/video nodes as sources, or "
                         "bind it to vfio-pci as dvrd probe shows",
                         driver);

    struct function *function = &card->functions[card->function_count];
    function->interrupt = -1;
    function->descriptor = iommu_open_function(address, &function->group, err);
    if (function->descriptor < 0)
        return function->descriptor;
    card->function_count++;
    if (read_region(function, VFIO_PCI_BAR0_REGION_INDEX, &function->bar) < 0 ||
        read_region(function, VFIO_PCI_CONFIG_REGION_INDEX, &function->config) < 0 ||
        change_command(function, PCI_COMMAND_MEMORY, PCI_COMMAND_MASTER) < 0)
        return error_errno(err, "cannot reach its registers");
    if (!function->bar.size)
        return error_set(err, -ENXIO, "the firmware has given its registers no address");

    if (function->bar.flags & VFIO_REGION_INFO_FLAG_MMAP) {
        void *mapping = mmap(NULL, function->bar.size, PROT_READ | PROT_WRITE, MAP_SHARED,
                             function->descriptor, (off_t)function->bar.offset);
        function->mapping = mapping == MAP_FAILED ? NULL : mapping;
    }
    /* Without this, unbinding the card would block until we happened to close it. */
    signal_through(function, VFIO_PCI_REQ_IRQ_INDEX, card->recall);
    return 0;
}

static int identify(const char *address, const struct pci_identity *identity, struct error *err)
{
    char vendor[SYSFS_TEXT_SIZE], device[SYSFS_TEXT_SIZE];
    if (!sysfs_read(vendor, SYSFS_PCI "/%s/vendor", address) ||
        !sysfs_read(device, SYSFS_PCI "/%s/device", address))
        return error_set(err, -ENODEV, "there is no PCI card at %s; dvrd probe lists the cards",
                         address);
    unsigned long vendor_id = strtoul(vendor, NULL, 16), device_id = strtoul(device, NULL, 16);
    for (const uint16_t *id = identity->device_ids; *id; id++)
        if (vendor_id == identity->vendor_id && device_id == *id)
            return *id;
    return error_set(err, -ENODEV,
                     "the PCI device at %s is %04lx:%04lx, not this chip's %04x:%04x; dvrd probe "
                     "lists the cards",
                     address, vendor_id, device_id, identity->vendor_id, identity->device_ids[0]);
}

int vfio_open(const char *address, const struct pci_identity *identity, struct pci_bus **bus,
              struct error *err)
{
    int device_id = identify(address, identity, err);
    if (device_id < 0)
        return device_id;

    struct vfio_card *card = xcalloc(1, sizeof(*card));
    card->bus = (struct pci_bus){
        .device_id = device_id,
        .read = vfio_read,
        .write = vfio_write,
        .enable_dma = vfio_enable_dma,
        .allocate = vfio_allocate,
        .enable_interrupt = vfio_enable_interrupt,
        .wait = vfio_wait,
        .now = vfio_now,
        .close = vfio_close,
    };
    TEXT_COPY(card->address, address);
    card->recall = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);

    /* Opening a function may reset the chip, so all are opened before any is programmed. */
    char name[sizeof(card->address)];
    TEXT_COPY(name, address);
    for (unsigned i = 0; i < identity->function_count; i++, name[strlen(name) - 1]++) {
        int status = open_function(card, name, err);
        if (status < 0) {
            vfio_close(&card->bus);
            return error_prefix(err, status, "cannot use the PCI card at %s", name);
        }
    }
    *bus = &card->bus;
    return 0;
}
