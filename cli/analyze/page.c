#include "analyze/page.h"

#include "analyze/charts.h"
#include "analyze/figures.h"
#include "analyze/html.h"
#include "console/heap.h"
#include "console/message.h"
#include "io/output.h"
#include "libtape/platform/io.h"
#include "platform/files.h"
#include "results/listing.h"

#include <math.h>
#include <stdlib.h>
#include <tape/limits.h>

/* These keep the page of a whole side small. */
enum {
    MOST_EYES = 24,
    MOST_SPOTS = 240
};

static void put_owned(FILE *page, const char *before, char *text, const char *after)
{
    if (text != NULL) {
        fputs(before, page);
        cli_html_text(page, text);
        fputs(after, page);
    }
    free(text);
}

static void put_name(FILE *page, const tape_file *file)
{
    fputs("<b>", page);
    cli_html_text(page, tape_file_title(file));
    fputs("</b>", page);
}

static void put_head(FILE *page, const tape_analyzer *analyzer, const char *recording)
{
    const char *name = tk_io_base_name(cli_input_name(recording));
    fputs("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" "
          "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n<title>",
          page);
    cli_html_text(page, name);
    fputs("</title>\n", page);
    cli_analysis_style(page);
    fputs("</head><body>\n<header><h1>", page);
    cli_html_text(page, name);
    const tape_analysis_info *info = tape_analyzer_get_info(analyzer);
    size_t whole = 0;
    for (size_t i = 0; i < info->file_count; i++) {
        whole += tape_status_is_whole(tape_file_get_info(tape_analyzer_get_file(analyzer, i))->status);
    }
    fprintf(page, "</h1><p>%s to %s &middot; %s, %zu whole</p></header>\n", cli_clock(info->begin).text,
            cli_clock(info->end).text, cli_count(info->file_count, "file").text, whole);
}

static void put_advice(FILE *page, const tape_analyzer *analyzer)
{
    fputs("<section><h2>Advice</h2>", page);
    if (tape_analyzer_get_advice(analyzer, 0) == NULL) {
        fputs("Nothing to improve.</section>\n", page);
        return;
    }
    fputs("<ol>", page);
    const tape_advice_info *advice;
    for (size_t i = 0; (advice = tape_analyzer_get_advice(analyzer, i)) != NULL; i++) {
        fputs("<li>", page);
        cli_html_text(page, advice->text);
        put_owned(page, " <small>(see ", cli_advice_place(analyzer, advice), ")</small>");
        fputs("</li>\n", page);
    }
    fputs("</ol></section>\n", page);
}

static void put_map(FILE *page, const tape_analyzer *analyzer)
{
    fputs("<section><h2>Blocks</h2><div class=\"legend\">", page);
    for (tape_status status = TAPE_STATUS_OK; status <= TAPE_STATUS_MISSING; status++) {
        fprintf(page, "<span><i class=\"%s\"></i> %s</span>", tape_status_name(status),
                tape_status_name(status));
    }
    fputs("</div>\n", page);
    const tape_file *file;
    for (size_t i = 0; (file = tape_analyzer_get_file(analyzer, i)) != NULL; i++) {
        const tape_file_info *info = tape_file_get_info(file);
        fprintf(page, "<div class=\"file\" id=\"file-%zu\"><div>", i + 1);
        put_name(page, file);
        fprintf(page, " <small>%s &middot; %s &middot; %s</small></div><div class=\"blocks\">",
                cli_clock(info->begin).text, tape_format_get_info(info->format)->name,
                tape_status_name(info->status));
        const tape_block_info *block;
        for (size_t k = 0; (block = tape_file_get_block(file, k)) != NULL; k++) {
            const char *status = tape_status_name(block->status);
            fprintf(page, "<i class=\"%s\" title=\"block %d, %s, %s\"></i>", status, block->number,
                    cli_clock(block->begin).text, status);
        }
        fputs("</div></div>\n", page);
    }
    fputs("</section>\n", page);
}

/* Whether the advice on this figure rests on this file. */
static bool is_advised(const tape_analyzer *analyzer, const cli_figure *figure, int32_t file)
{
    const tape_advice_info *advice;
    for (size_t i = 0; (advice = tape_analyzer_get_advice(analyzer, i)) != NULL; i++) {
        if (advice->trait == figure->trait && advice->file == file) {
            return true;
        }
    }
    return false;
}

static void put_row(FILE *page, const tape_analyzer *analyzer, int32_t index,
                    const tape_measurement_info *measurement)
{
    const tape_file *file = index != TAPE_NONE ? tape_analyzer_get_file(analyzer, (size_t)index) : NULL;
    const int32_t read_from = file != NULL ? tape_file_get_info(file)->channel
                                           : (int32_t)tape_analyzer_get_info(analyzer)->best_channel;
    fputs("<tr><th>", page);
    cli_html_text(page, file != NULL ? tape_file_title(file) : "The recording");
    fprintf(page, "<td>%u", measurement->channel + 1);
    const cli_figure *figure;
    for (size_t i = 0; (figure = cli_figure_at(i)) != NULL; i++) {
        if (figure->heading != NULL) {
            const bool marked =
                read_from == (int32_t)measurement->channel && is_advised(analyzer, figure, index);
            fprintf(page, marked ? "<td><mark>%s</mark>" : "<td>%s",
                    cli_figure_text(figure, measurement).text);
        }
    }
    fputs("\n", page);
}

static void put_measurements(FILE *page, const tape_analyzer *analyzer)
{
    fputs("<section><h2>Measurements</h2><div class=\"wide\"><table><thead><tr><th>File<th>Channel", page);
    const cli_figure *figure;
    for (size_t i = 0; (figure = cli_figure_at(i)) != NULL; i++) {
        if (figure->heading != NULL) {
            fprintf(page, "<th>%s<br><small>%s</small>", figure->heading, figure->unit);
        }
    }
    fputs("<tbody>\n", page);
    const size_t files = tape_analyzer_get_info(analyzer)->file_count;
    for (size_t i = 0; i == 0 || i < files; i++) {
        for (uint32_t channel = 0; channel < TAPE_MAX_CHANNELS; channel++) {
            const tape_overview_info *overview = tape_analyzer_get_overview(analyzer, channel);
            if (overview != NULL && files == 0) {
                put_row(page, analyzer, TAPE_NONE, overview->measurement);
            } else if (overview != NULL) {
                put_row(page, analyzer, (int32_t)i, tape_analyzer_get_measurement(analyzer, i, channel));
            }
        }
    }
    fputs("</table></div></section>\n", page);
}

/* The passage with eyes that has most in common with a file, or NULL. */
static const tape_passage_info *passage_of(const tape_analyzer *analyzer, const tape_file_info *file)
{
    const tape_passage_info *best = NULL;
    double longest = 0;
    const tape_passage_info *passage;
    for (size_t i = 0; (passage = tape_analyzer_get_passage(analyzer, i)) != NULL; i++) {
        const double common = fmin(passage->end, file->end) - fmax(passage->begin, file->begin);
        if ((int32_t)passage->channel == file->channel && passage->eye.pixels != NULL && common > longest) {
            best = passage;
            longest = common;
        }
    }
    return best;
}

static void put_eye(FILE *page, const tape_file *file, const tape_passage_info *passage)
{
    fputs("<figure><figcaption>", page);
    put_name(page, file);
    fprintf(page, " at %s</figcaption><div class=\"pair\">", cli_clock(tape_file_get_info(file)->begin).text);
    cli_html_picture(page, &passage->eye, "Eye as recorded");
    cli_html_picture(page, &passage->equalised_eye, "Eye after equalising");
    fputs("<small>as recorded</small><small>equalised</small></div></figure>\n", page);
}

static void close_gallery(FILE *page, size_t count, size_t most)
{
    fputs("</div>", page);
    if (count > most) {
        fprintf(page,
                "<p class=\"note\">%zu more are left out; --from and --to choose a part of the side.</p>",
                count - most);
    }
    fputs("</section>\n", page);
}

static void put_eyes(FILE *page, const tape_analyzer *analyzer)
{
    fputs(
        "<section><h2>Eyes</h2><p class=\"note\">The waveforms around many edges, laid over each other. The "
        "wider the dark openings, the surer the bits.</p><div class=\"gallery\">",
        page);
    size_t count = 0;
    /* Files that are not whole come first. */
    for (int whole = 0; whole <= 1; whole++) {
        const tape_file *file;
        for (size_t i = 0; (file = tape_analyzer_get_file(analyzer, i)) != NULL; i++) {
            const tape_file_info *info = tape_file_get_info(file);
            const tape_passage_info *passage =
                tape_status_is_whole(info->status) == whole ? passage_of(analyzer, info) : NULL;
            if (passage != NULL && count++ < MOST_EYES) {
                put_eye(page, file, passage);
            }
        }
    }
    close_gallery(page, count, MOST_EYES);
}

static void put_spot(FILE *page, const tape_file *file, const tape_block_info *block,
                     const tape_spot_info *spot)
{
    const char *status = tape_status_name(block->status);
    fprintf(page, "<figure><figcaption><i class=\"%s\"></i> ", status);
    put_name(page, file);
    fprintf(page, " block %d at %s: %s</figcaption>", block->number,
            cli_clock(spot != NULL ? spot->time : block->begin).text, status);
    if (spot != NULL) {
        cli_chart_spot(page, spot);
    }
    char *faults = NULL;
    cli_require(tape_block_explain(block, &faults, NULL));
    put_owned(page, "<p class=\"note\">", faults, "</p>");
    fputs("</figure>\n", page);
}

static void put_spots(FILE *page, const tape_analyzer *analyzer)
{
    size_t count = 0;
    const tape_file *file;
    for (size_t i = 0; (file = tape_analyzer_get_file(analyzer, i)) != NULL; i++) {
        const tape_block_info *block;
        for (size_t k = 0; (block = tape_file_get_block(file, k)) != NULL; k++) {
            const tape_spot_info *spot =
                tape_status_is_whole(block->status) ? NULL : tape_analyzer_get_spot(analyzer, i, k);
            if (tape_status_is_whole(block->status) ||
                (spot == NULL && block->status == TAPE_STATUS_MISSING)) {
                continue;
            }
            if (count == 0) {
                fputs("<section><h2>Bad spots</h2><div class=\"gallery spots\">", page);
            }
            if (count++ < MOST_SPOTS) {
                put_spot(page, file, block, spot);
            }
        }
    }
    if (count > 0) {
        close_gallery(page, count, MOST_SPOTS);
    }
}

static void put_undecoded(FILE *page, const tape_analyzer *analyzer)
{
    bool any = false;
    const tape_passage_info *passage;
    for (size_t i = 0; (passage = tape_analyzer_get_passage(analyzer, i)) != NULL; i++) {
        if (!passage->decoded) {
            fprintf(page, "%s<p><b>%s to %s</b>, channel %u: ",
                    any ? "" : "<section><h2>Signals that gave no file</h2>", cli_clock(passage->begin).text,
                    cli_clock(passage->end).text, passage->channel + 1);
            put_owned(page, "", cli_describe_passage(passage), "</p>\n");
            any = true;
        }
    }
    fputs(any ? "</section>\n" : "", page);
}

static void put_page(FILE *page, const tape_analyzer *analyzer, const char *recording)
{
    const tape_analysis_info *info = tape_analyzer_get_info(analyzer);
    const tape_overview_info *overview = tape_analyzer_get_overview(analyzer, info->best_channel);
    put_head(page, analyzer, recording);
    put_advice(page, analyzer);
    if (overview->spectrogram.pixels != NULL) {
        fprintf(page, "<section><h2>The side <small>channel %u</small></h2>", info->best_channel + 1);
        cli_chart_side(page, analyzer, overview);
        fputs("</section>\n", page);
    }
    if (info->file_count > 0) {
        put_map(page, analyzer);
    }
    put_measurements(page, analyzer);
    put_undecoded(page, analyzer);
    put_spots(page, analyzer);
    if (info->file_count > 0) {
        put_eyes(page, analyzer);
    }
    if (info->passage_count > 0) {
        fputs("<section><h2>Intervals</h2><p class=\"note\">How often each time between two edges occurs, "
              "drawn as "
              "its square root. A good signal has narrow peaks with nothing between them.</p>",
              page);
        cli_chart_intervals(page, overview);
        fputs("</section>\n", page);
    }
    fprintf(page, "<footer>tapekit %s</footer>\n</body></html>\n", tape_version());
}

typedef struct page_subject {
    const tape_analyzer *analyzer;
    const char *recording;
} page_subject;

static void print_page(FILE *page, const void *context)
{
    const page_subject *subject = context;
    put_page(page, subject->analyzer, subject->recording);
}

bool cli_write_page(const tape_analyzer *analyzer, const char *recording, const char *path, bool force)
{
    size_t size = 0;
    char *text = cli_print_to_memory(print_page, &(page_subject){analyzer, recording}, &size);
    if (text == NULL) {
        cli_fail("%s: out of memory", path);
    }
    const bool written = text != NULL && cli_write_file(path, text, size, force);
    free(text);
    return written;
}
