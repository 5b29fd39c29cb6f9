#include "audio/devices.h"

#include "audio/sound_system.h"
#include "core/error.h"
#include "platform/libc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct tape_devices {
    size_t count;
    tape_device_info infos[];
};

tape_result tape_devices_open(tape_devices **devices, tape_error *error)
{
    *devices = NULL;
    size_t count = 0;
    const tape_result result = tk_sound_start(&count, error);
    if (result != TAPE_OK) {
        return result;
    }
    tape_devices *self = malloc(sizeof *self + count * sizeof self->infos[0]);
    if (self == NULL) {
        tk_sound_stop();
        return TK_OUT_OF_MEMORY(error);
    }
    self->count = count;
    for (size_t i = 0; i < count; i++) {
        self->infos[i] = tk_sound_describe(i);
    }
    *devices = self;
    return TAPE_OK;
}

void tape_devices_destroy(tape_devices *devices)
{
    if (devices != NULL) {
        tk_sound_stop();
        free(devices);
    }
}

size_t tape_devices_count(const tape_devices *devices)
{
    return devices->count;
}

const tape_device_info *tape_devices_at(const tape_devices *devices, size_t index)
{
    return index < devices->count ? &devices->infos[index] : NULL;
}

static const char *noun_of(tape_direction direction)
{
    return direction == TAPE_DIRECTION_INPUT ? "input" : "output";
}

tape_result tk_devices_check(const tape_devices *devices, size_t index, tape_direction direction,
                             tape_error *error)
{
    if (index >= devices->count) {
        return TK_FAIL(error, TAPE_ERROR_DEVICE, "there is no device number %zu", index);
    }
    if (tk_device_channels(&devices->infos[index], direction) == 0) {
        return TK_FAIL(error, TAPE_ERROR_DEVICE, "the device '%s' has no %s", devices->infos[index].name,
                       noun_of(direction));
    }
    return TAPE_OK;
}

/* The default device, or else the first that will do, or else the count. */
static size_t default_index(const tape_devices *devices, tape_direction direction)
{
    size_t first = devices->count;
    for (size_t i = devices->count; i-- > 0;) {
        const tape_device_info *device = &devices->infos[i];
        if (direction == TAPE_DIRECTION_INPUT ? device->default_input : device->default_output) {
            return i;
        }
        if (tk_device_channels(device, direction) > 0) {
            first = i;
        }
    }
    return first;
}

static bool contains(const char *name, const char *part)
{
    for (; *name != '\0'; name++) {
        if (tk_strncasecmp(name, part, strlen(part)) == 0) {
            return true;
        }
    }
    return false;
}

static tape_result find_by_name(const tape_devices *devices, tape_direction direction, const char *wish,
                                size_t *index, tape_error *error)
{
    char names[sizeof error->message] = "";
    size_t fitting = 0;
    for (size_t i = 0; i < devices->count; i++) {
        const tape_device_info *device = &devices->infos[i];
        if (tk_device_channels(device, direction) == 0 || !contains(device->name, wish)) {
            continue;
        }
        *index = i;
        if (tk_strcasecmp(device->name, wish) == 0) {
            return TAPE_OK;
        }
        const size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%zu '%s'", fitting > 0 ? ", " : "", i, device->name);
        fitting++;
    }
    if (fitting == 0) {
        return TK_FAIL(error, TAPE_ERROR_DEVICE, "no sound %s has '%s' in its name", noun_of(direction),
                       wish);
    }
    if (fitting > 1) {
        return TK_FAIL(error, TAPE_ERROR_AMBIGUOUS, "'%s' fits several sound %ss: %s", wish,
                       noun_of(direction), names);
    }
    return TAPE_OK;
}

tape_result tape_devices_find(const tape_devices *devices, tape_direction direction, const char *wish,
                              size_t *index, tape_error *error)
{
    *index = default_index(devices, direction);
    if (*index == devices->count) {
        return TK_FAIL(
            error, TAPE_ERROR_DEVICE,
            "no sound card with an %s was found: connect one, or close the program that is using it",
            noun_of(direction));
    }
    if (wish == NULL || *wish == '\0') {
        return TAPE_OK;
    }
    if (wish[strspn(wish, "0123456789")] != '\0') {
        return find_by_name(devices, direction, wish, index, error);
    }
    *index = strtoul(wish, NULL, 10);
    return tk_devices_check(devices, *index, direction, error);
}
