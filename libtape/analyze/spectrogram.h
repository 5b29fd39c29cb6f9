/* A spectrogram of bounded size: when its columns run out, each pair of them becomes one. */
#ifndef TK_ANALYZE_SPECTROGRAM_H
#define TK_ANALYZE_SPECTROGRAM_H

#include "analyze/window.h"

#include <tape/analysis.h>

#define TK_MOST_COLUMNS 2048
#define TK_MOST_ROWS 128

typedef struct tk_column {
    float rows[TK_MOST_ROWS];
    float power;
    float frames;
} tk_column;

typedef struct tk_spectrogram {
    tk_column columns[TK_MOST_COLUMNS];
    size_t frames;
    unsigned halvings;
    uint8_t pixels[TK_MOST_COLUMNS * TK_MOST_ROWS];
    float level_db[TK_MOST_COLUMNS];
} tk_spectrogram;

/* False if out of memory. */
bool tk_spectrogram_add(tk_spectrogram *spectrogram, const tk_window *window);

/* Fills in the spectrogram, its scales and the levels. */
void tk_spectrogram_render(tk_spectrogram *spectrogram, const tk_window *window,
                           tape_overview_info *overview);

#endif
