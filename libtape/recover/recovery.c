#include "recover/recovery.h"

#include "core/error.h"
#include "recover/arbiter.h"
#include "recover/channel.h"
#include "recover/pending.h"
#include "recover/shown_blocks.h"
#include "recover/twin.h"
#include "recover/unread/ledger.h"
#include "recover/verdict/verdict.h"

#include <math.h>
#include <tape/limits.h>

/* Bytes of memory for the files that wait for later copies, unless further recordings follow. */
#define PENDING_BUDGET ((size_t)6 << 20)

struct tk_recovery {
    tape_decoder_options options;
    bool begun;
    tk_channel *channels[TAPE_MAX_CHANNELS]; /* NULL for those that are not read */
    tk_twins twins;
    tk_shown_blocks history;
    tk_groups candidates;
    tk_pending pending;
    tk_ledger *ledger;
    size_t handed_over;
    size_t passed_over;
    tape_file_list *files;
};

tk_recovery *tk_recovery_new(const tape_decoder_options *options)
{
    tk_recovery *recovery = calloc(1, sizeof *recovery);
    if (recovery == NULL) {
        return NULL;
    }
    recovery->options = *options;
    recovery->pending.keep_repeats = options->keep_repeats;
    recovery->ledger = tk_ledger_new(&recovery->options);
    if (recovery->ledger == NULL || tape_file_list_create(&recovery->files, NULL) != TAPE_OK) {
        tk_recovery_destroy(recovery);
        return NULL;
    }
    return recovery;
}

static void destroy_channels(tk_recovery *recovery)
{
    for (size_t i = 0; i < TAPE_MAX_CHANNELS; i++) {
        tk_channel_destroy(recovery->channels[i]);
        recovery->channels[i] = NULL;
    }
    tk_twins_clear(&recovery->twins);
}

void tk_recovery_destroy(tk_recovery *recovery)
{
    if (recovery != NULL) {
        destroy_channels(recovery);
        tk_groups_clear(&recovery->candidates);
        tk_groups_clear(&recovery->pending.groups);
        tk_ledger_destroy(recovery->ledger);
        tape_file_list_destroy(recovery->files);
        free(recovery);
    }
}

size_t tk_recovery_passed_over(const tk_recovery *recovery)
{
    return recovery->passed_over;
}

const tape_file_list *tk_recovery_files(const tk_recovery *recovery)
{
    return recovery->files;
}

const tape_unread_info *tk_recovery_unread(const tk_recovery *recovery, size_t index)
{
    return tk_ledger_get(recovery->ledger, index);
}

static bool is_wanted(const tk_recovery *recovery, const tape_format *format)
{
    return recovery->options.format == NULL || recovery->options.format == format;
}

static bool is_reported(const tk_recovery *recovery, const tape_file *file)
{
    return is_wanted(recovery, file->info.format) && !tk_is_junk(file);
}

static bool has_good_block(const tape_file *file)
{
    for (size_t i = 0; i < file->info.block_count; i++) {
        if (tk_block_passes(&file->blocks[i])) {
            return true;
        }
    }
    return false;
}

static void show_block(void *context, const tk_reader *reader, const tape_file *file, const tk_block *block)
{
    tk_recovery *recovery = context;
    const tape_format *format =
        has_good_block(file) ? tk_choose_format(reader, file, recovery->options.format) : NULL;
    if (format != NULL && is_wanted(recovery, format) && !tk_was_shown(&recovery->history, reader, block)) {
        recovery->options.on_block(recovery->options.context, format, &block->info);
    }
}

static tape_result receive_file(void *context, const tk_reader *reader, tape_file *file, tape_error *error)
{
    tk_recovery *recovery = context;
    const tape_format *format = tk_choose_format(reader, file, recovery->options.format);
    if (format == NULL) {
        tape_file_destroy(file);
        return TAPE_OK;
    }
    tk_file_change_format(file, format);
    file->info.recording = recovery->pending.recording;
    tape_result result = tk_assess_file(file, error);
    result = result == TAPE_OK ? tk_ledger_shed_crosstalk(recovery->ledger, &file, error) : result;
    if (result != TAPE_OK) {
        tape_file_destroy(file);
        return result;
    }
    return tk_arbiter_add(&recovery->candidates, file, error);
}

static tape_result hand_over(tk_recovery *recovery, tape_file *file, tape_error *error)
{
    const tape_decoder_options *options = &recovery->options;
    if (!is_reported(recovery, file) || tk_ledger_replace_crosstalk(recovery->ledger, file)) {
        tape_file_destroy(file);
        return TAPE_OK;
    }
    if (++recovery->handed_over > TAPE_MAX_FILES) {
        tape_file_destroy(file);
        return TK_FAIL(error, TAPE_ERROR_LIMIT, "the tape has more files than the limit of %d",
                       TAPE_MAX_FILES);
    }
    if (!tape_file_matches(file, options->pattern)) {
        recovery->passed_over++;
        tape_file_destroy(file);
        return TAPE_OK;
    }
    if (options->on_file == NULL) {
        return tape_file_list_append(recovery->files, file, error);
    }
    return options->on_file(options->context, file)
               ? TAPE_OK
               : TK_FAIL(error, TAPE_ERROR_CANCELLED, "decoding was stopped");
}

static tape_result drain_pending(tk_recovery *recovery, size_t budget, tape_error *error)
{
    tk_pending *pending = &recovery->pending;
    tape_result result = TAPE_OK;
    while (result == TAPE_OK && (pending->footprint > budget || pending->groups.count > TAPE_MAX_FILES)) {
        result = hand_over(recovery, tk_pending_take(pending), error);
    }
    return result;
}

/* A candidate may still win, and account for its time. */
static bool settle_ledger(tk_recovery *recovery, double horizon)
{
    for (size_t i = 0; i < recovery->candidates.count; i++) {
        horizon = fmin(horizon, recovery->candidates.at[i]->latest.begin);
    }
    return tk_ledger_settle(recovery->ledger, horizon);
}

static tape_result queue_winners(tk_recovery *recovery, double horizon, tape_error *error)
{
    const tape_decoder_options *options = &recovery->options;
    const size_t budget = options->more_recordings ? SIZE_MAX : PENDING_BUDGET;
    tape_result result = TAPE_OK;
    tk_group *group = NULL;
    while (result == TAPE_OK && (group = tk_arbiter_take(&recovery->candidates, horizon)) != NULL) {
        const tape_file *file = tk_group_file(group);
        if (!tk_is_junk(file) &&
            !tk_ledger_add_file(recovery->ledger, file, group->latest.begin, group->latest.end)) {
            tk_group_destroy(group);
            return TK_OUT_OF_MEMORY(error);
        }
        const tk_group *home = NULL;
        result = tk_pending_add(&recovery->pending, group, &home, error);
        if (result == TAPE_OK && options->on_file_seen != NULL &&
            is_reported(recovery, tk_group_file(home))) {
            options->on_file_seen(options->context, tk_group_file(home));
        }
        result = result == TAPE_OK ? drain_pending(recovery, budget, error) : result;
    }
    if (result == TAPE_OK && !settle_ledger(recovery, horizon)) {
        return TK_OUT_OF_MEMORY(error);
    }
    return result;
}

tape_result tk_recovery_push(tk_recovery *recovery, uint32_t channel, const tk_symbol *symbols, size_t count,
                             tape_error *error)
{
    if (!tk_ledger_add_symbols(recovery->ledger, channel, symbols, count)) {
        return TK_OUT_OF_MEMORY(error);
    }
    tk_spared_time spared = {0};
    const tape_result result =
        tk_twins_push(&recovery->twins, recovery->channels, channel, symbols, count, &spared, error);
    tk_arbiter_share(&recovery->candidates, channel, spared.begin, spared.end);
    double horizon = INFINITY;
    for (size_t i = 0; i < TAPE_MAX_CHANNELS; i++) {
        if (recovery->channels[i] != NULL) {
            horizon = fmin(horizon, tk_channel_horizon(recovery->channels[i]));
        }
    }
    return result == TAPE_OK ? queue_winners(recovery, horizon, error) : result;
}

tape_result tk_recovery_add_probes(tk_recovery *recovery, uint32_t channel, const tk_probes *probes,
                                   tape_error *error)
{
    return tk_ledger_add_probes(recovery->ledger, channel, probes) ? TAPE_OK : TK_OUT_OF_MEMORY(error);
}

static tape_result end_recording(tk_recovery *recovery, tape_error *error)
{
    tape_result result = TAPE_OK;
    for (uint32_t i = 0; result == TAPE_OK && i < TAPE_MAX_CHANNELS; i++) {
        if (recovery->channels[i] != NULL) {
            tk_spared_time spared = {0};
            result = tk_twins_finish(&recovery->twins, recovery->channels, i, &spared, error);
            tk_arbiter_share(&recovery->candidates, i, spared.begin, spared.end);
            result = result == TAPE_OK ? tk_channel_finish(recovery->channels[i], error) : result;
        }
    }
    destroy_channels(recovery);
    return result == TAPE_OK ? queue_winners(recovery, INFINITY, error) : result;
}

tape_result tk_recovery_begin(tk_recovery *recovery, uint32_t channels, tape_error *error)
{
    if (recovery->begun) {
        recovery->options.more_recordings = true;
        const tape_result result = end_recording(recovery, error);
        if (result != TAPE_OK) {
            return result;
        }
        tk_pending_next_recording(&recovery->pending);
    }
    recovery->begun = true;
    recovery->history.count = 0;
    const tk_channel_sink sink = {recovery, recovery->options.on_block != NULL ? show_block : NULL,
                                  receive_file};
    for (uint32_t i = 0; i < TAPE_MAX_CHANNELS; i++) {
        if ((channels >> i & 1) == 0) {
            continue;
        }
        recovery->channels[i] = tk_channel_new(i, &sink);
        if (recovery->channels[i] == NULL) {
            return TK_OUT_OF_MEMORY(error);
        }
    }
    return TAPE_OK;
}

tape_result tk_recovery_finish(tk_recovery *recovery, tape_error *error)
{
    tape_result result = end_recording(recovery, error);
    result = result == TAPE_OK ? drain_pending(recovery, 0, error) : result;
    const bool found_files = recovery->handed_over > recovery->passed_over;
    if (result == TAPE_OK && !tk_ledger_finish(recovery->ledger, found_files)) {
        return TK_OUT_OF_MEMORY(error);
    }
    return result;
}
