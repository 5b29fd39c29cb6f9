/* Each drawing is stretched to its box, and its labels are ordinary text beside it. */
#include "analyze/charts.h"

#include "analyze/html.h"
#include "console/text.h"
#include "results/listing.h"

#include <math.h>
#include <string.h>

enum {
    HEIGHT = 200, /* of a drawing, in its own units */
    MOST_TICKS = 10,
    LEVEL_RANGE_DB = 60
};

#define LEAST_SPEED_RANGE 0.02
#define LEAST_LABELLED_PERCENT 3.0 /* of the side; a shorter file has no room for its name */

typedef struct range {
    double low;
    double high;
} range;

static double percent_of(range span, double value)
{
    return 100 * (value - span.low) / (span.high - span.low);
}

static long height_of(range span, double value)
{
    return lround(HEIGHT * (1 - fmin(fmax(percent_of(span, value) / 100, 0), 1)));
}

static void open_drawing(FILE *page, size_t width, const char *description)
{
    fprintf(page,
            "<svg viewBox=\"0 0 %zu %d\" preserveAspectRatio=\"none\" role=\"img\" aria-label=\"%s\"><path ",
            width, HEIGHT, description);
}

static void place(FILE *page, range side, double begin, double end)
{
    fprintf(page, " style=\"left:%.2f%%;width:%.2f%%\"", percent_of(side, begin),
            percent_of(side, end) - percent_of(side, begin));
}

static void draw_files(FILE *page, const tape_analyzer *analyzer, range side)
{
    fputs("<b>Files</b><span></span><div class=\"strip\">", page);
    const tape_file *file;
    for (size_t i = 0; (file = tape_analyzer_get_file(analyzer, i)) != NULL; i++) {
        const tape_file_info *info = tape_file_get_info(file);
        fprintf(page, "<a href=\"#file-%zu\"", i + 1);
        place(page, side, info->begin, info->end);
        fputs(" title=\"", page);
        cli_html_text(page, tape_file_title(file));
        fputs("\">", page);
        if (percent_of(side, info->end) - percent_of(side, info->begin) >= LEAST_LABELLED_PERCENT) {
            cli_html_text(page, tape_file_title(file));
        }
        fputs("</a>", page);
        const tape_block_info *block;
        for (size_t k = 0; (block = tape_file_get_block(file, k)) != NULL; k++) {
            if (block->status != TAPE_STATUS_OK && isfinite(block->end - block->begin)) {
                fprintf(page, "<i class=\"%s\"", tape_status_name(block->status));
                place(page, side, block->begin, block->end);
                fputs("></i>", page);
            }
        }
    }
    fputs("</div>\n", page);
}

/* The area between two curves, with gaps where they are NAN. */
static void draw_band(FILE *page, const float *lows, const float *highs, size_t count, range span)
{
    for (size_t first = 0, end = 0; first < count; first = end + 1) {
        for (end = first; end < count && !isnan(highs[end]); end++) {
            fprintf(page, "%c%zu %ld", end == first ? 'M' : 'L', end, height_of(span, highs[end]));
        }
        for (size_t i = end; i-- > first;) {
            fprintf(page, "L%zu %ld%s", i, height_of(span, lows[i]), i == first ? "Z" : "");
        }
    }
}

static void draw_speed(FILE *page, const tape_overview_info *overview)
{
    const size_t columns = overview->spectrogram.width;
    float slowest = INFINITY; /* floats, since GCC 12 for arm64 crashes on this loop with doubles */
    float fastest = 0;
    for (size_t i = 0; i < columns; i++) {
        slowest = fminf(slowest, overview->slowest_speed[i]);
        fastest = fmaxf(fastest, overview->fastest_speed[i]);
    }
    const range span = {fmin(1 - LEAST_SPEED_RANGE / 2, floor(100.0 * slowest) / 100),
                        fmax(1 + LEAST_SPEED_RANGE / 2, ceil(100.0 * fastest) / 100)};
    fprintf(page, "<b>Speed</b><div class=\"scale\"><span>%.0f %%</span><span>%.0f %%</span></div>",
            100 * span.high, 100 * span.low);
    open_drawing(page, columns, "Speed over time; the dashed line is the right speed");
    fprintf(page, "class=\"rule\" d=\"M0 %ldH%zu\"/><path d=\"", height_of(span, 1), columns);
    draw_band(page, overview->slowest_speed, overview->fastest_speed, columns, span);
    fputs("\"/></svg>\n", page);
}

static void draw_level(FILE *page, const tape_overview_info *overview)
{
    const size_t columns = overview->spectrogram.width;
    const double top = fmin(10 * ceil(overview->measurement->peak_db / 10) + 0.0, 0);
    const range span = {top - LEVEL_RANGE_DB, top};
    fprintf(page, "<b>Level</b><div class=\"scale\"><span>%.0f dB</span><span>%.0f dB</span></div>",
            span.high, span.low);
    open_drawing(page, columns, "Level over time");
    fputs("class=\"line\" d=\"", page);
    for (size_t i = 0; i < columns; i++) {
        fprintf(page, "%c%zu %ld", i == 0 ? 'M' : 'L', i, height_of(span, overview->level_db[i]));
    }
    fputs("\"/></svg>\n", page);
}

static void draw_time_axis(FILE *page, range side)
{
    static const double steps[] = {1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800};
    double step = steps[0];
    for (size_t i = 1; step * MOST_TICKS < side.high - side.low; i++) {
        step = i < sizeof steps / sizeof *steps ? steps[i] : 2 * step;
    }
    fputs("<span></span><span></span><div class=\"axis\">", page);
    for (long tick = lround(ceil(side.low / step)); (double)tick * step <= side.high; tick++) {
        const cli_word clock = cli_clock((double)tick * step);
        fprintf(page, "<span style=\"left:%.2f%%\">%.*s</span>", percent_of(side, (double)tick * step),
                (int)strcspn(clock.text, "."), clock.text);
    }
    fputs("</div>", page);
}

void cli_chart_side(FILE *page, const tape_analyzer *analyzer, const tape_overview_info *overview)
{
    const double begin = tape_analyzer_get_info(analyzer)->begin;
    const range side = {begin, begin + overview->spectrogram.width * overview->column_seconds};
    fputs("<div class=\"tracks\">", page);
    draw_files(page, analyzer, side);
    fprintf(page,
            "<b>Tones</b><div class=\"scale\"><span>%.1f kHz</span><span>%.1f</span><span>0</span></div>",
            overview->top_hz / 1000, overview->top_hz / 2000);
    cli_html_picture(page, &overview->spectrogram, "Spectrogram; lighter is louder");
    draw_speed(page, overview);
    draw_level(page, overview);
    draw_time_axis(page, side);
    fputs("</div>\n", page);
}

void cli_chart_intervals(FILE *page, const tape_overview_info *overview)
{
    static const int ticks[] = {50, 100, 200, 500, 1000, 2000};
    range span = {0, 1};
    for (size_t i = 0; i < overview->interval_bins; i++) {
        span.high = fmax(span.high, sqrt(overview->interval_counts[i]));
    }
    fputs("<div class=\"histogram\">", page);
    open_drawing(page, overview->interval_bins, "Histogram of the intervals between edges");
    fprintf(page, "d=\"M0 %d", HEIGHT);
    for (size_t i = 0; i < overview->interval_bins; i++) {
        fprintf(page, "V%ldh1", height_of(span, sqrt(overview->interval_counts[i])));
    }
    fprintf(page, "V%dZ\"/></svg><div class=\"axis\">", HEIGHT);
    for (size_t i = 0; i < sizeof ticks / sizeof *ticks; i++) {
        const double bin = log(ticks[i] * 1e-6 / overview->shortest_interval) / log(overview->interval_ratio);
        fprintf(page, "<span style=\"left:%.2f%%\">%d &micro;s</span>",
                100 * (bin + 0.5) / (double)overview->interval_bins, ticks[i]);
    }
    fputs("</div></div>\n", page);
}

static void close_at_middle(FILE *page, size_t width)
{
    fprintf(page, "\"/><path class=\"rule\" d=\"M%zu 0V%d\"/></svg>", width / 2, HEIGHT);
}

void cli_chart_spot(FILE *page, const tape_spot_info *spot)
{
    const range span = {1.1 * INT8_MIN, 1.1 * INT8_MAX};
    fputs("<div class=\"pair\">", page);
    open_drawing(page, spot->columns, "Outline of the waveform");
    fputs("d=\"", page);
    for (size_t i = 0; i < spot->columns; i++) {
        fprintf(page, "%c%zu %ld", i == 0 ? 'M' : 'L', i, height_of(span, spot->highs[i]));
    }
    for (size_t i = spot->columns; i-- > 0;) {
        fprintf(page, "L%zu %ld", i, height_of(span, spot->lows[i]));
    }
    close_at_middle(page, spot->columns);
    open_drawing(page, spot->close_up_size, "The waveform from close by");
    fputs("class=\"line\" d=\"", page);
    for (size_t i = 0; i < spot->close_up_size; i++) {
        fprintf(page, "%c%zu %ld", i == 0 ? 'M' : 'L', i, height_of(span, spot->close_up[i]));
    }
    close_at_middle(page, spot->close_up_size);
    fprintf(page, "<small>%.0f ms</small><small>the middle %.0f ms</small></div>",
            1000 * spot->outline_seconds, 1000 * spot->close_up_seconds);
}
