#include "storage/retention/demand.h"

/* With less room than this, old footage is not deleted to keep space free. */
#define SMALLEST_LOOP (INT64_C(64) << 20)

/* What will be written before the next round, or a little more. */
static int64_t headroom(const struct volumes *volumes, int64_t limit)
{
    return MIN((int64_t)volumes->backlog.rate.per_second, limit / 10);
}

/* If deleting all footage would still leave less than min_free, stop trying to reach it. */
static int64_t reachable_floor(const struct volume *volume, int64_t footage, struct error *crowding)
{
    int64_t floor = volume_min_free(volume);
    int64_t room = footage == UNKNOWN_AMOUNT ? volume->size : volume->free + footage;
    if (floor < room) {
        if (volume->free < floor / 4)
            error_format(crowding, "%s: the disk is almost full, so old footage is being deleted",
                         volume->path);
        return floor;
    }
    error_format(crowding,
                 "%s: min_free cannot be kept even without any footage: delete other files from "
                 "the disk, or lower min_free",
                 volume->path);
    return room < SMALLEST_LOOP ? 0 : MIN(room / 10, 16 * SMALLEST_LOOP);
}

/* At midnight, each channel needs a folder as well as a file. This is enough for that twice. */
static int64_t file_reserve(const struct volumes *volumes)
{
    return 4 * volumes->backlog.writer_count + 16;
}

bool volume_is_short_of_files(const struct volume *volume)
{
    /* Some network filesystems always say that no inode is free, so a write must have failed. */
    if (!volume->files || (!volume->free_files && volume->condition != VOLUME_FULL))
        return false;
    return volume->free_files < file_reserve(volume->volumes);
}

static int64_t reachable_file_floor(const struct volume *volume, int64_t segments)
{
    if (!volume_is_short_of_files(volume))
        return 0;
    int64_t room = segments == UNKNOWN_AMOUNT ? volume->files : volume->free_files + segments;
    return MIN(file_reserve(volume->volumes), room / 2);
}

struct demand demand_assess(const struct volume *volume, const struct footage_size *footage,
                            struct error *crowding)
{
    const struct volumes *volumes = volume->volumes;
    int64_t floor = reachable_floor(volume, footage->bytes, crowding);
    int64_t file_floor = reachable_file_floor(volume, footage->files);
    int64_t max_size = volumes->storage_db->unreadable ? 0 : volume->config.retention.max_size;
    return (struct demand){
        .disk = {floor + headroom(volumes, floor) - volume->free, file_floor - volume->free_files},
        .at_once = {floor / 2 - volume->free, file_floor / 2 - volume->free_files},
        .excess = max_size ? volume_used(volume) + headroom(volumes, max_size) - max_size : 0,
        .slack = MAX(floor, max_size) / 5,
    };
}

bool demand_is_open(const struct demand *demand)
{
    return room_is_needed(demand->disk) || demand->excess > 0;
}

bool demand_is_serious(const struct demand *demand)
{
    return MAX(demand->disk.bytes, demand->excess) > demand->slack || demand->at_once.files > 0;
}

static void reduce(struct room *room, const struct segment_info *segment)
{
    room->bytes -= segment->size;
    room->files--;
}

void demand_reduce(struct demand *demand, const struct segment_info *segment, bool now)
{
    demand->excess -= segment->size;
    reduce(&demand->disk, segment);
    if (now)
        reduce(&demand->at_once, segment);
}
