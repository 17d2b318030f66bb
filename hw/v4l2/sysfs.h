/* What sysfs knows about V4L2 nodes. root goes before every path: it is "" for this machine. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/*
 * The ALSA name of the sound input that belongs to a node such as /dev/video2, or to a link to one.
 * Returns false if its card or grabber has none.
 */
bool v4l2_find_sound(const char *root, const char *path, char *name, size_t size);
