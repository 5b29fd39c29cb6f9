/* The tape's speed over time. */
#ifndef TK_ANALYZE_SPEED_TRACE_H
#define TK_ANALYZE_SPEED_TRACE_H

#include "analyze/wave.h"
#include "dsp/vector.h"

#include <tape/analysis.h>

/* Values a second: twice the fastest flutter of a capstan. */
#define TK_SPEED_TRACE_RATE 200.0

/* Long intervals a second, or 0 where that is not known. */
typedef struct tk_speed_trace {
    double begin;
    tk_floats values;
    size_t count;
} tk_speed_trace;

/* Where the speed over time goes: each column's least and greatest value. */
typedef struct tk_speed_chart {
    float *slowest;
    float *fastest;
    size_t columns;
    double column_seconds;
} tk_speed_chart;

/* Extends it to the end of the window's core. False if out of memory, as below. */
bool tk_speed_trace_add(tk_speed_trace *trace, const tk_window *window, const tk_wave *wave);

/* Sets the speed, wow and flutter of a file, if there is enough to tell, and charts them. */
bool tk_speed_trace_measure(const tk_speed_trace *trace, const tape_file_info *file,
                            tape_measurement_info *measurement, const tk_speed_chart *chart);

#endif
