#include "console/heap.h"
#include "console/message.h"
#include "parser/help.h"
#include "parser/values.h"
#include "results/report.h"

#include <stdlib.h>

enum {
    NAME_COLUMNS = 12
};

typedef struct formats_settings {
    bool json;
} formats_settings;

static size_t variant_count(const tape_format_info *info)
{
    size_t count = 0;
    while (info->variants != NULL && info->variants[count] != NULL) {
        count++;
    }
    return count;
}

static void print_format(const tape_format_info *info)
{
    cli_print_entry(info->name, NAME_COLUMNS, info->summary);
    char *facts = NULL;
    for (size_t i = 0; i < info->rate_count; i++) {
        bool marked = info->rate_count > 1 && info->rates[i] == info->default_rate;
        cli_append(&facts, ", ", "%u%s", info->rates[i], marked ? " (default)" : "");
    }
    cli_append(&facts, " ", "bit/s; decodes to %s%s", info->container,
               info->has_checksum ? "" : "; no checksum");
    cli_print_entry("", NAME_COLUMNS, facts);
    free(facts);
    char *variants = NULL;
    for (size_t i = 0; i < variant_count(info); i++) {
        cli_append(&variants, ", ", "%s%s", i == 0 ? "variants: " : "", info->variants[i]);
    }
    if (variants != NULL) {
        cli_print_entry("", NAME_COLUMNS, variants);
    }
    free(variants);
}

static void print_tables(void)
{
    cli_print("Tape formats, for --format:\n\n");
    for (size_t i = 0; i < tape_format_count(); i++) {
        print_format(tape_format_get_info(tape_format_at(i)));
    }
    cli_print("\nContainers, for --as:\n\n");
    for (size_t i = 0; i < tape_container_count(); i++) {
        const tape_container_info *info = tape_container_get_info(tape_container_at(i));
        cli_print_entry(info->name, NAME_COLUMNS, info->summary);
    }
}

static json_t *format_json(const tape_format_info *info)
{
    json_t *rates = json_array();
    for (size_t i = 0; i < info->rate_count; i++) {
        json_array_append_new(rates, json_integer(info->rates[i]));
    }
    json_t *variants = json_array();
    for (size_t i = 0; i < variant_count(info); i++) {
        json_array_append_new(variants, json_string(info->variants[i]));
    }
    return json_pack("{sssssosisssosbsbsbsb}", "name", info->name, "summary", info->summary, "rates", rates,
                     "default_rate", (int)info->default_rate, "container", info->container, "variants",
                     variants, "has_name", info->has_name, "has_load", info->has_load, "has_start",
                     info->has_start, "has_checksum", info->has_checksum);
}

static json_t *tables_json(void)
{
    json_t *formats = json_array();
    for (size_t i = 0; i < tape_format_count(); i++) {
        json_array_append_new(formats, format_json(tape_format_get_info(tape_format_at(i))));
    }
    json_t *containers = json_array();
    for (size_t i = 0; i < tape_container_count(); i++) {
        const tape_container_info *info = tape_container_get_info(tape_container_at(i));
        json_array_append_new(containers,
                              json_pack("{sssssssb}", "name", info->name, "summary", info->summary,
                                        "extension", info->extension, "holds_many", info->holds_many));
    }
    return json_pack("{sisoso}", "version", TAPE_REPORT_VERSION, "formats", formats, "containers",
                     containers);
}

static cli_status show_formats(const void *given, cli_paths operands)
{
    (void)operands;
    const formats_settings *settings = given;
    if (settings->json) {
        return cli_json_print(tables_json()) ? CLI_WHOLE : CLI_FAILED;
    }
    print_tables();
    return CLI_WHOLE;
}

static const cli_option options[] = {
    {"json", 0, NULL, "print one JSON object for scripts", CLI_FLAG(formats_settings, json)},
    CLI_END_OF_OPTIONS,
};

static const cli_example examples[] = {
    {"formats", "The words that --format, --variant and --as take."},
    {NULL, NULL},
};

const cli_command cli_command_formats = {
    .name = "formats",
    .topic = CLI_TOPIC_REFERENCE,
    .summary = "list the tape formats and containers",
    .usage = "[--json]",
    .description =
        "Lists the tape formats with their machines, bit rates and variants, and the containers in "
        "which files are kept on disk. Every one of them is both read and written.",
    .examples = examples,
    .groups = {{options, 0}},
    .settings_size = sizeof(formats_settings),
    .run = show_formats,
};
