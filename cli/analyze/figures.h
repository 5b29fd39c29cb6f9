/* The figures of a measurement, described once for the terminal, the JSON and the page. */
#ifndef CLI_ANALYZE_FIGURES_H
#define CLI_ANALYZE_FIGURES_H

#include "console/text.h"

#include <tape/analysis.h>

typedef struct cli_figure {
    const char *key;
    const char *label;   /* NULL if it is for scripts only */
    const char *heading; /* of a narrow column, or NULL if the page's table leaves it out */
    const char *unit;
    tape_trait trait;
    int decimals;
    size_t offset;
} cli_figure;

/* NULL past the last one. */
const cli_figure *cli_figure_at(size_t index);

double cli_figure_value(const cli_figure *figure, const tape_measurement_info *measurement);

/* Without the unit; "-" if it was not measured. */
cli_word cli_figure_text(const cli_figure *figure, const tape_measurement_info *measurement);

/* "tones 1200 Hz (61 %), ...; intervals 417 us (66 %), ...". The caller frees it. */
char *cli_describe_passage(const tape_passage_info *passage);

/* "GAME.COM at 1:02.5" if advice points to one of several files, else NULL. The caller frees it. */
char *cli_advice_place(const tape_analyzer *analyzer, const tape_advice_info *advice);

#endif
