#include "input/deck.h"

#include "console/heap.h"
#include "console/message.h"
#include "libtape/platform/io.h"

#include <stdlib.h>
#include <string.h>

tape_result cli_deck_undo(const cli_deck *deck, tape_source **source, tape_error *error)
{
    tape_result result = deck->reverse ? tape_source_reverse(source, error) : TAPE_OK;
    if (result == TAPE_OK && deck->speed > 0) {
        result = tape_source_correct_speed(source, deck->speed, error);
    }
    if (result != TAPE_OK) {
        tape_source_destroy(*source);
        *source = NULL;
    }
    return result;
}

static tape_result open_joined(cli_paths parts, tape_source **source, tape_error *error)
{
    tape_source **open = cli_allocate(parts.count * sizeof(tape_source *));
    const char **names = cli_allocate(parts.count * sizeof *names);
    tape_result result = TAPE_OK;
    for (size_t i = 0; result == TAPE_OK && i < parts.count; i++) {
        names[i] = cli_input_name(parts.items[i]);
        result = tape_source_open(parts.items[i], &open[i], error);
    }
    result = result == TAPE_OK ? tape_source_join(open, names, parts.count, source, error) : result;
    for (size_t i = 0; result != TAPE_OK && i < parts.count; i++) {
        tape_source_destroy(open[i]);
    }
    free(names);
    free(open);
    return result;
}

tape_result cli_deck_open(const cli_deck *deck, cli_paths parts, tape_source **source, tape_error *error)
{
    *source = NULL;
    const tape_result result =
        parts.count > 1 ? open_joined(parts, source, error) : tape_source_open(parts.items[0], source, error);
    return result == TAPE_OK ? cli_deck_undo(deck, source, error) : result;
}

bool cli_deck_check_count(const cli_deck *deck, cli_paths operands)
{
    if (operands.count > 1 && !deck->join) {
        cli_fail("'%s' is one argument too many; several parts of one recording need --join",
                 operands.items[1]);
        return false;
    }
    return true;
}

bool cli_can_be_read_twice(const char *path)
{
    tk_io_status file;
    return strcmp(path, "-") != 0 &&
           (!tk_io_stat(path, &file) || file.kind == TK_IO_FILE || file.kind == TK_IO_FOLDER);
}
