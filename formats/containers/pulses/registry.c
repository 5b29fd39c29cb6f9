/* The list of pulse images that can be played. */
#include "core/pulse_image.h"

extern const tk_pulse_kind tk_pulse_kind_csw;
extern const tk_pulse_kind tk_pulse_kind_tzx;
extern const tk_pulse_kind tk_pulse_kind_c64_tap;

const tk_pulse_kind *const tk_pulse_kinds[] = {&tk_pulse_kind_csw, &tk_pulse_kind_tzx, &tk_pulse_kind_c64_tap,
                                               NULL};
