#include "console/message.h"

#include "platform/terminal.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    MESSAGE_BYTES = 6144, /* the longest path and a sentence; on the stack, since memory may have run out */
    USUAL_COLUMNS = 80,
    BAR_COLUMNS = 24
};

static bool status_line_shown;
static int output_error; /* the first errno of standard output */
static bool output_error_told;

CLI_PRINTF(1, 2) static void print_aside(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    cli_terminal_print(stderr, format, arguments);
    va_end(arguments);
}

void cli_clear_status_line(void)
{
    if (status_line_shown) {
        print_aside("\r\033[K");
        status_line_shown = false;
    }
}

static void flush_results(void)
{
    if ((fflush(stdout) != 0 || ferror(stdout)) && output_error == 0) {
        output_error = errno != 0 ? errno : EIO;
    }
}

CLI_PRINTF(2, 0) static void format_safely(char text[MESSAGE_BYTES], const char *format, va_list arguments)
{
    char raw[MESSAGE_BYTES];
    vsnprintf(raw, sizeof raw, format, arguments);
    cli_escape(text, MESSAGE_BYTES, raw);
}

CLI_PRINTF(2, 0) static void say(const char *prefix, const char *format, va_list arguments)
{
    char text[MESSAGE_BYTES];
    format_safely(text, format, arguments);
    cli_clear_status_line();
    flush_results(); /* keeps results and messages in order where both go to one place */
    print_aside("%s%s\n", prefix, text);
}

cli_status cli_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("tapekit: ", format, arguments);
    va_end(arguments);
    return CLI_FAILED;
}

cli_status cli_fail_with(const char *path, const tape_error *error)
{
    if (path == NULL || strstr(error->message, cli_input_name(path)) != NULL) {
        return cli_fail("%s", error->message);
    }
    return cli_fail("%s: %s", cli_input_name(path), error->message);
}

void cli_warn(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("tapekit: warning: ", format, arguments);
    va_end(arguments);
}

void cli_note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("", format, arguments);
    va_end(arguments);
}

static size_t terminal_columns(void)
{
    const size_t columns = cli_terminal_columns();
    return columns > 0 ? columns : USUAL_COLUMNS;
}

void cli_status_line(const char *format, ...)
{
    if (!cli_terminal_can_redraw()) {
        return;
    }
    char text[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    format_safely(text, format, arguments);
    va_end(arguments);

    /* A line that wraps could not be drawn over. */
    char *end = text;
    for (size_t column = terminal_columns(); column > 1 && *end != '\0'; column--) {
        end += cli_utf8_length(end);
    }
    *end = '\0';
    flush_results();
    print_aside("\r%s\033[K", text);
    status_line_shown = true;
}

void cli_progress(const char *label, double share, double seconds)
{
    if (isnan(share)) {
        cli_status_line("%s  %s", cli_clock(seconds).text, label);
        return;
    }
    share = fmin(fmax(share, 0), 1);
    char bar[BAR_COLUMNS + 1] = "";
    memset(bar, '.', BAR_COLUMNS);
    memset(bar, '#', (size_t)(share * BAR_COLUMNS));
    cli_status_line("[%s] %3.0f%%  %s  %s", bar, 100 * share, cli_clock(seconds).text, label);
}

void cli_print(const char *format, ...)
{
    cli_clear_status_line();
    va_list arguments;
    va_start(arguments, format);
    if (!cli_terminal_print(stdout, format, arguments) && output_error == 0) {
        output_error = errno;
    }
    va_end(arguments);
}

bool cli_flush(void)
{
    flush_results();
    if (output_error != 0 && !output_error_told) {
        output_error_told = true;
        cli_fail("cannot write to standard output: %s", strerror(output_error));
    }
    return output_error == 0;
}

const char *cli_input_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}
