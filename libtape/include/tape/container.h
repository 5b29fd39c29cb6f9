/* The disk files in which tape files are kept, and the manifest. All work on memory. */
#ifndef TAPE_CONTAINER_H
#define TAPE_CONTAINER_H

#include <tape/encoder.h>

TAPE_BEGIN_DECLS

typedef struct tape_container tape_container;

typedef struct tape_container_info {
    const char *name;           /* as typed after --as: "raw", "tap", "z80", "manifest", ... */
    const char *summary;        /* one line */
    const char *extension;      /* without the dot; "" if files keep their own name */
    bool holds_many;            /* whether one container can hold several files */
    bool holds_areas;           /* whether a file's separate memory areas stay apart in it */
    const char *const *aliases; /* other names and extensions, ending in NULL */

    /* The format to give a file that names no machine and is only on its way into this container. NULL if the
     * choice matters. */
    const char *neutral_format;
} tape_container_info;

TAPE_API size_t tape_container_count(void);

/* NULL past the last one. */
TAPE_API const tape_container *tape_container_at(size_t index);

/* By name, extension or alias, ignoring case. NULL if there is none. */
TAPE_API const tape_container *tape_container_find(const char *name);

TAPE_API const tape_container_info *tape_container_get_info(const tape_container *container);

/* By content alone. Gives the raw container for anything unknown. */
TAPE_API const tape_container *tape_container_identify(const uint8_t *bytes, size_t size);

/* Appends the container's files to `list`. What `wishes` sets (it may be NULL; its payload and areas are
 * ignored) overrides what the container says. `path` is for messages, and names a file that has no name.
 * Fails with TAPE_ERROR_AMBIGUOUS, naming the formats that would do, if the machine cannot be told. Each
 * file's notes say what was assumed. Only a failed allocation leaves some of the files in the list. */
TAPE_API tape_result tape_container_read(const tape_container *container, const uint8_t *bytes, size_t size,
                                         const char *path, const tape_file_spec *wishes, tape_file_list *list,
                                         tape_error *error);

typedef struct tape_import_options {
    size_t struct_size;
    const tape_container *container; /* NULL to tell it from the content */

    /* As for tape_container_read, or NULL. With areas, the input is taken as their plain bytes in a row. */
    const tape_file_spec *wishes;

    /* The container that the files are only on their way into, or NULL. Where that does not care about the
     * machine, none has to be named. */
    const tape_container *target;

    /* The files of the manifests that lie beside the input, or NULL. If the input is the payload of one of
     * them, and no container is named, it gets that file's format, name and addresses. */
    const tape_file_list *decoded;
} tape_import_options;

#define TAPE_IMPORT_OPTIONS_INIT                                                                             \
    {                                                                                                        \
        sizeof(tape_import_options), NULL, NULL, NULL, NULL                                                  \
    }

/* Appends the files in any binary, container or manifest to `list`, as tape_container_read does. `options`
 * may be NULL. A `path` of "-" stands for standard input, and names no file. A path such as GAME.damaged.tap
 * makes the files damaged. A wish that has no effect gets a note, and one name for different files fails. */
TAPE_API tape_result tape_import(const uint8_t *bytes, size_t size, const char *path,
                                 const tape_import_options *options, tape_file_list *list, tape_error *error);

/* Blocks that are missing leave zeros, so that the others keep their place. Fails with TAPE_ERROR_UNSUITABLE
 * if the container cannot hold these files. The caller frees `*bytes` with tape_free. */
TAPE_API tape_result tape_container_write(const tape_container *container, const tape_file *const *files,
                                          size_t count, uint8_t **bytes, size_t *size, tape_error *error);

typedef enum tape_pulse_type {
    TAPE_PULSE_CSW, /* version 2, not packed */
    TAPE_PULSE_TZX,
    TAPE_PULSE_CSW1,
    TAPE_PULSE_CSW_ZLIB /* version 2 with Z-RLE, which fewer programs read */
} tape_pulse_type;

/* The encoder's side as a pulse image. The caller frees `*bytes` with tape_free. */
TAPE_API tape_result tape_pulse_image_write(const tape_encoder *encoder, tape_pulse_type type,
                                            uint8_t **bytes, size_t *size, tape_error *error);

TAPE_END_DECLS

#endif
