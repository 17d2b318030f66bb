#include "storage/volume/write_rate.h"

#include "common/clock.h"
#include "common/util.h"

#define PERIOD (5 * SECOND)
#define MEMORY DAY

void write_rate_measure(struct write_rate *rate, int64_t now)
{
    bool begun = rate->span || rate->bytes;
    if (!begun || !rate->measured_at)
        rate->measured_at = now;
    int64_t elapsed = now - rate->measured_at;
    if (elapsed < PERIOD)
        return;
    double latest = (double)rate->bytes * SECOND / (double)elapsed;
    rate->span = MAX(MIN(rate->span + elapsed, MEMORY), elapsed);
    rate->per_second += (latest - rate->per_second) * (double)elapsed / (double)rate->span;
    rate->measured_at = now;
    rate->bytes = 0;
}
