#include "z80/registry.h"

#include "core/base.h"
#include "core/error.h"
#include "platform/libc.h"

#include <stdlib.h>
#include <string.h>

/* In the order of preference, as are the machines within each. */
static const tape_machine *const families[] = {
    tk_pcm_machines,   tk_ac1_machines,     tk_z9001_machines,    tk_caos_machines,
    tk_z1013_machines, tk_poly880_machines, tk_built_in_machines,
};

const tape_machine *tape_machine_at(size_t index)
{
    for (size_t i = 0; i < TK_COUNT_OF(families); i++) {
        for (const tape_machine *machine = families[i]; machine->info.name != NULL; machine++) {
            if (index-- == 0) {
                return machine;
            }
        }
    }
    return NULL;
}

const tape_machine *tape_machine_find(const char *name)
{
    const tape_machine *machine = NULL;
    for (size_t i = 0; name != NULL && (machine = tape_machine_at(i)) != NULL; i++) {
        if (tk_strcasecmp(machine->info.name, name) == 0) {
            break;
        }
    }
    return machine;
}

const tape_machine_info *tape_machine_get_info(const tape_machine *machine)
{
    return &machine->info;
}

static bool serves(const tk_routines *routines, const tape_format *format)
{
    return routines != NULL && strcmp(routines->format, tape_format_get_info(format)->name) == 0;
}

static tk_rom_id missing_rom(const tape_machine *machine, const tk_routines *routines,
                             const tape_rom_set *roms)
{
    for (size_t i = 0; i <= TK_MACHINE_ROMS; i++) {
        const tk_rom_id id = tk_needed_rom(machine, routines, i);
        if (id != TK_ROM_NONE && tk_rom_bytes(roms, id) == NULL) {
            return id;
        }
    }
    return TK_ROM_NONE;
}

bool tape_machine_is_ready(const tape_machine *machine, const tape_rom_set *roms, const tape_format *format)
{
    for (size_t i = 0; i < TK_MACHINE_ROUTINES; i++) {
        const tk_routines *routines = machine->routines[i];
        if (serves(routines, format) && missing_rom(machine, routines, roms) == TK_ROM_NONE) {
            return true;
        }
    }
    return false;
}

/* The first reason of each kind against the routines that were looked at. */
typedef struct obstacles {
    const char *refusal;
    tk_rom_id missing;
} obstacles;

static const tk_routines *routines_for(const tk_job *job, const tape_machine *machine, obstacles *found)
{
    for (size_t i = 0; i < TK_MACHINE_ROUTINES; i++) {
        const tk_routines *routines = machine->routines[i];
        if (!serves(routines, job->info->format)) {
            continue;
        }
        const char *refusal = routines->why_unsuitable != NULL ? routines->why_unsuitable(job->file) : NULL;
        const tk_rom_id missing = missing_rom(machine, routines, job->roms);
        if (refusal != NULL) {
            found->refusal = found->refusal != NULL ? found->refusal : refusal;
        } else if (missing != TK_ROM_NONE) {
            found->missing = found->missing != TK_ROM_NONE ? found->missing : missing;
        } else {
            return routines;
        }
    }
    return NULL;
}

static tape_result choose(tk_job *job, const tape_machine *wanted, const char *role, tape_error *error)
{
    obstacles found = {NULL, TK_ROM_NONE};
    for (size_t i = 0; (job->machine = tape_machine_at(i)) != NULL; i++) {
        if ((wanted == NULL || wanted == job->machine) &&
            (job->routines = routines_for(job, job->machine, &found)) != NULL) {
            return TAPE_OK;
        }
    }
    const char *format = tape_format_get_info(job->info->format)->name;
    if (found.missing != TK_ROM_NONE) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "no %s for %s is at hand: it takes the ROM \"%s\"", role,
                       format, tk_roms[found.missing].info.summary);
    }
    if (found.refusal != NULL) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "no %s for this file is at hand: %s", role,
                       found.refusal);
    }
    return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "%s has no %s for %s",
                   wanted != NULL ? wanted->info.name : "libtape", role, format);
}

tape_result tk_job_init(tk_job *job, const tape_file *file, const tape_check_options *options,
                        const char *role, tape_error *error)
{
    *job = (tk_job){.roms = options->roms, .file = file, .info = tape_file_get_info(file)};
    const tape_result result = choose(job, options->machine, role, error);
    if (result != TAPE_OK) {
        return result;
    }
    job->board = malloc(sizeof *job->board);
    return job->board != NULL ? TAPE_OK : TK_OUT_OF_MEMORY(error);
}

void tk_job_clear(tk_job *job)
{
    free(job->board);
    job->board = NULL;
}
