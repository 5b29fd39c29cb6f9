#include "console/heap.h"
#include "console/message.h"
#include "input/loading.h"
#include "io/output.h"
#include "libtape/platform/io.h"
#include "output/saving.h"
#include "results/listing.h"

#include <stdlib.h>
#include <string.h>

typedef struct convert_settings {
    const char *output;
    const tape_container *container;
    bool force;
    cli_making making;
} convert_settings;

static bool is_folder(const char *path)
{
    return (*path != '\0' && *tk_io_base_name(path) == '\0') || tk_io_is_folder(path);
}

static const tape_container *container_for(const char *path)
{
    const char *extension = cli_extension(path);
    const tape_container *container = *extension != '\0' ? tape_container_find(extension + 1) : NULL;
    if (container != NULL) {
        return container;
    }
    char *names = NULL;
    for (size_t i = 0; i < tape_container_count(); i++) {
        cli_append(&names, ", ", "%s", tape_container_get_info(tape_container_at(i))->name);
    }
    cli_fail("the name %s does not tell a container; choose one of %s with --as", path, names);
    cli_note("'tapekit encode' makes recordings and pulse images.");
    free(names);
    return NULL;
}

static cli_status warn_of_losses(const tape_file *file, const tape_container *target)
{
    const tape_file_info *info = tape_file_get_info(file);
    target = target != NULL ? target : tape_container_find(tape_format_get_info(info->format)->container);
    if (info->area_count > 1 && !tape_container_get_info(target)->holds_areas) {
        cli_warn("%s has %zu memory areas, which only hex and manifest keep apart", tape_file_title(file),
                 info->area_count);
    }
    if (tape_status_is_whole(info->status)) {
        return CLI_WHOLE;
    }
    cli_warn("%s is %s", tape_file_title(file), tape_status_name(info->status));
    return CLI_FLAWED;
}

static cli_status write_one(const convert_settings *settings, const tape_container *target,
                            const tape_file_list *list)
{
    size_t count = tape_file_list_count(list);
    if (count > 1 && !tape_container_get_info(target)->holds_many) {
        return cli_fail("a %s container holds one file, and there are %zu; give a folder, as in -o out/",
                        tape_container_get_info(target)->name, count);
    }
    uint8_t *bytes = NULL;
    size_t size = 0;
    tape_error error;
    cli_status status = CLI_FAILED;
    if (tape_container_write(target, tape_file_list_items(list), count, &bytes, &size, &error) != TAPE_OK) {
        cli_fail_with(settings->output, &error);
    } else if (cli_write_file(settings->output, bytes, size, settings->force)) {
        status = CLI_WHOLE;
    }
    tape_free(bytes);
    return status;
}

static cli_status write_each(const convert_settings *settings, const tape_file_list *list)
{
    const cli_saving saving = {
        .folder = settings->output, .container = settings->container, .force = settings->force};
    cli_saver *saver = cli_saver_create(&saving);
    if (saver == NULL) {
        return CLI_FAILED;
    }
    cli_status status = CLI_WHOLE;
    for (size_t i = 0; status == CLI_WHOLE && i < tape_file_list_count(list); i++) {
        const char *path = cli_saver_save(saver, tape_file_list_at(list, i));
        if (path != NULL) {
            char *shown = cli_escaped(path);
            cli_print("%s\n", shown);
            free(shown);
        }
        status = path != NULL ? CLI_WHOLE : CLI_FAILED;
    }
    status = cli_worst(status, cli_saver_status(saver));
    cli_saver_destroy(saver);
    return status;
}

static cli_status convert(const void *given, cli_paths paths)
{
    const convert_settings *settings = given;
    if (settings->output == NULL) {
        return cli_fail("say where to write with -o, as in -o game.tap");
    }
    const bool to_folder = is_folder(settings->output);
    const tape_container *target = settings->container;
    if (!to_folder) {
        target = target != NULL ? target : container_for(settings->output);
        if (target == NULL || !cli_output_check(settings->output, settings->force)) {
            return CLI_FAILED;
        }
    }
    tape_file_list *list = cli_new_file_list();
    bool loaded = list != NULL;
    for (size_t i = 0; list != NULL && i < paths.count; i++) {
        loaded &= cli_load_file(&settings->making, paths.items[i], target, list);
    }
    cli_status status = CLI_FAILED;
    if (loaded) {
        status = to_folder ? write_each(settings, list) : write_one(settings, target, list);
    }
    for (size_t i = 0; status != CLI_FAILED && i < tape_file_list_count(list); i++) {
        status = cli_worst(status, warn_of_losses(tape_file_list_at(list, i), target));
    }
    tape_file_list_destroy(list);
    return status;
}

static const cli_option options[] = {
    {"output", 'o', "OUT", "the container to write, or a folder for one per file",
     CLI_PATH(convert_settings, output)},
    {"as", 0, "CONTAINER", "the kind of container (default: by the extension of OUT)",
     CLI_CONTAINER(convert_settings, container)},
    {"force", 0, NULL, CLI_FORCE_HELP, CLI_FLAG(convert_settings, force)},
    CLI_END_OF_OPTIONS,
};

static const cli_example examples[] = {
    {"convert game.kcc -o game.tap", "From one container to another."},
    {"convert game.hex -o game.tap -f z9001 -n GAME.COM", "An assembler's output for a Z9001 emulator."},
    {"convert game.tap -o game.bin", "Just the payload."},
    {"convert both.tap -o parts/ --as kcc", "Each file of a container on its own."},
    {NULL, NULL},
};

static const convert_settings defaults = {.making = CLI_MAKING_INIT};

const cli_command cli_command_convert = {
    .name = "convert",
    .topic = CLI_TOPIC_WRITING,
    .summary = "turn one container into another, without audio",
    .usage = "FILE... -o OUT [OPTION]...",
    .description =
        "Reads binaries, containers and manifests as encode does, and writes their files as another "
        "container. The options override what the input says, so this also renames a file, moves it in "
        "memory or gives it another machine's format.\n"
        "If OUT is a folder or ends in a slash, each file is written on its own, under its name on tape.",
    .examples = examples,
    .min_operands = 1,
    .max_operands = CLI_ANY_NUMBER,
    .groups = {{options, 0}, {cli_making_options, offsetof(convert_settings, making)}},
    .defaults = &defaults,
    .settings_size = sizeof defaults,
    .run = convert,
};
