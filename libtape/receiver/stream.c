#include "receiver/stream.h"

#include <string.h>

static tk_span undelayed(const tk_stream *stream, tk_span span)
{
    span.time -= stream->delay;
    return span;
}

static bool splice(tk_stream *stream, const tk_span *span, tk_reception *reception)
{
    return tk_splicer_add(&stream->splicer, reception, span->time + stream->hop, tk_span_end(span));
}

static bool hold_dismissed(tk_stream *stream, const tk_span *span)
{
    if (!tk_floats_fit(&stream->dismissed_samples, span->count)) {
        return false;
    }
    stream->dismissed = *span;
    stream->dismissed.samples =
        memcpy(stream->dismissed_samples.at, span->samples, span->count * sizeof(float));
    return true;
}

static bool release_dismissed(tk_stream *stream, tk_window_reader *reader, bool data_follows)
{
    const tk_span span = stream->dismissed;
    tk_reception *reception = &stream->second_reception;
    const tk_span sound = undelayed(stream, span);
    stream->dismissed.count = 0;
    tk_reception_reset(reception);
    return span.count == 0 || ((!data_follows || tk_window_reader_search(reader, &sound, reception)) &&
                               splice(stream, &span, reception));
}

/* A window that did not sound like data is searched after all if it has data or a lead-in beside it. One that
 * does not continue the signal before it is read again, knowing that signal. */
bool tk_stream_add(tk_stream *stream, tk_window_reader *reader, const tk_span *span, double hop,
                   tk_reception *reception)
{
    stream->hop = hop;
    if (!release_dismissed(stream, reader, reception->symbols.count > 0)) {
        return false;
    }
    if (reception->dismissed && !tk_splicer_expects_data(&stream->splicer)) {
        return hold_dismissed(stream, span);
    }
    const tk_span sound = undelayed(stream, *span);
    if (reception->dismissed && !tk_window_reader_search(reader, &sound, reception)) {
        return false;
    }
    tk_hint handover;
    if (tk_splicer_loses_signal(&stream->splicer, reception, &handover)) {
        tk_reception *second = &stream->second_reception;
        if (!tk_window_reader_read(reader, &sound, &handover, second)) {
            return false;
        }
        if (!tk_splicer_loses_signal(&stream->splicer, second, &handover) &&
            !tk_reception_overrules(reception, second)) {
            reception = second;
        }
    }
    return splice(stream, span, reception);
}

void tk_stream_clear(tk_stream *stream)
{
    tk_splicer_clear(&stream->splicer);
    tk_floats_clear(&stream->dismissed_samples);
    tk_symbols_clear(&stream->second_reception.symbols);
}
