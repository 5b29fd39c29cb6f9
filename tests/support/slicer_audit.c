#include "support/slicer_audit.h"

#include "receiver/slice/fast_path.h"
#include "support/stream.h"

#include <stdlib.h>
#include <string.h>

#define WINDOW_SECONDS 1.6
#define BLOCK_SECONDS 0.085

/* Beside a thin symbol or a window's end, the receiver takes the symbols of the search or the next window. */
#define REPLACED_SYMBOLS ((size_t)16)

const slicer_signal slicer_signals[SLICER_SIGNALS] = {
    {"supertape-3600", "supertape", 3600}, {"z9001", "z9001", 1200}, {"vtape-3600", "vtape", 3600},
    {"vtape-4800", "vtape", 4800},         {"ac1", "ac1", 1500},     {"headersave", "headersave", 2600}};

static void require(bool condition)
{
    if (!condition) {
        abort();
    }
}

/* A digit for each symbol, whatever the polarity, and a space where an LLR is lacking. */
static char *spell(const tk_symbol *symbols, size_t count)
{
    char *text = calloc(count + 1, 1);
    require(text != NULL);
    memset(text, ' ', count);
    for (size_t i = 1; i < count; i++) {
        if (symbols[i].llr != 0 && symbols[i - 1].llr != 0) {
            text[i] =
                "012"[tk_line_code_classify(tk_line_code_of(symbols[i].kind), &symbols[i], &symbols[i - 1])];
        }
    }
    return text;
}

static void compare(slicer_audit *audit, const tk_symbols *heard, const char *sent)
{
    char *text = spell(heard->at, heard->count);
    for (char *row = strtok(text, " "); row != NULL; row = strtok(NULL, " ")) {
        const size_t length = strlen(row);
        if (length <= 2 * REPLACED_SYMBOLS) {
            continue;
        }
        row[length - REPLACED_SYMBOLS] = '\0';
        audit->errors += strstr(sent, row + REPLACED_SYMBOLS) == NULL;
        for (size_t i = REPLACED_SYMBOLS; row[i] != '\0'; i++) {
            audit->symbols++;
            audit->expected_errors += exp(-fabs((double)heard->at[row - text + (ptrdiff_t)i].llr));
        }
    }
    free(text);
}

void slicer_audit_add(slicer_audit *audit, const slicer_signal *signal, const wear_traits *traits)
{
    size_t edge_count = 0;
    double *edges = wear_reference_edges(signal->id, &edge_count);
    stream truth = stream_from_edges(edges, edge_count, signal->format, signal->rate);
    char *sent = spell(truth.symbols, truth.count);
    const wear_audio audio = wear_render(edges, edge_count, traits);
    const size_t size = (size_t)(WINDOW_SECONDS * audio.sample_rate);
    tk_fft *fft = tk_fft_create();
    tk_block_spectra spectra = {0};
    tk_fast_path path = {0};
    tk_reception reception = {0};
    for (size_t first = 0; first + size <= audio.frames; first += size) {
        const tk_span span = {audio.samples + first, size, audio.sample_rate, 0};
        require(fft != NULL && tk_block_spectra_take(&spectra, fft, &span, BLOCK_SECONDS) &&
                tk_fast_path_read_plain(&path, &span, NULL, &reception) &&
                (path.accepted || tk_fast_path_read_equalised(&path, fft, &spectra, NULL, &reception)));
        audit->windows++;
        if (path.accepted) {
            audit->accepted_windows++;
            compare(audit, &reception.symbols, sent);
        }
    }
    tk_symbols_clear(&reception.symbols);
    tk_fast_path_clear(&path);
    tk_block_spectra_clear(&spectra);
    tk_fft_destroy(fft);
    free(audio.samples);
    free(sent);
    free(edges);
    stream_free(&truth);
}
