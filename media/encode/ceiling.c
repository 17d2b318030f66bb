#include "media/encode/ceiling.h"

#include "common/clock.h"
#include "common/util.h"

#include <math.h>

/* What storage adds: to each packet, and as a share for the headers of fragments and files. */
#define PACKET_OVERHEAD 16
#define USABLE_SHARE    0.95

#define BURST     4.0 /* seconds of debt, above which pictures are left out */
#define MOST_DEBT 60.0
/* Longer gaps would look like a lost camera to viewers. */
#define LONGEST_GAP (1500 * MILLISECOND)

#define STEPS_PER_DOUBLING 6 /* of the bytes */
#define MOST_STEPS         40
#define MOST_FINER         3 /* steps at one keyframe */
#define SHORTEST_MEASURE   SECOND

void ceiling_spend(struct ceiling *ceiling, size_t bytes)
{
    if (!ceiling->kbps)
        return;
    double seconds =
        8.0 * (double)(bytes + PACKET_OVERHEAD) / (USABLE_SHARE * 1000 * ceiling->kbps);
    ceiling->debt = fmin(ceiling->debt + seconds, MOST_DEBT);
    ceiling->spent += seconds;
}

bool ceiling_allows(struct ceiling *ceiling, int64_t pts)
{
    if (!ceiling->kbps || pts < ceiling->paid_at || !ceiling->chosen_at)
        *ceiling = (struct ceiling){.kbps = ceiling->kbps, .paid_at = pts, .chosen_at = pts};
    ceiling->debt = fmax(ceiling->debt - (double)(pts - ceiling->paid_at) / SECOND, 0);
    ceiling->paid_at = pts;
    if (ceiling->debt >= BURST && pts - ceiling->allowed_at < LONGEST_GAP) {
        ceiling->refused++;
        return false;
    }
    ceiling->allowed++;
    ceiling->allowed_at = pts;
    return true;
}

int ceiling_choose_steps(struct ceiling *ceiling, int64_t pts)
{
    if (pts - ceiling->chosen_at < SHORTEST_MEASURE || ceiling->spent == 0)
        return ceiling->steps;
    /* Both are shares of the rate. Pictures that are closer together cost less each. */
    double demand = ceiling->spent * SECOND / (double)(pts - ceiling->chosen_at) *
                    sqrt(1 + (double)ceiling->refused / MAX(ceiling->allowed, 1));
    double aim = 1.2 - 0.6 * fmin(ceiling->debt / BURST, 1);
    int change = (int)fmax(STEPS_PER_DOUBLING * log2(demand / aim), -MOST_FINER);
    ceiling->steps = CLAMP(ceiling->steps + change, 0, MOST_STEPS);
    ceiling->chosen_at = pts;
    ceiling->spent = ceiling->allowed = ceiling->refused = 0;
    return ceiling->steps;
}
