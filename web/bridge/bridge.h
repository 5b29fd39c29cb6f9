/* What passes between libtape and the worker's script, which cannot read C structs. */
#ifndef WEB_BRIDGE_H
#define WEB_BRIDGE_H

#include <tape/tape.h>

#define WEB_IMPORT(name) __attribute__((import_module("page"), import_name(#name))) name
#define WEB_EXPORT(name) __attribute__((export_name(#name))) name

enum {
    WEB_CHUNK_FRAMES = 16384 /* as many as tape_decoder_read takes at a time */
};

/* Gives the script a text and bytes, both only lent. worker/collector.js knows the topics. */
void WEB_IMPORT(web_tell)(const char *topic, const char *text, const void *bytes, size_t size);

/* Reads the input that the script has chosen, as tape_source_callbacks.read does. */
int32_t WEB_IMPORT(web_fetch)(double offset, void *bytes, size_t count);

/* All that follow give false after telling an "error". */

/* Tells each tape format. */
bool WEB_EXPORT(web_formats)(void);

/* Tells the "kind" of the input; see Identity in worker/messages.js. */
bool WEB_EXPORT(web_identify)(const char *name, double size);

/* A tape is read by one web_begin, then for each take web_open, web_step until it gives false and web_close,
 * and at last web_finish. */
bool WEB_EXPORT(web_begin)(uint32_t takes);
bool WEB_EXPORT(web_open)(const char *name, double size, double speed, bool reversed);
bool WEB_EXPORT(web_step)(void);
bool WEB_EXPORT(web_close)(void);
bool WEB_EXPORT(web_finish)(const char *name);

/* After that: tells why a take, which is the input once more, was not read whole. */
bool WEB_EXPORT(web_advise)(const char *name, double size, double speed, bool reversed, uint32_t take);

/* Makes the audio for the input. Empty texts, a rate of 0 and addresses of TAPE_NONE leave the choice to it.
 */
bool WEB_EXPORT(web_encode)(const char *path, size_t size, const char *format, const char *name, int32_t load,
                            int32_t start, uint32_t rate, bool invert);

/* Tells one file of the input, which is a manifest, in every container that holds it. */
bool WEB_EXPORT(web_convert)(size_t size, size_t index);

/* Tells of a failure, and gives whether there was none. */
bool web_check(tape_result result, const tape_error *error);

/* Tells how loud the samples are, for the picture of the waveform. */
void web_tell_peaks(const float *samples, size_t frames, uint32_t channels, uint32_t sample_rate);

/* A report whose text goes to the script under `topic`, which must be a constant. */
tape_result web_report_create(const char *topic, tape_report **report, tape_error *error);

/* Adds the file to the report, and tells its bytes, its listing, the advice on it and its disk file. */
tape_result web_describe(const tape_file *file, tape_exporter *exporter, tape_report *report,
                         tape_error *error);

/* An exporter whose disk files go to the script. `container` may be NULL. */
tape_result web_exporter_create(const tape_container *container, tape_exporter **exporter, tape_error *error);

#endif
