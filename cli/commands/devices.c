#include "console/heap.h"
#include "console/message.h"
#include "io/sound_card.h"
#include "parser/values.h"
#include "results/report.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct devices_settings {
    bool json;
} devices_settings;

static const cli_option options[] = {
    {"json", 0, NULL, "print one JSON object", CLI_FLAG(devices_settings, json)},
    CLI_END_OF_OPTIONS,
};

static cli_word channels_word(uint32_t channels, bool is_default)
{
    cli_word word = {"- "};
    if (channels > 0) {
        snprintf(word.text, sizeof word.text, "%u%c", (unsigned)channels, is_default ? '*' : ' ');
    }
    return word;
}

static void print_table(const tape_devices *devices)
{
    cli_print("%2s  %7s  %8s  %6s  %s\n", "NO", "INPUTS ", "OUTPUTS ", "RATE", "NAME");
    for (size_t i = 0; i < tape_devices_count(devices); i++) {
        const tape_device_info *device = tape_devices_at(devices, i);
        char *name = cli_escaped(device->name);
        cli_print("%2zu  %7s  %8s  %6u  %s (%s)\n", i,
                  channels_word(device->input_channels, device->default_input).text,
                  channels_word(device->output_channels, device->default_output).text,
                  (unsigned)device->sample_rate, name, device->system);
        free(name);
    }
    cli_note("* is the default. Choose another with --device and its number or part of its name.");
}

static bool print_json(const tape_devices *devices)
{
    json_t *list = json_array();
    for (size_t i = 0; i < tape_devices_count(devices); i++) {
        const tape_device_info *device = tape_devices_at(devices, i);
        json_array_append_new(list,
                              json_pack("{sI so so sI sI sI sb sb}", "number", (json_int_t)i, "name",
                                        cli_json_text(device->name), "system", cli_json_text(device->system),
                                        "inputs", (json_int_t)device->input_channels, "outputs",
                                        (json_int_t)device->output_channels, "sample_rate",
                                        (json_int_t)device->sample_rate, "default_input",
                                        device->default_input, "default_output", device->default_output));
    }
    return cli_json_print(json_pack("{si so}", "version", 1, "devices", list));
}

static cli_status run(const void *given, cli_paths operands)
{
    (void)operands;
    const devices_settings *settings = given;
    tape_devices *devices = cli_open_devices();
    if (devices == NULL) {
        return CLI_FAILED;
    }
    cli_status status = CLI_WHOLE;
    if (tape_devices_count(devices) == 0) {
        cli_note("No sound card was found: connect one, or close the program that is using it.");
        status = CLI_FLAWED;
    } else if (!settings->json) {
        print_table(devices);
    }
    if (settings->json && !print_json(devices)) {
        status = CLI_FAILED;
    }
    tape_devices_destroy(devices);
    return status;
}

const cli_command cli_command_devices = {
    .name = "devices",
    .topic = CLI_TOPIC_DECK,
    .summary = "list the sound cards",
    .usage = "[OPTION]...",
    .description =
        "Lists the devices that 'record' and 'play' can use, with their number of input and output "
        "channels and the sample rate they prefer. A device that another program holds may be missing.",
    .examples = (const cli_example[]){{"devices", "Show the inputs and outputs."}, {NULL, NULL}},
    .groups = {{options, 0}},
    .defaults = &(const devices_settings){0},
    .settings_size = sizeof(devices_settings),
    .run = run,
};
