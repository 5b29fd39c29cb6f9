#include "analyze/spectrogram.h"

#include "core/base.h"
#include "dsp/vector.h"

#include <math.h>
#include <string.h>

/* Frames of about 12 ms, so that the rows reach 11 kHz. */
#define FRAMES_PER_WINDOW 32
#define FRAMES_PER_HOP 27
#define RANGE_DB 70.0F

static size_t frame_size(const tk_window *window)
{
    return tk_fft_size(window->size / FRAMES_PER_WINDOW);
}

static size_t row_count(const tk_window *window)
{
    return tk_min_size(frame_size(window) / 2, TK_MOST_ROWS);
}

static void halve(tk_spectrogram *spectrogram)
{
    tk_column *columns = spectrogram->columns;
    for (size_t i = 0; i < TK_MOST_COLUMNS / 2; i++) {
        const tk_column *second = &columns[2 * i + 1];
        columns[i] = second[-1];
        for (size_t row = 0; row < TK_MOST_ROWS; row++) {
            columns[i].rows[row] += second->rows[row];
        }
        columns[i].power += second->power;
        columns[i].frames += second->frames;
    }
    memset(columns + TK_MOST_COLUMNS / 2, 0, TK_MOST_COLUMNS / 2 * sizeof *columns);
    spectrogram->halvings++;
}

static bool add_frame(tk_spectrogram *spectrogram, const tk_window *window, size_t first)
{
    const size_t size = frame_size(window);
    float *samples = tk_fft_samples(window->fft);
    for (size_t i = 0; i < size; i++) {
        samples[i] = window->raw[first + i] * window->hann[i * FRAMES_PER_WINDOW];
    }
    if (!tk_fft_forward(window->fft, size)) {
        return false;
    }
    if (spectrogram->frames >> spectrogram->halvings == TK_MOST_COLUMNS) {
        halve(spectrogram);
    }
    tk_column *column = &spectrogram->columns[spectrogram->frames++ >> spectrogram->halvings];
    const float complex *bins = tk_window_bins(window);
    for (size_t row = 0; row < row_count(window); row++) {
        column->rows[row] += tk_norm(bins[row]);
    }
    column->power += tk_dot(window->clean + first, window->clean + first, size) / (float)size;
    column->frames++;
    return true;
}

bool tk_spectrogram_add(tk_spectrogram *spectrogram, const tk_window *window)
{
    for (size_t i = 0; i < FRAMES_PER_HOP; i++) {
        const size_t first = window->margin + i * tk_window_hop(window) / FRAMES_PER_HOP;
        if (first < window->end && !add_frame(spectrogram, window, first)) {
            return false;
        }
    }
    return true;
}

void tk_spectrogram_render(tk_spectrogram *spectrogram, const tk_window *window, tape_overview_info *overview)
{
    const size_t frames_per_column = (size_t)1 << spectrogram->halvings;
    const size_t width = (spectrogram->frames + frames_per_column - 1) / frames_per_column;
    const size_t height = row_count(window);
    float brightest = sqrtf(TK_TINY);
    for (size_t x = 0; x < width; x++) {
        const tk_column *column = &spectrogram->columns[x];
        spectrogram->level_db[x] = 10 * log10f(column->power / column->frames + TK_TINY);
        for (size_t y = 0; y < height; y++) {
            brightest = tk_max(brightest, column->rows[y] / column->frames);
        }
    }
    for (size_t x = 0; x < width; x++) {
        const tk_column *column = &spectrogram->columns[x];
        for (size_t y = 0; y < height; y++) {
            const float db = 10 * log10f(column->rows[y] / column->frames / brightest + TK_TINY);
            spectrogram->pixels[y * width + x] = (uint8_t)(UINT8_MAX * tk_clamp(1 + db / RANGE_DB, 0, 1));
        }
    }
    overview->spectrogram =
        (tape_picture){width > 0 ? spectrogram->pixels : NULL, (uint32_t)width, (uint32_t)height};
    overview->top_hz = (double)height * window->rate / (double)frame_size(window);
    overview->column_seconds =
        (double)(frames_per_column * tk_window_hop(window)) / FRAMES_PER_HOP / window->rate;
    overview->level_db = spectrogram->level_db;
}
