/* Tells from the windows of a file what has spoilt it on its way from the tape to the sound card. */
#ifndef TK_ANALYZE_CAUSES_H
#define TK_ANALYZE_CAUSES_H

#include "analyze/meter.h"

/* Sets the measurement's figures from `buzz_db` on, for the `count` records of a file, or of all signal.
 * `values` has room for as many. */
void tk_find_causes(const tk_meter *meter, const tk_window_record *const *records, size_t count,
                    float *values, tape_measurement_info *measurement);

#endif
