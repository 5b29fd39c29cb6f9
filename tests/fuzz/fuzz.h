/* What the fuzz targets share. A finding is a sanitizer's report, a hang, or a promise that EXPECT finds
 * broken. */
#ifndef TEST_FUZZ_FUZZ_H
#define TEST_FUZZ_FUZZ_H

#include "core/base.h"

#include <tape/tape.h>

#define EXPECT(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))

_Noreturn void fuzz_fail(const char *file, int line, const char *what);

/* The part of an input that has not been used yet. Past its end it gives zeros, which mean the usual. */
typedef struct fuzz_input {
    const uint8_t *bytes;
    size_t size;
} fuzz_input;

uint8_t fuzz_byte(fuzz_input *input);
uint16_t fuzz_word(fuzz_input *input);

/* From 0 to `count` - 1, for a count of up to 256. */
size_t fuzz_choice(fuzz_input *input, size_t count);

/* From `low`, for a zero, to `high`. */
double fuzz_between(fuzz_input *input, double low, double high);

/* Adds an input to those that the fuzzer starts from. */
void fuzz_add_seed(const uint8_t *head, size_t head_size, const uint8_t *rest, size_t rest_size);

typedef struct fuzz_target {
    char name[32];
    const void *subject;
    void (*sow)(const void *subject);
    void (*run)(const void *subject, fuzz_input input);
} fuzz_target;

void fuzz_offer(const fuzz_target *target);

/* Each calls fuzz_offer for its targets. */
void fuzz_offer_containers(void);
void fuzz_offer_basic(void);
void fuzz_offer_recordings(void);
void fuzz_offer_readers(void);
void fuzz_offer_decoder(void);

/* Checks what the files say of themselves, and writes them to every container and to tape. */
void fuzz_inspect_list(const tape_file_list *list);

#endif
