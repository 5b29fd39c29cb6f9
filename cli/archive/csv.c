/* catalogue.csv, by RFC 4180. A spreadsheet evaluates what it imports, quoted or not, so text is guarded. */
#include "archive/catalogue.h"
#include "console/heap.h"
#include "libtape/platform/libc.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BYTE_ORDER_MARK "\xEF\xBB\xBF" /* without it, Excel takes UTF-8 for the local code page */
#define DIGITS "0123456789"

static bool starts_formula(const char *text)
{
    const char first = text[strspn(text, " \"")];
    return first != '\0' && strchr("=+-@", first) != NULL;
}

/* Such as 007, 1E5, 12/85, MAI 85 and TRUE, in English and in German. */
static bool passes_for_value(const char *text)
{
    static const char *const truths[] = {"TRUE", "FALSE", "WAHR", "FALSCH"};
    static const char *const months[] = {"JAN", "FEB", "MAR", "MRZ", "APR", "MAY", "MAI", "JUN",
                                         "JUL", "AUG", "SEP", "OCT", "OKT", "NOV", "DEC", "DEZ"};
    for (size_t i = 0; i < sizeof truths / sizeof *truths; i++) {
        if (tk_strcasecmp(text, truths[i]) == 0) {
            return true;
        }
    }
    for (size_t i = 0; i < sizeof months / sizeof *months; i++) {
        text += tk_strncasecmp(text, months[i], strlen(months[i])) == 0 ? strlen(months[i]) : 0;
    }
    text += strspn(text, " .,-/($");
    return strspn(text, DIGITS) > 0 && text[strspn(text, DIGITS " .,:/+-%$()eE")] == '\0';
}

/* `guard` goes before what would not stay text. A German spreadsheet splits at semicolons, whatever the
 * quotes say, so a formula may not begin behind one either. */
static void put_text(FILE *stream, const char *given, const char *guard)
{
    char *text = cli_escaped(given != NULL ? given : "");
    const char *quote = strpbrk(text, ",;\" ") != NULL ? "\"" : "";
    const bool is_guarded = starts_formula(text) || passes_for_value(text) || *text == '\'';
    fprintf(stream, "%s%s", quote, is_guarded ? guard : "");
    for (const char *at = text; *at != '\0'; at++) {
        fprintf(stream, "%c%s", *at, *at == '"' ? "\"" : *at == ';' && starts_formula(at + 1) ? "'" : "");
    }
    fprintf(stream, "%s,", quote);
    free(text);
}

static void put_path(FILE *stream, const cli_catalogue *catalogue, const tape_entry_info *entry,
                     const char *name)
{
    char *path = name != NULL ? cli_format("%s/%s", catalogue->sides[entry->side].folder, name) : NULL;
    put_text(stream, path, "./");
    free(path);
}

static void put_time(FILE *stream, double seconds)
{
    fprintf(stream, isfinite(seconds) ? "%.2f," : ",", seconds);
}

static void put_address(FILE *stream, int32_t address)
{
    fprintf(stream, address != TAPE_NONE ? "0x%04X," : ",", (unsigned)address);
}

/* Of a file that is not whole. */
static void put_whole_copy(FILE *stream, const cli_catalogue *catalogue, const tape_entry_info *entry)
{
    const bool has_one = !tape_status_is_whole(entry->status) && entry->kin_counts[TAPE_KIN_WHOLE_COPY] > 0;
    const tape_entry_info *copy =
        has_one ? tape_shelf_get_entry(catalogue->contents, entry->relatives->entry) : NULL;
    put_path(stream, catalogue, copy, has_one ? copy->path : NULL);
}

void cli_print_csv(FILE *stream, const void *context)
{
    const cli_catalogue *catalogue = context;
    fputs(BYTE_ORDER_MARK
          "recording,begin,end,format,name,load,start,size,status,sha256,path,listing,whole_copy,"
          "duplicates,versions\r\n",
          stream);
    const tape_entry_info *entry;
    for (size_t i = 0; (entry = tape_shelf_get_entry(catalogue->contents, i)) != NULL; i++) {
        const char *recording = cli_catalogue_recording(catalogue, entry);
        put_text(stream, recording, *recording == '/' ? "/." : "./");
        put_time(stream, entry->begin);
        put_time(stream, entry->end);
        put_text(stream, entry->format, "'");
        put_text(stream, entry->name, "'");
        put_address(stream, entry->load);
        put_address(stream, entry->start);
        fprintf(stream, "%zu,%s,%s,", entry->size, tape_status_name(entry->status), entry->sha256);
        put_path(stream, catalogue, entry, entry->path);
        put_path(stream, catalogue, entry, entry->listing);
        put_whole_copy(stream, catalogue, entry);
        fprintf(stream, "%zu,%zu\r\n", entry->kin_counts[TAPE_KIN_DUPLICATE],
                entry->kin_counts[TAPE_KIN_VERSION]);
    }
}
