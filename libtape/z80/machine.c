#include "z80/machine.h"

#include "core/error.h"

#define BOOT_SECONDS 20U /* of the machine's time; each takes under a quarter of this */

tk_rom_id tk_needed_rom(const tape_machine *machine, const tk_routines *routines, size_t index)
{
    return index < TK_MACHINE_ROMS ? machine->roms[index] : routines->extra_rom;
}

tape_result tk_job_boot(tk_job *job, tape_error *error)
{
    job->base = job->routines->relocates ? job->routines->free_first : TAPE_NONE;
    job->buffer = TAPE_NONE;
    job->error_time = TK_NEVER;
    if (!job->routines->boot(job)) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "%s did not come up to its prompt",
                       job->machine->info.name);
    }
    return TAPE_OK;
}

void tk_job_power_on(tk_job *job, const tk_wiring *wiring, uint32_t clock)
{
    tk_board_power_on(job->board, wiring, clock);
    job->board->limit = (uint64_t)BOOT_SECONDS * clock;
    for (size_t i = 0; i <= TK_MACHINE_ROMS; i++) {
        const tk_rom_id id = tk_needed_rom(job->machine, job->routines, i);
        if (id != TK_ROM_NONE) {
            tk_board_map_rom(job->board, tk_roms[id].address, tk_rom_bytes(job->roms, id),
                             tk_roms[id].info.size);
        }
    }
}

void tk_job_note_error(tk_job *job)
{
    if (job->error_time == TK_NEVER) {
        job->error_time = job->board->cpu.time;
    }
}

uint32_t tk_job_last(const tk_job *job)
{
    return (uint32_t)job->base + (uint32_t)job->info->size - 1;
}

uint32_t tk_job_start(const tk_job *job, uint32_t none)
{
    return job->info->start != TAPE_NONE ? (uint32_t)job->info->start : none;
}

uint32_t tk_job_block_number(const tk_job *job, size_t index)
{
    const tape_block_info *block = tape_file_get_block(job->file, index);
    return block != NULL && block->number > 0 ? (uint32_t)block->number : 0;
}

tk_typed_name tk_job_name(const tk_job *job)
{
    tk_typed_name name = {{0}};
    size_t length = 0;
    for (const char *at = job->info->name; at != NULL && *at != '\0' && length + 1 < sizeof name.text; at++) {
        if (*at >= ' ' && *at <= '~' && *at != '"') {
            name.text[length++] = *at;
        }
    }
    return name;
}
