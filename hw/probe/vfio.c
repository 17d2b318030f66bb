/* Finds what keeps VFIO from using a card. It does not open the card, which would reset it. */
#include "hw/probe/findings.h"

#include "hw/bus/sysfs.h"

#include <linux/capability.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MEBIBYTES_PER_CHANNEL 8
#define BRIDGE_CLASS          "0x0604"
#define BIND_COMMAND          "sudo systemctl enable --now dvrd-vfio@%s"

struct check {
    const char *root, *address;
    char group[SYSFS_TEXT_SIZE];
    json_t *blockers;
};

static bool can_access(const struct check *check, const char *folder, const char *name, int mode)
{
    char *path = xasprintf("%s%s/%s", check->root, folder, name);
    bool allowed = access(path, mode) == 0;
    free(path);
    return allowed;
}

static void explain_missing_iommu(const struct check *check)
{
    const char *fix = "turn on VT-d (Intel) or IOMMU (AMD) in the firmware's set-up, and reboot";
    if (can_access(check, "/sys/firmware/acpi/tables", "DMAR", F_OK))
        fix = "add intel_iommu=on to GRUB_CMDLINE_LINUX in /etc/default/grub, run "
              "'sudo update-grub', and reboot";
    else if (can_access(check, "/sys/firmware/acpi/tables", "IVRS", F_OK))
        fix = "take amd_iommu=off or iommu=off out of /etc/default/grub, run "
              "'sudo update-grub', and reboot";
    probe_add_blocker(check->blockers, "no_iommu", xstrdup("no IOMMU is at work"),
                      xasprintf("%s; or use the card through V4L2, which needs none", fix));
}

static void check_interrupts(const struct check *check)
{
    char line[SYSFS_TEXT_SIZE];
    if (!sysfs_find(line, "IO-APIC", "%s/proc/interrupts", check->root) ||
        sysfs_find(line, "IR-IO-APIC", "%s/proc/interrupts", check->root))
        return;
    sysfs_read(line, "%s/sys/module/vfio_iommu_type1/parameters/allow_unsafe_interrupts",
               check->root);
    if (line[0] != 'Y')
        probe_add_blocker(
            check->blockers, "no_interrupt_remapping",
            xstrdup("the IOMMU does not remap interrupts"),
            xstrdup("turn on interrupt remapping in the firmware's set-up; or, if you "
                    "trust the card, put 'options vfio_iommu_type1 "
                    "allow_unsafe_interrupts=1' in /etc/modprobe.d/vfio.conf; then "
                    "reboot"));
}

/* Every function of the card counts. Returns whether all are VFIO's. */
static bool check_driver(const struct check *check)
{
    char holder[SYSFS_TEXT_SIZE] = "";
    bool bound = true;
    struct sysfs_names all = sysfs_list("%s" SYSFS_PCI, check->root);
    for (size_t i = 0; i < all.count; i++) {
        char driver[SYSFS_TEXT_SIZE];
        if (!sysfs_same_slot(all.items[i], check->address))
            continue;
        bool held = sysfs_link(driver, "%s" SYSFS_PCI "/%s/driver", check->root, all.items[i]);
        if (strcmp(driver, "vfio-pci") == 0)
            continue;
        bound = false;
        if (held)
            TEXT_COPY(holder, driver);
    }
    sysfs_names_free(&all);

    if (!bound)
        probe_add_blocker(check->blockers, holder[0] ? "kernel_driver" : "not_bound",
                          holder[0] ? xasprintf("the kernel's %s driver holds it", holder)
                                    : xstrdup("it is not bound to vfio-pci"),
                          xasprintf(BIND_COMMAND, check->address));
    return bound;
}

static void check_neighbour(const struct check *check, const char *other)
{
    static const char *const harmless[] = {"vfio-pci", "pci-stub", "pcieport", NULL};
    char driver[SYSFS_TEXT_SIZE], class[SYSFS_TEXT_SIZE], vendor[SYSFS_TEXT_SIZE];
    sysfs_read(class, "%s" SYSFS_PCI "/%s/class", check->root, other);
    sysfs_read(vendor, "%s" SYSFS_PCI "/%s/vendor", check->root, other);
    if (!sysfs_link(driver, "%s" SYSFS_PCI "/%s/driver", check->root, other) ||
        text_find(harmless, driver) >= 0 || text_starts_with(class, BRIDGE_CLASS))
        return;
    probe_add_blocker(
        check->blockers, "shared_group",
        xasprintf("%s is in the same IOMMU group, %s, and the kernel's %s driver holds it", other,
                  check->group, driver),
        strcmp(vendor, SYSFS_TECHWELL) == 0
            ? xasprintf(BIND_COMMAND, other)
            : xasprintf("move the card to another slot, or use it through V4L2; or, if nothing "
                        "needs that device: echo %s | sudo tee " SYSFS_PCI "/%s/driver/unbind",
                        other, other));
}

static void check_group(const struct check *check)
{
    struct sysfs_names members =
        sysfs_list("%s/sys/kernel/iommu_groups/%s/devices", check->root, check->group);
    for (size_t i = 0; i < members.count; i++)
        if (!sysfs_same_slot(members.items[i], check->address))
            check_neighbour(check, members.items[i]);
    sysfs_names_free(&members);
}

static void check_permission(const struct check *check)
{
    if (!can_access(check, "/dev/vfio", check->group, F_OK))
        probe_add_blocker(
            check->blockers, "no_node", xasprintf("/dev/vfio/%s is not there", check->group),
            xasprintf("in a container, pass in /dev/vfio/vfio and /dev/vfio/%s", check->group));
    else if (!can_access(check, "/dev/vfio", check->group, R_OK | W_OK))
        probe_add_blocker(check->blockers, "permission",
                          xasprintf("this user may not open /dev/vfio/%s", check->group),
                          xasprintf("the installed service may; to run dvrd by hand: "
                                    "sudo chown $USER /dev/vfio/%s",
                                    check->group));
}

static void check_locked_memory(const struct check *check, int channels)
{
    char text[SYSFS_TEXT_SIZE], *end;
    sysfs_find(text, "CapEff:", "%s/proc/self/status", check->root);
    if (strtoull(text, NULL, 16) >> CAP_IPC_LOCK & 1)
        return;
    sysfs_find(text, "Max locked memory", "%s/proc/self/limits", check->root);
    long long kibibytes = strtoll(text, &end, 10) / 1024;
    int needed = channels * MEBIBYTES_PER_CHANNEL;
    if (end == text || kibibytes >= needed * 1024)
        return;
    probe_add_blocker(
        check->blockers, "locked_memory",
        xasprintf("this user may lock %lld KiB of memory, and the card needs up to %d MiB",
                  kibibytes, needed),
        xasprintf("the installed service has enough; to run dvrd by hand: "
                  "sudo prlimit --pid $$ --memlock=%d",
                  needed << 20));
}

void probe_vfio(const char *root, const char *address, int channels, json_t *blockers)
{
    struct check check = {.root = root, .address = address, .blockers = blockers};
    if (!sysfs_link(check.group, "%s" SYSFS_PCI "/%s/iommu_group", root, address)) {
        /* Whoever took the other steps now would lose V4L2, and gain nothing. */
        explain_missing_iommu(&check);
        return;
    }
    check_interrupts(&check);
    check_group(&check);
    if (check_driver(&check))
        check_permission(&check);
    check_locked_memory(&check, channels);
}
