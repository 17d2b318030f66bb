#include "hw/v4l2/controls.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define MAX_QUERIES 1024

/* What a struct control points to, and how its values translate. */
struct control_detail {
    struct v4l2_queryctrl query;
    bool scaled;
    char name[CONTROL_NAME_SIZE];
    int choice_count;
    char choice_names[CONTROL_MAX_CHOICES][CONTROL_NAME_SIZE];
    const char *choices[CONTROL_MAX_CHOICES + 1];
    int32_t choice_values[CONTROL_MAX_CHOICES]; /* a V4L2 menu may have holes */
};

static const struct control picture_controls[] = {
    PICTURE_CONTROL("brightness", "Brightness", V4L2_CID_BRIGHTNESS),
    PICTURE_CONTROL("contrast", "Contrast", V4L2_CID_CONTRAST),
    PICTURE_CONTROL("saturation", "Saturation", V4L2_CID_SATURATION),
    PICTURE_CONTROL("hue", "Hue", V4L2_CID_HUE),
    PICTURE_CONTROL("sharpness", "Sharpness", V4L2_CID_SHARPNESS),
};

/* "White Balance, Automatic" becomes white_balance_automatic, as it does in v4l2-ctl. */
static void name_from_label(char name[CONTROL_NAME_SIZE], const uint8_t label[32])
{
    size_t length = 0;
    for (size_t i = 0; i < 32 && label[i]; i++) {
        if (label[i] < 0x80 && isalnum(label[i]))
            name[length++] = (char)tolower(label[i]);
        else if (length > 0 && name[length - 1] != '_')
            name[length++] = '_';
    }
    name[length > 0 && name[length - 1] == '_' ? length - 1 : length] = '\0';
}

static void load_menu(struct control_detail *detail, const struct v4l2_node *node)
{
    const struct v4l2_queryctrl *query = &detail->query;
    int64_t last = MIN(query->maximum, (int64_t)query->minimum + MAX_QUERIES);
    for (int64_t value = query->minimum; value <= last; value++) {
        struct v4l2_querymenu item = {.id = query->id, .index = value};
        int count = detail->choice_count;
        if (count == CONTROL_MAX_CHOICES || v4l2_node_call(node, VIDIOC_QUERYMENU, &item) < 0)
            continue;
        name_from_label(detail->choice_names[count], item.name);
        detail->choices[count] = detail->choice_names[count];
        detail->choice_values[count] = (int32_t)value;
        detail->choice_count++;
    }
}

static bool read_value(const struct control_detail *detail, const struct v4l2_node *node,
                       int32_t *value)
{
    struct v4l2_control present = {.id = detail->query.id};
    if (v4l2_node_call(node, VIDIOC_G_CTRL, &present) < 0)
        return false;
    *value = present.value;
    if (detail->query.type != V4L2_CTRL_TYPE_MENU)
        return true;
    for (*value = 0; *value < detail->choice_count; ++*value)
        if (detail->choice_values[*value] == present.value)
            return true;
    return false;
}

static bool describe(struct control *control, struct control_detail *detail,
                     const struct v4l2_node *node)
{
    struct v4l2_queryctrl *query = &detail->query;
    bool read_only = query->flags & V4L2_CTRL_FLAG_READ_ONLY;
    for (size_t i = 0; i < ARRAY_LEN(picture_controls); i++) {
        if (picture_controls[i].key == query->id && !read_only) {
            *control = picture_controls[i];
            detail->scaled = true;
            return true;
        }
    }

    query->name[sizeof(query->name) - 1] = '\0';
    text_sanitize((char *)query->name);
    name_from_label(detail->name, query->name);
    *control = (struct control){
        .name = detail->name, .label = (const char *)query->name, .read_only = read_only};
    if (query->type == V4L2_CTRL_TYPE_MENU) {
        load_menu(detail, node);
        control->type = CONTROL_MENU;
        control->choices = detail->choices;
    } else if (query->type == V4L2_CTRL_TYPE_BOOLEAN) {
        control->type = CONTROL_BOOLEAN;
    } else {
        control->min = query->minimum;
        control->max = query->maximum;
    }
    return detail->name[0] && read_value(detail, node, &control->initial);
}

static bool is_plain(const struct v4l2_queryctrl *query)
{
    uint32_t unusable =
        V4L2_CTRL_FLAG_DISABLED | V4L2_CTRL_FLAG_WRITE_ONLY | V4L2_CTRL_FLAG_HAS_PAYLOAD;
    return !(query->flags & unusable) &&
           (query->type == V4L2_CTRL_TYPE_INTEGER || query->type == V4L2_CTRL_TYPE_BOOLEAN ||
            query->type == V4L2_CTRL_TYPE_MENU);
}

static bool has_name(const struct v4l2_controls *controls, const char *name)
{
    for (size_t i = 0; i < controls->count; i++)
        if (strcmp(controls->table[i].name, name) == 0)
            return true;
    return false;
}

void v4l2_controls_load(struct v4l2_controls *controls, const struct v4l2_node *node)
{
    struct v4l2_queryctrl query = {0};
    for (int i = 0; i < MAX_QUERIES && controls->count < V4L2_MAX_CONTROLS; i++) {
        query = (struct v4l2_queryctrl){.id = query.id | V4L2_CTRL_FLAG_NEXT_CTRL};
        if (v4l2_node_call(node, VIDIOC_QUERYCTRL, &query) < 0)
            break;
        if (!is_plain(&query))
            continue;
        struct control *control = &controls->table[controls->count];
        struct control_detail *detail = xcalloc(1, sizeof(*detail));
        detail->query = query;
        if (describe(control, detail, node) && !has_name(controls, control->name)) {
            control->key = controls->count;
            controls->details[controls->count++] = detail;
        } else {
            free(detail);
        }
    }
}

void v4l2_controls_close(struct v4l2_controls *controls)
{
    while (controls->count > 0)
        free(controls->details[--controls->count]);
}

int v4l2_controls_set(const struct v4l2_controls *controls, const struct v4l2_node *node,
                      size_t index, int32_t value, struct error *err)
{
    const struct control_detail *detail = controls->details[index];
    const struct v4l2_queryctrl *query = &detail->query;
    if (detail->scaled)
        value = control_scale(value, query->minimum, query->default_value, query->maximum);
    else if (query->type == V4L2_CTRL_TYPE_MENU)
        value = detail->choice_values[value];

    /* A control that an automatic mode has taken over refuses even the value that it has. */
    struct v4l2_control change = {.id = query->id};
    if (v4l2_node_call(node, VIDIOC_G_CTRL, &change) == 0 && change.value == value)
        return 0;
    change.value = value;
    int status = v4l2_node_call(node, VIDIOC_S_CTRL, &change);
    if (status < 0)
        return error_set(err, status, "%s refused to set %s: %s", node->path,
                         controls->table[index].name, strerror(-status));
    return 0;
}

bool v4l2_controls_get(const struct v4l2_controls *controls, const struct v4l2_node *node,
                       size_t index, int32_t *value)
{
    return read_value(controls->details[index], node, value);
}
