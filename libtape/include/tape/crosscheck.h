/* The machines' own tape routines, run on an emulated Z80: would this recording load, and how does the
 * saver's timing compare with the encoder's?
 *
 * libtape holds no ROM. The caller supplies them, and they are known by their SHA-256. Without one, many
 * formats still have built-in routines, which are libtape's own and not the originals.
 */
#ifndef TAPE_CROSSCHECK_H
#define TAPE_CROSSCHECK_H

#include <tape/file.h>

TAPE_BEGIN_DECLS

typedef struct tape_rom tape_rom;
typedef struct tape_rom_set tape_rom_set;
typedef struct tape_machine tape_machine;
typedef struct tape_playback tape_playback;
typedef struct tape_load_check tape_load_check;
typedef struct tape_save_check tape_save_check;

/* ROMs and machines. Pointers to them stay valid for ever; their indexes may change between releases. */

typedef struct tape_rom_info {
    const char *summary;    /* such as "Z9001 OS 1.2" */
    size_t size;            /* bytes */
    const char *sha256;     /* in lower-case hexadecimal */
    const char *repository; /* the address of a git repository that publishes it */
    const char *path;       /* in that repository */
    const char *commit;     /* one that has the file */
} tape_rom_info;

/* NULL past the last one. */
TAPE_API const tape_rom *tape_rom_at(size_t index);
TAPE_API const tape_rom_info *tape_rom_get_info(const tape_rom *rom);

/* By content alone. NULL if it is not a known ROM. */
TAPE_API const tape_rom *tape_rom_identify(const uint8_t *bytes, size_t size);

TAPE_API tape_result tape_rom_set_create(tape_rom_set **set, tape_error *error);
TAPE_API void tape_rom_set_destroy(tape_rom_set *set);

/* Keeps a copy of a ROM and of `origin`, such as its path; of two alike the first stays. Fails with
 * TAPE_ERROR_UNRECOGNISED if it is not a known ROM. */
TAPE_API tape_result tape_rom_set_add(tape_rom_set *set, const uint8_t *bytes, size_t size,
                                      const char *origin, tape_error *error);

/* NULL if the set lacks this ROM. Here and below, a NULL set is an empty one. */
TAPE_API const char *tape_rom_set_origin(const tape_rom_set *set, const tape_rom *rom);

typedef struct tape_machine_info {
    const char *name;    /* as typed after --machine */
    const char *summary; /* such as "AC1 monitor 3.1" */
    bool built_in;       /* its routines are libtape's own */
} tape_machine_info;

/* NULL past the last one. */
TAPE_API const tape_machine *tape_machine_at(size_t index);

/* Ignores case. NULL if there is none. */
TAPE_API const tape_machine *tape_machine_find(const char *name);

TAPE_API const tape_machine_info *tape_machine_get_info(const tape_machine *machine);

/* Whether it has routines for this format, and the set holds the ROMs for some of them. */
TAPE_API bool tape_machine_is_ready(const tape_machine *machine, const tape_rom_set *roms,
                                    const tape_format *format);

typedef struct tape_check_options {
    size_t struct_size;
    bool margin; /* loading only: find the range of tape speeds that load */
    const tape_rom_set *roms;
    const tape_machine *machine; /* NULL for the first that can do it, an original before a built-in one */
} tape_check_options;

#define TAPE_CHECK_OPTIONS_INIT                                                                              \
    {                                                                                                        \
        sizeof(tape_check_options), false, NULL, NULL                                                        \
    }

/* Loading. A playback is the stretch of a recording that holds one file, as a machine's input stage sees
 * it. Decode with keep_repeats, since a machine knows only the copy that it is hearing. */

typedef struct tape_playback_info {
    uint64_t first_frame; /* the frames of the recording that it wants */
    uint64_t frames;
} tape_playback_info;

/* `file` was decoded from a recording of this rate and channel count, and must outlive the playback. */
TAPE_API tape_result tape_playback_create(const tape_file *file, uint32_t sample_rate, uint32_t channels,
                                          tape_playback **playback, tape_error *error);
TAPE_API void tape_playback_destroy(tape_playback *playback);
TAPE_API const tape_playback_info *tape_playback_get_info(const tape_playback *playback);

/* Takes interleaved samples from `first_frame` on, in chunks of any size. The recording may end early. */
TAPE_API tape_result tape_playback_feed(tape_playback *playback, const float *samples, size_t frames,
                                        tape_error *error);

typedef enum tape_load_outcome {
    TAPE_LOAD_AGREES,  /* the loader finishes, and its memory holds what libtape decoded */
    TAPE_LOAD_DIFFERS, /* it finishes without complaint, but with other bytes */
    TAPE_LOAD_REJECTS, /* it reports an error */
    TAPE_LOAD_WAITS    /* it is still waiting when the audio ends */
} tape_load_outcome;

typedef struct tape_load_info {
    const tape_machine *machine;
    tape_load_outcome outcome;
    int32_t block;            /* where it fails, as an index for tape_file_get_block, or TAPE_NONE */
    size_t differing_bytes;   /* of the payload */
    int32_t first_difference; /* an address in the machine, or TAPE_NONE */
    bool outside_free_memory; /* some of the file goes where the system itself lies, or no RAM */

    /* Playback speeds that load and agree, in per cent of the recording as it is. TAPE_NONE if none does, or
     * without the option `margin`. */
    int32_t slowest;
    int32_t fastest;
    bool gaps; /* some speed between the two was tried and failed */
} tape_load_info;

/* Runs a loader on the playback. `options` may be NULL. Fails with TAPE_ERROR_UNSUITABLE, and says which ROM
 * it would take, if no loader for the file is at hand. */
TAPE_API tape_result tape_load_check_run(const tape_playback *playback, const tape_check_options *options,
                                         tape_load_check **check, tape_error *error);
TAPE_API void tape_load_check_destroy(tape_load_check *check);
TAPE_API const tape_load_info *tape_load_check_get_info(const tape_load_check *check);

/* The word for an outcome in reports, such as "agrees". */
TAPE_API const char *tape_load_outcome_name(tape_load_outcome outcome);

/* Saving. An interval is the time from one level change to the next. */

typedef enum tape_writer {
    TAPE_WRITER_MACHINE,
    TAPE_WRITER_ENCODER
} tape_writer;

typedef struct tape_interval_info {
    const char *kind; /* such as "half cell" or "lead-in" */
    bool pause;       /* its length carries no meaning */
    size_t count;
    double mean; /* NAN if there are none, as are the next two */
    double shortest;
    double longest;
} tape_interval_info;

typedef struct tape_save_info {
    const tape_machine *machine;
    uint32_t clock;      /* T-states per second */
    double machine_rate; /* real bit/s in the data blocks */
    double encoder_rate;

    /* Whether both signals have the same edges, so that each interval has its partner. They do not where a
     * saver has habits of its own, such as another name length. */
    bool paired;

    /* The encoder's minus the machine's, pauses aside: between partners, or else between the means. */
    double largest_deviation;
    const char *deviating_kind;

    const double *edges; /* the time of each of the machine's level changes in the rendered signal */
    size_t edge_count;
} tape_save_info;

/* Has a saver write the file's payload with its name and addresses. Fails like tape_load_check_run, also if
 * the machine has no room for the file. */
TAPE_API tape_result tape_save_check_run(const tape_file *file, const tape_check_options *options,
                                         tape_save_check **check, tape_error *error);
TAPE_API void tape_save_check_destroy(tape_save_check *check);
TAPE_API const tape_save_info *tape_save_check_get_info(const tape_save_check *check);

/* The kinds of interval, which are the same for both writers. NULL past the last one. */
TAPE_API const tape_interval_info *tape_save_check_interval(const tape_save_check *check, tape_writer writer,
                                                            size_t index);

/* The machine's signal as band-limited mono samples, at the encoder's default level. */
TAPE_API uint64_t tape_save_check_frames(const tape_save_check *check, uint32_t sample_rate);
TAPE_API void tape_save_check_render(const tape_save_check *check, uint32_t sample_rate, uint64_t first_frame,
                                     float *samples, size_t count);

TAPE_END_DECLS

#endif
