#include "hw/probe/findings.h"

#include "hw/bus/sysfs.h"
#include "hw/config.h"
#include "hw/v4l2/node.h"
#include "hw/v4l2/sysfs.h"

#include <stdlib.h>
#include <string.h>

#define NODES        "/sys/class/video4linux"
#define STABLE_NAMES "/dev/v4l/by-path"

/* The numbers in /dev follow the order in which devices turn up. These names follow the socket. */
static char *stable_path(const char *root, const char *name)
{
    char *path = NULL;
    struct sysfs_names links = sysfs_list("%s" STABLE_NAMES, root);
    for (size_t i = 0; i < links.count && !path; i++) {
        char target[SYSFS_TEXT_SIZE];
        sysfs_link(target, "%s" STABLE_NAMES "/%s", root, links.items[i]);
        if (strcmp(target, name) == 0)
            path = xasprintf(STABLE_NAMES "/%s", links.items[i]);
    }
    sysfs_names_free(&links);
    return path ? path : xasprintf("/dev/%s", name);
}

static void list_inputs(const struct v4l2_node *node, json_t *inputs)
{
    int current = v4l2_node_current_input(node);
    struct v4l2_input input;
    for (int i = 0; v4l2_node_input(node, i, &input); i++) {
        /* To check the other inputs we would have to switch to them. */
        json_t *signal =
            i == current ? json_boolean(v4l2_node_has_signal(node, &input)) : json_null();
        json_array_append_new(inputs,
                              json_pack("{si ss sb so}", "number", i + 1, "name", input.name,
                                        "selected", i == current, "signal", signal));
    }
}

static void explain_failure(json_t *blockers, const char *name, int status, struct error *err)
{
    if (status == -EACCES)
        probe_add_blocker(blockers, "permission", xasprintf("this user may not open /dev/%s", name),
                          xstrdup("the installed service may; to run dvrd by hand: "
                                  "sudo usermod -aG video,audio $USER, and log in again"));
    else if (status == -ENODEV)
        probe_add_blocker(blockers, "no_node", xasprintf("/dev/%s is not there", name),
                          xasprintf("in a container, pass in /dev/%s", name));
    else
        probe_add_blocker(blockers, "failed", xstrdup(err->message),
                          xstrdup("see what its driver says in 'sudo dmesg'"));
}

/* Returns false if the node is not for capturing video. */
static bool ask_node(const char *path, const char *name, json_t *found)
{
    struct v4l2_node node;
    struct error err;
    int status = v4l2_node_open(&node, path, &err);
    if (status < 0) {
        explain_failure(json_object_get(found, "blockers"), name, status, &err);
        return status != -ENOTSUP;
    }
    list_inputs(&node, json_object_get(found, "inputs"));
    enum video_standard standard = v4l2_node_standard(&node);
    if (standard)
        json_object_set_new(found, "standard", json_string(standard_names[standard]));
    v4l2_node_close(&node);
    return true;
}

static void add_node(const char *root, const char *name, json_t *nodes)
{
    char title[SYSFS_TEXT_SIZE], driver[SYSFS_TEXT_SIZE], parent[SYSFS_TEXT_SIZE];
    sysfs_read(title, "%s" NODES "/%s/name", root, name);
    sysfs_link(driver, "%s" NODES "/%s/device/driver", root, name);
    sysfs_link(parent, "%s" NODES "/%s/device", root, name);
    char *path = xasprintf("%s/dev/%s", root, name), *stable = stable_path(root, name);
    char sound[DEVICE_PATH_SIZE] = "";
    v4l2_find_sound(root, path, sound, sizeof(sound));

    json_t *found = json_pack(
        "{ss ss ss so so so sn s[] s[]}", "path", path + strlen(root), "stable_path", stable,
        "name", title, "driver", probe_optional(driver), "parent", probe_optional(parent),
        "audio_device", probe_optional(sound), "standard", "inputs", "blockers");
    if (ask_node(path, name, found))
        json_array_append(nodes, found);
    json_decref(found);
    free(stable);
    free(path);
}

json_t *probe_nodes(const char *root)
{
    json_t *nodes = json_array();
    struct sysfs_names names = sysfs_list("%s" NODES, root);
    for (size_t i = 0; i < names.count; i++)
        if (text_starts_with(names.items[i], "video"))
            add_node(root, names.items[i], nodes);
    sysfs_names_free(&names);
    return nodes;
}
