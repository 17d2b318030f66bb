#include "api/http/lanes.h"

#include "storage/archive/reader.h"

static const struct job_lane lanes[LANE_COUNT] = {
    [LANE_ACCESS] = {"api-access", .threads = 1, .backlog = 4096},
    [LANE_DATABASE] = {"api-database", .threads = 3, .backlog = 1024},
    [LANE_MEDIA] = {"api-media", .threads = 2, .backlog = 512},
    [LANE_FOOTAGE] = {"api-footage", .threads = 4, .backlog = 1024,
                      .prepare_thread = archive_stay_local},
    [LANE_ARCHIVE] = {"api-archive", .threads = 4, .backlog = 1024},
    [LANE_PASSWORD] = {"api-password", .threads = 1, .backlog = 256},
    [LANE_STRANGER] = {"api-stranger", .threads = 1, .backlog = 1024},
};

struct jobs *lanes_start(struct event_base *loop)
{
    return jobs_new(loop, lanes, LANE_COUNT);
}
