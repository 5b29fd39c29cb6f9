/* What a machine is made of. Each file in machines/ describes one family, and machines/registry.c lists them.
 */
#ifndef TK_Z80_MACHINE_H
#define TK_Z80_MACHINE_H

#include "z80/board.h"
#include "z80/roms.h"
#include "z80/timing.h"

#define TK_MACHINE_ROMS 2
#define TK_MACHINE_ROUTINES 7

typedef struct tk_routines tk_routines;

/* One run of a loader or saver on one file. */
typedef struct tk_job {
    tk_board *board;
    const tape_machine *machine;
    const tk_routines *routines;
    const tape_rom_set *roms;
    const tape_file *file;
    const tape_file_info *info;
    int32_t base;        /* where the payload lies in memory, or TAPE_NONE for the addresses on tape */
    int32_t buffer;      /* where every block passes through instead, or TAPE_NONE */
    uint64_t error_time; /* when the loader reported an error that it has not recovered from, or TK_NEVER */
} tk_job;

/* A machine's loader and saver for one format. */
struct tk_routines {
    const char *format;
    tk_interval_set intervals;
    tk_rom_id extra_rom; /* beside the machine's own */
    uint16_t free_first; /* the RAM that the system leaves free */
    uint16_t free_last;
    uint8_t bank;   /* the bank of RAM that holds the payload */
    bool relocates; /* the payload goes to free_first, whatever the tape says */

    /* The loader fails at single speeds inside its range: it loses bit sync while it prints, and whether it
     * regains it in time depends on the exact speed and on the polarity. */
    bool has_speed_gaps;

    /* Optional: why these routines are not for this file, or NULL. */
    const char *(*why_unsuitable)(const tape_file *file);

    /* Switches on and runs up to where the user gives the command. False if it does not get there. */
    bool (*boot)(tk_job *job);

    /* Each gives the command and runs to TK_STOP_DONE, TK_STOP_FAILED or TK_STOP_TIME. For a save, the
     * payload is at `base`. */
    tk_stop (*load)(tk_job *job);
    tk_stop (*save)(tk_job *job);
};

struct tape_machine {
    tape_machine_info info;
    tk_rom_id roms[TK_MACHINE_ROMS];
    const void *model; /* what sets it apart within its family */
    const tk_routines *routines[TK_MACHINE_ROUTINES];
};

/* The families. Each array ends with an entry that has no name. */
extern const tape_machine tk_pcm_machines[], tk_ac1_machines[], tk_z9001_machines[], tk_caos_machines[],
    tk_z1013_machines[], tk_poly880_machines[], tk_built_in_machines[];

/* The ROMs that some routines need, by an index up to TK_MACHINE_ROMS; any may be TK_ROM_NONE. */
tk_rom_id tk_needed_rom(const tape_machine *machine, const tk_routines *routines, size_t index);

/* Resets the job, and boots its machine up to the prompt. */
tape_result tk_job_boot(tk_job *job, tape_error *error);

/* For the machines' files: switches the board on, with the job's ROMs in place and a limit for the boot. */
void tk_job_power_on(tk_job *job, const tk_wiring *wiring, uint32_t clock);

/* Notes an error after which the loader goes on. */
void tk_job_note_error(tk_job *job);

/* The last address of the payload at `base`, and the start address or else `none`. */
uint32_t tk_job_last(const tk_job *job);
uint32_t tk_job_start(const tk_job *job, uint32_t none);

/* The number on tape of one of the file's blocks, or 0. */
uint32_t tk_job_block_number(const tk_job *job, size_t index);

typedef struct tk_typed_name {
    char text[41];
} tk_typed_name;

/* The file's name, without the characters that cannot be typed in a command. */
tk_typed_name tk_job_name(const tk_job *job);

/* Of V-Tape's files, only these have no address. */
static inline bool tk_job_is_disk_image(const tk_job *job)
{
    return job->info->load == TAPE_NONE;
}

/* For commands that have succeeded when the machine asks for the next one. */
static inline tk_stop tk_done_at_prompt(tk_stop stop)
{
    return stop == TK_STOP_KEY ? TK_STOP_DONE : stop;
}

/* For commands that have failed if the prompt comes before their breakpoint. */
static inline tk_stop tk_failed_at_prompt(tk_stop stop)
{
    return stop == TK_STOP_KEY ? TK_STOP_FAILED : stop;
}

#endif
