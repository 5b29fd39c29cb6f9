/* Says why a recording was not read whole, and what to do. It notes what a decoder has found, and then takes
 * a second look at less than half a minute of the recording: it measures that as a tape_analyzer does, or
 * tries it backwards and at other speeds. */
#ifndef TAPE_ADVISER_H
#define TAPE_ADVISER_H

#include <tape/analysis.h>
#include <tape/unread.h>

TAPE_BEGIN_DECLS

typedef struct tape_adviser tape_adviser;

typedef struct tape_adviser_options {
    size_t struct_size;

    bool partial; /* it is not given every file, because of a format, a pattern or merging */

    /* As the source was corrected, so that the advice names the right options. */
    bool reversed;
    double speed; /* 0 if it was not */

    /* As given to the decoder. */
    double from;
    double to;
} tape_adviser_options;

#define TAPE_ADVISER_OPTIONS_INIT                                                                            \
    {                                                                                                        \
        sizeof(tape_adviser_options), false, false, 0.0, 0.0, 0.0                                            \
    }

/* For one recording. `options` may be NULL. */
TAPE_API tape_result tape_adviser_create(const tape_adviser_options *options, tape_adviser **adviser,
                                         tape_error *error);
TAPE_API void tape_adviser_destroy(tape_adviser *adviser);

/* Give it all that the decoder found in the recording, whole files too. Neither is kept. */
TAPE_API void tape_adviser_add_file(tape_adviser *adviser, const tape_file *file);
TAPE_API void tape_adviser_add_unread(tape_adviser *adviser, const tape_unread_info *unread);

/* Whether anything has failed that a second look could explain. */
TAPE_API bool tape_adviser_needs_source(const tape_adviser *adviser);

/* Call it once, with the recording opened anew. With NULL, as for a pipe, it says what it can without. */
TAPE_API tape_result tape_adviser_finish(tape_adviser *adviser, tape_source *source, tape_error *error);

/* The most useful first, and NULL past the last. Each has TAPE_NONE for its `file`. */
TAPE_API const tape_advice_info *tape_adviser_get_advice(const tape_adviser *adviser, size_t index);

TAPE_END_DECLS

#endif
