/* How well a volume works. */
#pragma once

enum volume_state {
    VOLUME_STARTING,
    VOLUME_OK,
    VOLUME_CROWDED, /* a fault, but still written to: its limits cannot be met */
    VOLUME_FULL,
    VOLUME_READ_ONLY,
    VOLUME_FAILING,
    VOLUME_STALLED,
    VOLUME_MISSING, /* unmounted, or another disk is in its place */
};

/* "starting", "ok", "crowded", "full", "read_only", "failing", "stalled" or "missing". */
const char *volume_state_name(enum volume_state state);
