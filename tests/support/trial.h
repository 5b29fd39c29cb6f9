/* A made-up file, recorded, worn and decoded again. These functions abort if the library fails. */
#ifndef TEST_SUPPORT_TRIAL_H
#define TEST_SUPPORT_TRIAL_H

#include "support/dice.h"
#include "support/wear.h"

#include <tape/decoder.h>

void trial_require(tape_result result, const tape_error *error);

/* Stretches of random bytes, of text and of one repeated byte, as programs have them. */
void trial_fill(dice *d, uint8_t *bytes, size_t size);

/* Makes printable text of the bytes if the format carries nothing else. */
void trial_suit(const tape_format *format, uint8_t *bytes, size_t size);

/* A file named PROBE at the usual address, with the payload made to suit the format. `rate` may be 0. */
tape_file *trial_file(const tape_format *format, uint32_t rate, const uint8_t *payload, size_t size);

wear_audio trial_record(const tape_file *file, const wear_traits *traits);

/* Decodes captures of one tape. `options` may be NULL. The caller destroys the finished decoder. */
tape_decoder *trial_decode(const wear_audio *captures, size_t count, const tape_decoder_options *options);

#endif
