#include "core/format.h"

#include "platform/libc.h"

size_t tape_format_count(void)
{
    size_t count = 0;
    while (tk_formats[count] != NULL) {
        count++;
    }
    return count;
}

const tape_format *tape_format_at(size_t index)
{
    return index < tape_format_count() ? tk_formats[index] : NULL;
}

const tape_format *tape_format_find(const char *name)
{
    for (const tape_format *const *format = tk_formats; name != NULL && *format != NULL; format++) {
        if (tk_strcasecmp((*format)->info.name, name) == 0) {
            return *format;
        }
    }
    return NULL;
}

const tape_format_info *tape_format_get_info(const tape_format *format)
{
    return &format->info;
}

const tape_format *tk_format_for(const tk_reader *reader, const tape_file *file)
{
    const tape_format *best = NULL;
    uint32_t best_fit = 0;
    for (const tape_format *const *format = tk_formats; *format != NULL; format++) {
        if ((*format)->reader != reader) {
            continue;
        }
        const uint32_t fit = (*format)->fit != NULL ? (*format)->fit(file) : 1;
        if (fit > best_fit) {
            best = *format;
            best_fit = fit;
        }
    }
    return best;
}

size_t tk_nearest_rate(const uint32_t *rates, size_t count, double measured)
{
    size_t index = 0;
    while (index + 1 < count && measured * measured > (double)rates[index] * rates[index + 1]) {
        index++;
    }
    return index;
}

void tk_file_set_format(tape_file *file, const tape_format *format, double measured)
{
    const uint32_t *rates = format->info.rates;
    const double nominal = measured / format->rate_factor;
    file->info.format = format;
    file->info.rate = rates[tk_nearest_rate(rates, format->info.rate_count, nominal)];
    file->info.speed = nominal / file->info.rate;
}

void tk_file_change_format(tape_file *file, const tape_format *format)
{
    const tape_file_info *info = &file->info;
    if (info->format != NULL && info->format != format) {
        tk_file_set_format(file, format, info->rate * info->speed * info->format->rate_factor);
    }
    file->info.format = format;
}

void tk_block_doubt_seam(tk_block *block)
{
    block->info.status = TAPE_STATUS_DOUBTFUL;
    block->info.cause = TAPE_CAUSE_SEAM;
    block->info.risk = fmax(block->info.risk, 0.5); /* the signal favours neither explanation */
}
