#include "hw/v4l2/sysfs.h"

#include "common/util.h"
#include "hw/bus/sysfs.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/*
 * Where in sysfs the card or grabber is, without the part that tells its video from its sound:
 * the function of 0000:03:00.1, or the interface of 1-4:1.2.
 */
static bool find_hardware(const char *root, const char *class, const char *name,
                          char place[PATH_MAX])
{
    char *link = xasprintf("%s/sys/class/%s/%s/device", root, class, name);
    bool found = realpath(link, place);
    free(link);
    char *last = found ? strrchr(place, '/') : NULL;
    if (last && strchr(last, ':') && strrchr(last, '.'))
        *strrchr(last, '.') = '\0';
    return found;
}

static void name_input(const char *root, const char *node, const char *card, char *name,
                       size_t size)
{
    /* tw686x has one sound card, with a subdevice for each of its video nodes in turn. */
    char driver[SYSFS_TEXT_SIZE], index[SYSFS_TEXT_SIZE] = "0", id[SYSFS_TEXT_SIZE];
    sysfs_link(driver, "%s/sys/class/video4linux/%s/device/driver", root, node);
    if (strcmp(driver, "tw686x") == 0)
        sysfs_read(index, "%s/sys/class/video4linux/%s/index", root, node);
    sysfs_read(id, "%s/sys/class/sound/%s/id", root, card);
    snprintf(name, size, "plughw:%s,0,%s", id, index);
}

bool v4l2_find_sound(const char *root, const char *path, char *name, size_t size)
{
    char real[PATH_MAX], video[PATH_MAX], sound[PATH_MAX];
    if (!realpath(path, real))
        return false;
    const char *node = strrchr(real, '/') + 1;
    if (!find_hardware(root, "video4linux", node, video))
        return false;

    bool found = false;
    struct sysfs_names cards = sysfs_list("%s/sys/class/sound", root);
    for (size_t i = 0; i < cards.count && !found; i++) {
        const char *card = cards.items[i];
        found = strncmp(card, "card", 4) == 0 && find_hardware(root, "sound", card, sound) &&
                strcmp(sound, video) == 0;
        if (found)
            name_input(root, node, card, name, size);
    }
    sysfs_names_free(&cards);
    return found;
}
