/* Reading and changing a running channel's settings and controls. */
#include "recorder/channel_private.h"

#include <string.h>

/* Stored beside the settings. Neither the config file nor a patch can name them. */
#define PAUSED      "paused"
#define LAST_RECORD "last_record" /* the mode from before record was set to off */

struct control_text {
    char text[128];
};

static struct control_text control_text(json_t *value)
{
    struct control_text result = {""};
    if (json_is_string(value))
        TEXT_COPY(result.text, json_string_value(value));
    else if (json_is_boolean(value))
        TEXT_COPY(result.text, json_is_true(value) ? "true" : "false");
    else if (json_is_number(value))
        snprintf(result.text, sizeof(result.text), "%.15g", json_number_value(value));
    return result;
}

/* A new object: the stored controls, overridden by the config file's. */
static json_t *controls_in_force(const struct channel *channel)
{
    json_t *controls = json_object();
    json_object_update(controls, json_object_get(channel->stored, SETTING_CONTROLS));
    json_object_update(controls, json_object_get(channel->config.settings, SETTING_CONTROLS));
    return controls;
}

void channel_apply_controls(struct channel *channel, json_t *earlier)
{
    json_t *controls = controls_in_force(channel), *value;
    const char *name;
    json_object_foreach (earlier, name, value) {
        if (!json_object_get(controls, name))
            feed_set_control(channel->feed, name, NULL);
    }
    json_object_foreach (controls, name, value) {
        feed_set_control(channel->feed, name, control_text(value).text);
    }
    json_decref(controls);
}

/* Takes the references to both objects. */
static void replace_settings(struct channel *channel, json_t *stored, json_t *from_file)
{
    json_t *earlier_controls = controls_in_force(channel);
    json_decref(channel->stored);
    json_decref(channel->config.settings);
    channel->stored = stored;
    channel->config.settings = from_file;
    settings_resolve(&channel->settings, channel_id(channel), stored, from_file);

    if (settings_shape_feed(&channel->settings, device_driver(channel->device),
                            &channel->feed_config))
        feed_reconfigure(channel->feed, &channel->feed_config);
    channel_apply_controls(channel, earlier_controls);
    json_decref(earlier_controls);

    channel_thread_configure(channel->thread, &channel->settings.pipeline);
    channel_send_orders(channel);
    TELL_LISTENERS(&channel->services->reporter, channel_changed, channel)
}

void channel_set_file_settings(struct channel *channel, json_t *settings)
{
    if (!json_equal(settings, channel->config.settings))
        replace_settings(channel, json_incref(channel->stored), json_incref(settings));
}

void channel_reread_settings(struct channel *channel)
{
    json_t *stored = settings_store_get(channel->services->settings, channel_id(channel));
    if (json_equal(stored, channel->stored))
        json_decref(stored);
    else
        replace_settings(channel, stored, json_incref(channel->config.settings));
}

/* Takes the reference. */
static void store_settings(struct channel *channel, json_t *stored)
{
    settings_store_put(channel->services->settings, channel_id(channel), stored);
    replace_settings(channel, stored, json_incref(channel->config.settings));
}

static int refuse_locked(const char *name, struct error *err)
{
    return error_set(err, -EPERM,
                     "%s is set in the config file; change it there, or remove it from there",
                     name);
}

static void set_or_remove(json_t *object, const char *name, json_t *value)
{
    if (json_is_null(value))
        json_object_del(object, name);
    else
        json_object_set_new(object, name, json_deep_copy(value));
}

static int patch_controls(struct channel *channel, json_t *stored, json_t *patch, struct error *err)
{
    if (json_is_null(patch)) {
        json_object_del(stored, SETTING_CONTROLS);
        return 0;
    }
    if (!json_is_object(patch))
        return error_set(err, -EINVAL, "controls must be an object of names and values");
    if (!json_is_object(json_object_get(stored, SETTING_CONTROLS)))
        json_object_set_new(stored, SETTING_CONTROLS, json_object());

    const char *name;
    json_t *value;
    json_object_foreach (patch, name, value) {
        if (json_object_get(json_object_get(channel->config.settings, SETTING_CONTROLS), name))
            return refuse_locked(name, err);
        if (!json_is_null(value) &&
            feed_check_control(channel->feed, name, control_text(value).text, err) < 0)
            return -EINVAL;
        set_or_remove(json_object_get(stored, SETTING_CONTROLS), name, value);
    }
    return 0;
}

static int patch_setting(struct channel *channel, json_t *stored, const char *name, json_t *value,
                         struct error *err)
{
    if (strcmp(name, SETTING_CONTROLS) == 0)
        return patch_controls(channel, stored, value, err);
    if (json_object_get(channel->config.settings, name))
        return refuse_locked(name, err);
    if (settings_check(name, value, err) < 0)
        return -EINVAL;
    set_or_remove(stored, name, value);
    return 0;
}

int channel_patch_settings(struct channel *channel, json_t *patch, struct error *err)
{
    json_t *stored = json_deep_copy(channel->stored), *value;
    const char *name;
    json_object_foreach (patch, name, value) {
        int status = patch_setting(channel, stored, name, value, err);
        if (status < 0) {
            json_decref(stored);
            return status;
        }
    }
    if (json_object_get(patch, SETTING_RECORD)) {
        json_object_del(stored, PAUSED);
        if (channel->settings.record != RECORD_OFF)
            json_object_set_new(stored, LAST_RECORD,
                                json_string(record_mode_names[channel->settings.record]));
    }
    store_settings(channel, stored);
    settings_store_confirm(channel->services->settings, channel_id(channel));
    return 0;
}

bool channel_is_paused(const struct channel *channel)
{
    return json_is_true(json_object_get(channel->stored, PAUSED)) &&
           !json_object_get(channel->config.settings, SETTING_RECORD);
}

int channel_pause(struct channel *channel, bool paused, struct error *err)
{
    const struct channel_settings *settings = &channel->settings;
    bool never_records = settings->record == RECORD_OFF && settings->schedule.count == 0;
    if (paused == (never_records || channel_is_paused(channel)))
        return 0;
    if (json_object_get(channel->config.settings, SETTING_RECORD))
        return refuse_locked(SETTING_RECORD, err);

    json_t *stored = json_deep_copy(channel->stored);
    json_t *last = json_object_get(stored, LAST_RECORD);
    set_or_remove(stored, PAUSED, paused ? json_true() : json_null());
    if (never_records)
        set_or_remove(stored, SETTING_RECORD, last ? last : json_null());
    store_settings(channel, stored);
    return 1;
}

static json_t *control_value_json(const struct control *control, int32_t value)
{
    if (control->type == CONTROL_INTEGER)
        return json_integer(value);
    if (control->type == CONTROL_BOOLEAN)
        return json_boolean(value);
    for (int32_t i = 0; control->choices[i]; i++)
        if (i == value)
            return json_string(control->choices[i]);
    return json_null();
}

static void append_control(void *list, const struct control *control, int32_t value)
{
    static const char *const types[] = {
        [CONTROL_INTEGER] = "integer", [CONTROL_BOOLEAN] = "boolean", [CONTROL_MENU] = "menu"};
    json_t *entry = json_pack("{s:s, s:s, s:s, s:b, s:o}", "name", control->name, "label",
                              control->label, "type", types[control->type], "read_only",
                              control->read_only, "value", control_value_json(control, value));
    if (!control->read_only)
        json_object_set_new(entry, "default", control_value_json(control, control->initial));
    if (control->type == CONTROL_INTEGER) {
        json_object_set_new(entry, "min", json_integer(control->min));
        json_object_set_new(entry, "max", json_integer(control->max));
    } else if (control->type == CONTROL_MENU) {
        json_t *choices = json_array();
        for (const char *const *choice = control->choices; *choice; choice++)
            json_array_append_new(choices, json_string(*choice));
        json_object_set_new(entry, "choices", choices);
    }
    json_array_append_new(list, entry);
}

static json_t *locked_names(json_t *from_file)
{
    json_t *locked = json_array(), *value;
    const char *name;
    json_object_foreach (from_file, name, value) {
        if (strcmp(name, SETTING_CONTROLS) != 0)
            json_array_append_new(locked, json_string(name));
    }
    json_object_foreach (json_object_get(from_file, SETTING_CONTROLS), name, value) {
        json_array_append_new(locked, json_sprintf(SETTING_CONTROLS ".%s", name));
    }
    return locked;
}

json_t *channel_settings_json(struct channel *channel)
{
    json_t *settings = settings_to_json(&channel->settings), *controls = json_array();
    feed_visit_controls(channel->feed, append_control, controls);
    json_object_set_new(settings, SETTING_CONTROLS, controls);
    json_object_set_new(settings, PAUSED, json_boolean(channel_is_paused(channel)));
    if (channel_is_paused(channel))
        json_object_set_new(settings, SETTING_RECORD, json_string(record_mode_names[RECORD_OFF]));
    json_object_set_new(settings, "locked", locked_names(channel->config.settings));
    return settings;
}
