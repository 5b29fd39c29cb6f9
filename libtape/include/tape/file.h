/* A file as it is on tape: its blocks, what they say, and how far they can be trusted. */
#ifndef TAPE_FILE_H
#define TAPE_FILE_H

#include <tape/format.h>

TAPE_BEGIN_DECLS

typedef struct tape_file tape_file;
typedef struct tape_file_list tape_file_list;

typedef enum tape_status {
    TAPE_STATUS_OK,        /* every checksum holds, and the signal leaves no real doubt */
    TAPE_STATUS_REPAIRED,  /* as sure, but it took merged copies or corrected bits */
    TAPE_STATUS_UNCHECKED, /* there is no checksum, and the signal leaves no real doubt */
    TAPE_STATUS_DOUBTFUL,  /* weak bits could hide an error that the checksums would not catch */
    TAPE_STATUS_DAMAGED,   /* a checksum fails, or something is missing */
    TAPE_STATUS_MISSING    /* blocks only: nothing of it was read */
} tape_status;

/* The likely reason why a block is not whole. */
typedef enum tape_cause {
    TAPE_CAUSE_NONE,
    TAPE_CAUSE_DROPOUT,     /* the signal vanishes for a moment */
    TAPE_CAUSE_NOISE,       /* bits are weak throughout */
    TAPE_CAUSE_CLICK,       /* a few weak bits in a strong signal */
    TAPE_CAUSE_CUT_OFF,     /* the recording starts or stops inside the file */
    TAPE_CAUSE_SAVED_WRONG, /* all bits are clear, yet the checksum fails */
    TAPE_CAUSE_NOT_FOUND,   /* its neighbours show that it should be there */
    TAPE_CAUSE_SEAM         /* nothing shows that it is of the same save as its neighbour */
} tape_cause;

typedef enum tape_block_role {
    TAPE_BLOCK_HEADER,
    TAPE_BLOCK_DATA,
    TAPE_BLOCK_TRAILER,
    TAPE_BLOCK_FILLER /* on the tape but of no meaning to the file, such as a dummy block */
} tape_block_role;

/* `size` bytes from `offset`. */
typedef struct tape_span {
    uint32_t offset;
    uint32_t size;
} tape_span;

/* A stretch of the payload that loads at one address. */
typedef struct tape_area {
    uint32_t address;
    uint32_t offset;
    uint32_t size;
} tape_area;

typedef struct tape_block_info {
    int32_t number; /* as on tape; its place in the file, from 0, where the tape has no numbers */
    tape_block_role role;
    tape_status status;
    tape_cause cause;
    double begin;
    double end;
    const uint8_t *bytes; /* all that follows the sync, checksums included; NULL if missing */
    size_t size;
    tape_span data;            /* the part of `bytes` that goes into the payload */
    uint32_t payload_offset;   /* where it goes */
    int32_t address;           /* where it loads, or TAPE_NONE */
    double risk;               /* estimated chance that `bytes` are wrong */
    uint32_t copies;           /* how many readings went into it */
    const tape_span *doubtful; /* the parts of `bytes` that hold weak bits */
    size_t doubtful_count;
    const uint32_t *corrected; /* bits changed to meet a checksum: 8 * byte + bit, bit 0 the lowest */
    size_t corrected_count;
} tape_block_info;

typedef struct tape_file_info {
    const tape_format *format;
    const char *name;          /* printable UTF-8 without padding; NULL if the tape has none */
    const uint8_t *name_bytes; /* the name field as it is on tape */
    size_t name_size;
    int32_t type;  /* the type letter or byte of formats that have one apart from the name, or TAPE_NONE */
    int32_t load;  /* or TAPE_NONE */
    int32_t start; /* or TAPE_NONE */
    uint32_t rate; /* nominal bit/s */
    const uint8_t *payload; /* no header, no padding; what is missing reads as 0 */
    size_t size;
    const tape_area *areas;
    size_t area_count;
    size_t block_count;
    tape_status status;
    bool complete; /* false if blocks are missing, or the file's start or end was not seen */
    double risk;   /* estimated chance that something in it is wrong */
    double speed;  /* measured bit rate over that of the original routine */
    double begin;
    double end;
    uint32_t recording;       /* which of the merged recordings `begin` and `end` refer to, from 0 */
    int32_t channel;          /* from 0, or TAPE_NONE */
    uint32_t copies;          /* how many readings of the file were found */
    const char *const *notes; /* sentences on what was odd, assumed or mended */
    size_t note_count;
} tape_file_info;

/* What a new file is made from. */
typedef struct tape_file_spec {
    size_t struct_size;
    const tape_format *format;
    const char *name; /* "NAME.TYP", or NULL */
    int32_t type;     /* or TAPE_NONE for the format's usual one; likewise the next three */
    int32_t load;
    int32_t start;
    int32_t first_block;
    uint32_t rate;       /* 0 for the format's default */
    const char *variant; /* words from tape_format_info.variants, separated by commas, or NULL */
    const uint8_t *payload;
    size_t size;
    const tape_area *areas; /* NULL if the payload is one area at `load` */
    size_t area_count;
} tape_file_spec;

#define TAPE_FILE_SPEC_INIT                                                                                  \
    {                                                                                                        \
        sizeof(tape_file_spec), NULL, NULL, TAPE_NONE, TAPE_NONE, TAPE_NONE, TAPE_NONE, 0, NULL, NULL, 0,    \
            NULL, 0                                                                                          \
    }

/* Lays a payload out in blocks. Fails with TAPE_ERROR_UNSUITABLE, and the reason, if the machine could not
 * load it; what was mended on the way is in the file's notes. */
TAPE_API tape_result tape_file_create(const tape_file_spec *spec, tape_file **file, tape_error *error);

TAPE_API tape_result tape_file_copy(const tape_file *file, tape_file **copy, tape_error *error);
TAPE_API void tape_file_destroy(tape_file *file);

TAPE_API const tape_file_info *tape_file_get_info(const tape_file *file);

/* NULL past the last block. */
TAPE_API const tape_block_info *tape_file_get_block(const tape_file *file, size_t index);

/* Whether the name matches as it would in the machine's load command: `?` is any character, `*` the rest. */
TAPE_API bool tape_file_matches(const tape_file *file, const char *pattern);

/* What sentences call the file: its name, or "(no name)". */
TAPE_API const char *tape_file_title(const tape_file *file);

/* What has to be allowed before a file goes onto a new tape, where fresh checksums could pass its errors off
 * as good. */
typedef enum tape_restoring {
    TAPE_RESTORE_WHOLE,   /* nothing: it is whole */
    TAPE_RESTORE_DAMAGED, /* failing checksums, by which the machine still notices */
    TAPE_RESTORE_SEALED   /* errors that load unnoticed, since its format has no checksums */
} tape_restoring;

TAPE_API tape_restoring tape_file_restoring(const tape_file *file);

/* The word for a status, cause or role in reports, such as "repaired", "dropout" or "header". */
TAPE_API const char *tape_status_name(tape_status status);
TAPE_API const char *tape_cause_name(tape_cause cause);
TAPE_API const char *tape_block_role_name(tape_block_role role);

/* True for ok, repaired and unchecked. */
TAPE_API bool tape_status_is_whole(tape_status status);

/* A sentence on what to try. */
TAPE_API const char *tape_cause_advice(tape_cause cause);

TAPE_API tape_result tape_file_list_create(tape_file_list **list, tape_error *error);

/* Also destroys the files in it. */
TAPE_API void tape_file_list_destroy(tape_file_list *list);

/* The list takes the file over, even when this fails. */
TAPE_API tape_result tape_file_list_append(tape_file_list *list, tape_file *file, tape_error *error);

TAPE_API size_t tape_file_list_count(const tape_file_list *list);

/* NULL past the last file. */
TAPE_API const tape_file *tape_file_list_at(const tape_file_list *list, size_t index);

/* All files as an array, such as tape_container_write takes. It lasts until the list changes. */
TAPE_API const tape_file *const *tape_file_list_items(const tape_file_list *list);

TAPE_END_DECLS

#endif
