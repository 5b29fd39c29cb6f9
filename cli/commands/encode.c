#include "console/message.h"
#include "input/loading.h"
#include "output/side.h"
#include "results/listing.h"

typedef struct encode_settings {
    cli_destination destination;
    cli_making making;
    cli_signal signal;
} encode_settings;

static cli_status encode(const void *given, cli_paths paths)
{
    const encode_settings *settings = given;
    if (!cli_check_destination(&settings->destination)) {
        return CLI_FAILED;
    }
    tape_file_list *files = cli_load_files(&settings->making, paths);
    tape_encoder *encoder = files != NULL ? cli_make_side(&settings->signal, files) : NULL;
    cli_status status = CLI_FAILED;
    if (encoder != NULL && cli_write_side(encoder, &settings->signal, &settings->destination)) {
        status = cli_describe_side(encoder, files, &settings->signal, &settings->destination, true);
    }
    tape_encoder_destroy(encoder);
    tape_file_list_destroy(files);
    return status;
}

static const cli_example examples[] = {
    {"encode game.tap -o game.wav", "A container that tells its machine needs no options."},
    {"encode game.bin -o game.wav -f vtape -r 3600 -n GAME.COM --load 4000", "A plain binary."},
    {"encode side-a/side-a.manifest.json -o side-a-new.flac", "A decoded tape, block for block."},
    {"encode game.tap editor.tap -o both.tzx", "Two files on one side, as a pulse image for an emulator."},
    {NULL, NULL},
};

static const encode_settings defaults = {CLI_DESTINATION_INIT, CLI_MAKING_INIT, CLI_SIGNAL_INIT};

const cli_command cli_command_encode = {
    .name = "encode",
    .topic = CLI_TOPIC_WRITING,
    .summary = "make a recording from binaries, containers or a manifest",
    .usage = "FILE... -o OUT [OPTION]...",
    .description =
        "Puts the files on one side, in the timing of the machines' own save routines. Containers are "
        "recognised by their content, and the options override what they say. A file called - is standard "
        "input.\n"
        "What the machine could not load is refused with the reason, and what was mended is said. Addresses "
        "are hexadecimal: 4000, 0x4000, 4000h or $4000.",
    .examples = examples,
    .min_operands = 1,
    .max_operands = CLI_ANY_NUMBER,
    .groups = {{cli_destination_options, offsetof(encode_settings, destination)},
               {cli_making_options, offsetof(encode_settings, making)},
               {cli_signal_options, offsetof(encode_settings, signal)}},
    .defaults = &defaults,
    .settings_size = sizeof defaults,
    .run = encode,
};
