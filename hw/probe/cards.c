#include "hw/probe/findings.h"

#include "hw/bus/sysfs.h"

#include <string.h>

struct chip {
    const char *device_id; /* of its first function */
    const char *name, *kernel_driver;
    int channels;
};

static const struct chip chips[] = {
    {"0x6869", "tw6869", "tw686x", 8}, {"0x6868", "tw6868", "tw686x", 4},
    {"0x6865", "tw6865", "tw686x", 4}, {"0x6864", "tw6864", "tw686x", 4},
    {"0x6810", "tw6816", "tw68", 4},
};

static const struct chip *identify(const char *root, const char *address)
{
    char vendor[SYSFS_TEXT_SIZE], device[SYSFS_TEXT_SIZE];
    sysfs_read(vendor, "%s" SYSFS_PCI "/%s/vendor", root, address);
    sysfs_read(device, "%s" SYSFS_PCI "/%s/device", root, address);
    for (size_t i = 0; i < ARRAY_LEN(chips); i++)
        if (strcmp(vendor, SYSFS_TECHWELL) == 0 && strcmp(device, chips[i].device_id) == 0)
            return &chips[i];
    return NULL;
}

static json_t *describe(const char *root, const char *address, const struct chip *chip)
{
    char driver[SYSFS_TEXT_SIZE], group[SYSFS_TEXT_SIZE];
    sysfs_link(driver, "%s" SYSFS_PCI "/%s/driver", root, address);
    sysfs_link(group, "%s" SYSFS_PCI "/%s/iommu_group", root, address);
    json_t *blockers = json_array();
    probe_vfio(root, address, chip->channels, blockers);
    return json_pack("{ss ss si so ss so so}", "pci", address, "chip", chip->name, "channels",
                     chip->channels, "driver", probe_optional(driver), "v4l2_driver",
                     chip->kernel_driver, "iommu_group", probe_optional(group), "blockers",
                     blockers);
}

json_t *probe_cards(const char *root)
{
    json_t *cards = json_array();
    struct sysfs_names addresses = sysfs_list("%s" SYSFS_PCI, root);
    for (size_t i = 0; i < addresses.count; i++) {
        const struct chip *chip = identify(root, addresses.items[i]);
        if (chip)
            json_array_append_new(cards, describe(root, addresses.items[i], chip));
    }
    sysfs_names_free(&addresses);
    return cards;
}
