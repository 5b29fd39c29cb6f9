/* Blocks of samples in a temporary file, taken back last first. */
#ifndef TK_AUDIO_SPOOL_H
#define TK_AUDIO_SPOOL_H

#include <tape/base.h>

#define TK_SPOOL_BLOCK_SAMPLES 131072

typedef struct tk_spool tk_spool;

tape_result tk_spool_create(tk_spool **spool, tape_error *error);
void tk_spool_destroy(tk_spool *spool);

/* `count` is TK_SPOOL_BLOCK_SAMPLES at most. */
tape_result tk_spool_push(tk_spool *spool, const float *samples, size_t count, tape_error *error);

/* `*count` is 0 once it is empty. */
tape_result tk_spool_pop(tk_spool *spool, float *samples, size_t *count, tape_error *error);

#endif
