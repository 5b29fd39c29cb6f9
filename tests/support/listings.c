#include "support/listings.h"

#include <check.h>
#include <string.h>

static char kept[1 << 18];

tape_file *listing_to_file(const char *text, const tape_file_spec *wishes)
{
    tape_file_list *list = NULL;
    tape_file *file = NULL;
    tape_error error;
    ck_assert_int_eq(tape_file_list_create(&list, NULL), TAPE_OK);
    const tape_result result = tape_container_read(tape_container_find("bas"), (const uint8_t *)text,
                                                   strlen(text), "test.bas", wishes, list, &error);
    ck_assert_msg(result == TAPE_OK, "%s", error.message);
    ck_assert_int_eq(tape_file_copy(tape_file_list_at(list, 0), &file, NULL), TAPE_OK);
    tape_file_list_destroy(list);
    return file;
}

static const char *keep(void *text, size_t size)
{
    ck_assert_uint_lt(size, sizeof kept);
    memcpy(kept, text, size);
    kept[size] = '\0';
    tape_free(text);
    return kept;
}

const char *listing_of(const tape_file *file)
{
    char *text = NULL;
    ck_assert_int_eq(tape_basic_list(file, &text, NULL), TAPE_OK);
    return keep(text, strlen(text));
}

const char *listing_with_settings(const tape_file *file)
{
    uint8_t *bytes = NULL;
    size_t size = 0;
    ck_assert_int_eq(tape_container_write(tape_container_find("bas"), &file, 1, &bytes, &size, NULL),
                     TAPE_OK);
    return keep(bytes, size);
}
