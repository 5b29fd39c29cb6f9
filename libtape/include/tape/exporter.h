/* Turns the files of a tape into the disk files of one folder: chooses each one's container and name, and
 * adds a manifest. Where the bytes go is the caller's business.
 *
 * A name is one harmless path component on Unix, Windows and FAT, and needs no quoting in a shell. No two are
 * alike in any case of their letters. That of a file that is not whole says so: GAME.COM.damaged.tap. */
#ifndef TAPE_EXPORTER_H
#define TAPE_EXPORTER_H

#include <tape/container.h>
#include <tape/part.h>
#include <tape/unread.h>

TAPE_BEGIN_DECLS

typedef struct tape_exporter tape_exporter;

typedef enum tape_placement {
    TAPE_PLACED,
    TAPE_NAME_TAKEN, /* the exporter tries again with a number in the name */
    TAPE_NOT_PLACED  /* the call fails with TAPE_ERROR_CANCELLED */
} tape_placement;

typedef struct tape_exporter_options {
    size_t struct_size;
    const tape_container *container; /* NULL for the one that each file's emulators open */
    bool manifest;                   /* keep the files for tape_exporter_end_tape */
    void *context;

    /* Required. Name and bytes are only lent. */
    tape_placement (*store)(void *context, const char *name, const uint8_t *bytes, size_t size);

    /* Optional. What was read is never dropped because a container cannot hold it: the one in these options
     * gives way to the file's usual one, and that (`is_usual`) to plain bytes. Returning false fails the call
     * with TAPE_ERROR_CANCELLED instead. */
    bool (*on_refusal)(void *context, const tape_file *file, bool is_usual, const char *reason);
} tape_exporter_options;

#define TAPE_EXPORTER_OPTIONS_INIT                                                                           \
    {                                                                                                        \
        sizeof(tape_exporter_options), NULL, true, NULL, NULL, NULL                                          \
    }

TAPE_API tape_result tape_exporter_create(const tape_exporter_options *options, tape_exporter **exporter,
                                          tape_error *error);
TAPE_API void tape_exporter_destroy(tape_exporter *exporter);

/* Stores a part. The manifest gets its whole file. */
TAPE_API tape_result tape_exporter_add(tape_exporter *exporter, const tape_part *part, tape_error *error);

/* Notes in the manifest a stretch from tape_decoder_get_unread. The decoder need not outlive the call. */
TAPE_API tape_result tape_exporter_add_unread(tape_exporter *exporter, const tape_unread_info *unread,
                                              tape_error *error);

/* Stores the manifest of the files and stretches added since the last call, if there are any. It is named
 * after the path of the recording. */
TAPE_API tape_result tape_exporter_end_tape(tape_exporter *exporter, const char *recording,
                                            tape_error *error);

TAPE_END_DECLS

#endif
