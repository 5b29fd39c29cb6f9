/* Makes one measurement of the records of many windows. */
#ifndef TK_ANALYZE_SUMMARY_H
#define TK_ANALYZE_SUMMARY_H

#include "analyze/meter.h"

/* All but speed, wow and flutter, over a file or, for NULL, wherever there is a signal. False if out of
 * memory. */
bool tk_summarise(const tk_meter *meter, const tape_file *file, tape_measurement_info *measurement);

#endif
