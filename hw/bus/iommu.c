#include "hw/bus/iommu.h"

#include "hw/bus/sysfs.h"

#include <fcntl.h>
#include <linux/vfio.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#define CONTAINER_PATH "/dev/vfio/vfio"
#define MAX_GROUPS     64
#define WINDOWS        ((unsigned)((UINT64_C(1) << 32) / PCI_DMA_LIMIT))

struct group {
    int number, descriptor, users;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int container = -1;
static struct group groups[MAX_GROUPS];
static int group_count;
static bool window_taken[WINDOWS];

static int explain_open_failure(const char *path, struct error *err)
{
    if (errno == EACCES || errno == EPERM)
        return error_set(err, -EACCES,
                         "this user may not open %s; dvrd probe shows how to allow it", path);
    if (errno == EBUSY)
        return error_set(err, -EBUSY, "another program has %s open; stop it first", path);
    return error_errno(err, "cannot open %s", path);
}

static int join_container(const struct group *group, struct error *err)
{
    struct vfio_group_status status = {.argsz = sizeof(status)};
    if (ioctl(group->descriptor, VFIO_GROUP_GET_STATUS, &status) < 0)
        return error_errno(err, "cannot query IOMMU group %d", group->number);
    if (!(status.flags & VFIO_GROUP_FLAGS_VIABLE))
        return error_set(
            err, -EBUSY,
            "other devices in IOMMU group %d have kernel drivers; dvrd probe lists them",
            group->number);

    if (container < 0 && (container = open(CONTAINER_PATH, O_RDWR | O_CLOEXEC)) < 0)
        return explain_open_failure(CONTAINER_PATH, err);
    if (ioctl(container, VFIO_GET_API_VERSION) != VFIO_API_VERSION ||
        ioctl(container, VFIO_CHECK_EXTENSION, VFIO_TYPE1v2_IOMMU) <= 0)
        return error_set(err, -ENOTSUP, "VFIO has no IOMMU driver; run: modprobe vfio_iommu_type1");
    if (ioctl(group->descriptor, VFIO_GROUP_SET_CONTAINER, &container) < 0)
        return error_errno(err, "cannot attach IOMMU group %d", group->number);
    if (group_count > 0 || ioctl(container, VFIO_SET_IOMMU, VFIO_TYPE1v2_IOMMU) == 0)
        return 0;
    if (errno == EPERM)
        return error_set(err, -EPERM,
                         "the IOMMU does not remap interrupts; turn that on in the firmware, or "
                         "load vfio_iommu_type1 with allow_unsafe_interrupts=1");
    return error_errno(err, "cannot set the IOMMU up");
}

static void close_idle_container(void)
{
    if (group_count == 0 && container >= 0) {
        close(container);
        container = -1;
    }
}

static struct group *find_group(int number)
{
    for (int i = 0; i < group_count; i++)
        if (groups[i].number == number)
            return &groups[i];
    return NULL;
}

static int open_group(int number, struct error *err)
{
    if (group_count == MAX_GROUPS)
        return error_set(err, -EMFILE, "more than %d IOMMU groups are in use", MAX_GROUPS);
    char path[32];
    snprintf(path, sizeof(path), "/dev/vfio/%d", number);
    struct group group = {number, open(path, O_RDWR | O_CLOEXEC), 0};
    if (group.descriptor < 0)
        return explain_open_failure(path, err);
    int status = join_container(&group, err);
    if (status < 0) {
        close(group.descriptor);
        close_idle_container();
        return status;
    }
    groups[group_count++] = group;
    return 0;
}

static void leave_group(struct group *group)
{
    if (--group->users > 0)
        return;
    close(group->descriptor);
    *group = groups[--group_count];
    close_idle_container();
}

int iommu_open_function(const char *address, int *number, struct error *err)
{
    char name[SYSFS_TEXT_SIZE];
    if (!sysfs_link(name, SYSFS_PCI "/%s/iommu_group", address))
        return error_set(err, -ENODEV, "it is not behind an IOMMU; dvrd probe says what to do");
    *number = (int)strtol(name, NULL, 10);

    pthread_mutex_lock(&lock);
    int result = find_group(*number) ? 0 : open_group(*number, err);
    struct group *group = find_group(*number);
    if (group) {
        group->users++;
        result = ioctl(group->descriptor, VFIO_GROUP_GET_DEVICE_FD, address);
        if (result < 0) {
            result = error_errno(err, "vfio-pci will not hand it over");
            leave_group(group);
        }
    }
    pthread_mutex_unlock(&lock);
    return result;
}

void iommu_close_function(int descriptor, int number)
{
    close(descriptor);
    pthread_mutex_lock(&lock);
    struct group *group = find_group(number);
    if (group)
        leave_group(group);
    pthread_mutex_unlock(&lock);
}

/*
 * Platforms reserve addresses of their own. If the kernel is too old to list them, we assume that
 * ours are free.
 */
static bool iommu_can_map(uint64_t first, uint64_t last)
{
    union {
        struct vfio_iommu_type1_info info;
        uint8_t bytes[4096];
    } reply = {.info.argsz = sizeof(reply)};
    if (ioctl(container, VFIO_IOMMU_GET_INFO, &reply) < 0 ||
        !(reply.info.flags & VFIO_IOMMU_INFO_CAPS))
        return true;

    /* Capabilities are packed without regard to alignment. */
    struct vfio_iommu_type1_info_cap_iova_range ranges;
    for (size_t at = reply.info.cap_offset; at; at = ranges.header.next) {
        memcpy(&ranges, reply.bytes + at, sizeof(ranges));
        if (ranges.header.id != VFIO_IOMMU_TYPE1_INFO_CAP_IOVA_RANGE)
            continue;
        for (size_t i = 0; i < ranges.nr_iovas; i++) {
            struct vfio_iova_range range;
            memcpy(&range, reply.bytes + at + sizeof(ranges) + i * sizeof(range), sizeof(range));
            if (range.start <= first && last <= range.end)
                return true;
        }
        return false;
    }
    return true;
}

/* The first window is never used, so that an address register left at 0 faults. */
static int take_window(struct iommu_window *window, struct error *err)
{
    for (uint64_t i = 1; i < WINDOWS; i++) {
        if (window_taken[i] || !iommu_can_map(i * PCI_DMA_LIMIT, (i + 1) * PCI_DMA_LIMIT - 1))
            continue;
        void *data = mmap(NULL, PCI_DMA_LIMIT, PROT_READ | PROT_WRITE,
                          MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (data == MAP_FAILED)
            return error_errno(err, "cannot reserve DMA memory");
        window_taken[i] = true;
        *window = (struct iommu_window){.base = i * PCI_DMA_LIMIT, .data = data};
        return 0;
    }
    return error_set(err, -ENOSPC, "the IOMMU has no addresses left below 4 GiB");
}

static int map_memory(struct iommu_window *window, size_t size, struct dma_memory *memory,
                      struct error *err)
{
    size_t page = sysconf(_SC_PAGESIZE);
    size = roundup(size, page);
    if (window->used + size + page > PCI_DMA_LIMIT)
        return error_set(err, -ENOSPC, "a card is limited to %u MiB of DMA memory",
                         PCI_DMA_LIMIT >> 20);
    struct vfio_iommu_type1_dma_map map = {
        .argsz = sizeof(map),
        .flags = VFIO_DMA_MAP_FLAG_READ | VFIO_DMA_MAP_FLAG_WRITE,
        .vaddr = (uintptr_t)(window->data + window->used),
        .iova = window->base + window->used,
        .size = size,
    };
    if (ioctl(container, VFIO_IOMMU_MAP_DMA, &map) < 0) {
        if (errno != ENOMEM)
            return error_errno(err, "cannot map DMA memory");
        return error_set(err, -ENOMEM,
                         "cannot lock memory for DMA; raise the locked-memory limit (ulimit -l, or "
                         "LimitMEMLOCK in the service) to 16 MiB for each chip");
    }
    *memory = (struct dma_memory){window->data + window->used, map.iova};
    /* An unmapped page follows, so that an overrun faults before it reaches another channel. */
    window->used += size + page;
    return 0;
}

int iommu_allocate(struct iommu_window *window, size_t size, struct dma_memory *memory,
                   struct error *err)
{
    pthread_mutex_lock(&lock);
    int status = window->data ? 0 : take_window(window, err);
    if (status == 0)
        status = map_memory(window, size, memory, err);
    pthread_mutex_unlock(&lock);
    return status;
}

void iommu_release(struct iommu_window *window)
{
    if (!window->data)
        return;
    struct vfio_iommu_type1_dma_unmap unmap = {
        .argsz = sizeof(unmap), .iova = window->base, .size = PCI_DMA_LIMIT};
    pthread_mutex_lock(&lock);
    ioctl(container, VFIO_IOMMU_UNMAP_DMA, &unmap);
    window_taken[window->base / PCI_DMA_LIMIT] = false;
    pthread_mutex_unlock(&lock);
    munmap(window->data, PCI_DMA_LIMIT);
    *window = (struct iommu_window){0};
}
