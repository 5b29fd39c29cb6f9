#include "platform/terminal.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

bool cli_terminal_print(FILE *stream, const char *format, va_list arguments)
{
    return vfprintf(stream, format, arguments) >= 0;
}

bool cli_terminal_closes_at_exit(void)
{
    return false;
}

bool cli_terminal_can_redraw(void)
{
    const char *type = getenv("TERM");
    return isatty(STDERR_FILENO) && (type == NULL || strcmp(type, "dumb") != 0);
}

bool cli_terminal_has_colour(void)
{
    const char *type = getenv("TERM");
    return isatty(STDOUT_FILENO) && type != NULL && strcmp(type, "dumb") != 0;
}

size_t cli_terminal_columns(void)
{
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}
