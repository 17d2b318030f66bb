/* The probe, on made-up machines. */
#include "tests/support/unit.h"

#include "hw/bus/sysfs.h"
#include "hw/probe/probe.h"

#include <fcntl.h>
#include <ftw.h>
#include <jansson.h>
#include <sys/stat.h>
#include <unistd.h>

#define CARD "0000:03:00.0"

static char root[32];
static char *report;

/* Makes the folders that lead to the path, and clears the way. The caller frees it. */
static char *prepare(const char *folder, const char *name)
{
    char *path = xasprintf("%s%s/%s", root, folder, name);
    for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        mkdir(path, 0700);
    }
    unlink(path);
    return path;
}

static void put(const char *folder, const char *name, const char *text)
{
    char *path = prepare(folder, name);
    FILE *file = must(fopen(path, "w"));
    fprintf(file, "%s\n", text);
    fclose(file);
    free(path);
}

static void put_link(const char *folder, const char *name, const char *target)
{
    char *path = prepare(folder, name);
    assert_int_equal(symlink(target, path), 0);
    free(path);
}

/* driver may be NULL. All that have a group are in group 7. */
static void fit(const char *address, const char *vendor, const char *device, const char *driver,
                bool grouped)
{
    char *folder = xasprintf(SYSFS_PCI "/%s", address);
    put(folder, "vendor", vendor);
    put(folder, "device", device);
    if (driver)
        put_link(folder, "driver", driver);
    if (grouped) {
        put_link(folder, "iommu_group", "../../kernel/iommu_groups/7");
        put("/sys/kernel/iommu_groups/7/devices", address, "");
        put("/dev/vfio", "7", "");
    }
    free(folder);
}

static const char *probe(bool json)
{
    size_t size;
    free(report);
    FILE *out = must(open_memstream(&report, &size));
    probe_report(root, json, out);
    fclose(out);
    return report;
}

/* Those of the first card, each followed by a space. Leaves the text in report. */
static void assert_blockers(const char *expected)
{
    json_t *found = json_loads(probe(true), 0, NULL), *blockers, *blocker;
    require(json_unpack(found, "{s[{so}]}", "cards", "blockers", &blockers) == 0);
    char causes[256] = "";
    size_t i;
    json_array_foreach (blockers, i, blocker)
        sprintf(strchr(causes, 0), "%s ", json_string_value(json_object_get(blocker, "cause")));
    json_decref(found);
    assert_string_equal(causes, expected);
    probe(false);
}

static int make_machine(void **state UNUSED)
{
    return mkdtemp(strcpy(root, "/tmp/dvrd-probe-XXXXXX")) ? 0 : -1;
}

static int remove_entry(const char *path, const struct stat *info UNUSED, int type UNUSED,
                        struct FTW *walk UNUSED)
{
    return remove(path);
}

static int remove_machine(void **state UNUSED)
{
    return nftw(root, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

TEST(an_empty_machine_says_what_else_to_try)
{
    fit("0000:00:1f.2", "0x8086", "0x6869", "ahci", true);
    assert_contains(probe(false), "No capture card");
    assert_contains(probe(true), "\"cards\": []");
}

TEST(a_ready_card_gets_config_for_every_channel)
{
    fit(CARD, "0x1797", "0x6869", "vfio-pci", true);
    assert_blockers("");
    assert_contains(report, "[device card1]\nchip = tw6869\npci = " CARD "\n");
    assert_contains(report, "[channel camera8]\nsource = device:card1/8\n");
}

TEST(a_missing_iommu_is_blamed_on_the_firmware_or_the_kernel)
{
    fit(CARD, "0x1797", "0x6869", NULL, false);
    assert_blockers("no_iommu ");
    assert_contains(report, "firmware");
    assert_contains(report, "modprobe tw686x");
    put("/sys/firmware/acpi/tables", "DMAR", "");
    assert_contains(probe(false), "intel_iommu=on");
}

TEST(every_function_of_a_card_must_be_bound)
{
    fit(CARD, "0x1797", "0x6810", "vfio-pci", true);
    fit("0000:03:00.4", "0x1797", "0x6814", NULL, true);
    assert_blockers("not_bound ");
    fit("0000:03:00.1", "0x1797", "0x6811", "tw68", true);
    assert_blockers("kernel_driver ");
    assert_contains(report, "systemctl enable --now dvrd-vfio@" CARD);
    assert_null(strstr(report, "card2"));
}

TEST(others_in_the_group_block_unless_they_are_harmless)
{
    fit(CARD, "0x1797", "0x6869", "vfio-pci", true);
    fit("0000:02:00.0", "0x12d8", "0xe111", "shpchp", true);
    put(SYSFS_PCI "/0000:02:00.0", "class", "0x060400");
    fit("0000:04:00.0", "0x8086", "0x1533", NULL, true);
    assert_blockers("");
    fit("0000:04:00.0", "0x8086", "0x1533", "igb", true);
    assert_blockers("shared_group ");
    assert_contains(report, "0000:04:00.0 is in the same IOMMU group, 7, and the kernel's igb");
}

TEST(the_locked_memory_limit_counts_unless_it_is_waived)
{
    fit(CARD, "0x1797", "0x6869", "vfio-pci", true);
    put("/proc/self", "limits", "Max open files 1024 1024\nMax locked memory  unlimited unlimited");
    assert_blockers("");
    put("/proc/self", "limits",
        "Max open files 1024 1024\nMax locked memory  8388608 8388608 bytes");
    assert_blockers("locked_memory ");
    assert_contains(report, "8192 KiB");
    put("/proc/self", "status", "Name:\tdvrd\nCapEff:\t0000000000004000");
    assert_blockers("");
}

TEST(interrupts_must_be_remapped_or_trusted)
{
    fit(CARD, "0x1797", "0x6869", "vfio-pci", true);
    put("/proc", "interrupts", "CPU0\n 0: 9 IR-IO-APIC 2-edge timer");
    assert_blockers("");
    put("/proc", "interrupts", "CPU0\n 0: 9 IO-APIC 2-edge timer");
    assert_blockers("no_interrupt_remapping ");
    put("/sys/module/vfio_iommu_type1/parameters", "allow_unsafe_interrupts", "Y");
    assert_blockers("");
}

TEST(a_card_that_the_kernel_drives_is_offered_by_its_nodes_with_their_sound)
{
    fit(CARD, "0x1797", "0x6869", "tw686x", true);
    const char *node = "/sys/class/video4linux/video3";
    put_link(node, "device", "../../../bus/pci/devices/" CARD);
    put(node, "name", "tw6869 \xff\x1b video");
    put(node, "index", "2");
    put_link("/sys/class/sound/card1", "device", "../../../bus/pci/devices/" CARD);
    put("/sys/class/sound/card1", "id", "tw686x");
    put("/dev", "video3", "");
    put_link("/dev/v4l/by-path", "pci-video-index2", "../../video3");
    assert_blockers("kernel_driver ");
    assert_contains(report, "/dev/video3: tw6869 ?? video");
    assert_contains(report, "Sound: plughw:tw686x,0,2");
    assert_contains(report, "source = /dev/v4l/by-path/pci-video-index2\n");
    assert_null(strstr(report, "[device"));
}

#define MACHINE_TEST(name) cmocka_unit_test_setup_teardown(name, make_machine, remove_machine)

int main(void)
{
    const struct CMUnitTest tests[] = {
        MACHINE_TEST(an_empty_machine_says_what_else_to_try),
        MACHINE_TEST(a_ready_card_gets_config_for_every_channel),
        MACHINE_TEST(a_missing_iommu_is_blamed_on_the_firmware_or_the_kernel),
        MACHINE_TEST(every_function_of_a_card_must_be_bound),
        MACHINE_TEST(others_in_the_group_block_unless_they_are_harmless),
        MACHINE_TEST(the_locked_memory_limit_counts_unless_it_is_waived),
        MACHINE_TEST(interrupts_must_be_remapped_or_trusted),
        MACHINE_TEST(a_card_that_the_kernel_drives_is_offered_by_its_nodes_with_their_sound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
