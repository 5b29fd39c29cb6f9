/* A console is given UTF-16 and has our few escape sequences carried out for it. So it needs no code page or
 * mode changed, which would outlast the program. */
#include "platform/terminal.h"

#include "libtape/platform/io.h"
#include "libtape/platform/windows/system.h"

#include <stdlib.h>
#include <wchar.h>

#define FOREGROUND (FOREGROUND_RED | FOREGROUND_GREEN | FOREGROUND_BLUE | FOREGROUND_INTENSITY)
#define FIRST_COLOUR 30 /* plus 1 for red, 2 for green and 4 for blue */

bool cli_terminal_can_redraw(void)
{
    return tk_io_is_terminal(TK_STDERR);
}

bool cli_terminal_has_colour(void)
{
    return tk_io_is_terminal(TK_STDOUT);
}

size_t cli_terminal_columns(void)
{
    CONSOLE_SCREEN_BUFFER_INFO screen;
    return GetConsoleScreenBufferInfo(tk_windows_handle(TK_STDERR), &screen)
               ? (size_t)(screen.srWindow.Right - screen.srWindow.Left + 1)
               : 0;
}

static void set_colour(HANDLE console, WORD present, long code)
{
    static WORD plain;
    static bool knows_plain;
    plain = knows_plain ? plain : present;
    knows_plain = true;
    const long mix = code - FIRST_COLOUR;
    const int colour = FOREGROUND_INTENSITY | (mix & 1 ? FOREGROUND_RED : 0) |
                       (mix & 2 ? FOREGROUND_GREEN : 0) | (mix & 4 ? FOREGROUND_BLUE : 0);
    SetConsoleTextAttribute(console, mix < 0 ? plain : (WORD)((plain & ~FOREGROUND) | colour));
}

/* `sequence` follows ESC [. Gives what follows the sequence. */
static const wchar_t *obey(HANDLE console, const wchar_t *sequence)
{
    wchar_t *letter = NULL;
    const long code = wcstol(sequence, &letter, 10);
    CONSOLE_SCREEN_BUFFER_INFO screen;
    DWORD done = 0;
    if (GetConsoleScreenBufferInfo(console, &screen)) {
        if (*letter == L'K') {
            FillConsoleOutputCharacterW(console, L' ', (DWORD)(screen.dwSize.X - screen.dwCursorPosition.X),
                                        screen.dwCursorPosition, &done);
        } else if (*letter == L'm') {
            set_colour(console, screen.wAttributes, code);
        }
    }
    return *letter != L'\0' ? letter + 1 : letter;
}

static bool write_console(HANDLE console, const wchar_t *text)
{
    static const wchar_t introducer[] = L"\033[";
    while (*text != L'\0') {
        const wchar_t *sequence = wcsstr(text, introducer);
        const size_t length = sequence != NULL ? (size_t)(sequence - text) : wcslen(text);
        DWORD done = 0;
        if (length > 0 && !WriteConsoleW(console, text, (DWORD)length, &done, NULL)) {
            return tk_windows_fail();
        }
        text = sequence != NULL ? obey(console, sequence + wcslen(introducer)) : text + length;
    }
    return true;
}

bool cli_terminal_print(FILE *stream, const char *format, va_list arguments)
{
    if (!tk_io_is_terminal(_fileno(stream))) {
        return vfprintf(stream, format, arguments) >= 0 && (stream != stderr || fflush(stream) == 0);
    }
    char *text = NULL;
    if (vasprintf(&text, format, arguments) < 0) {
        return false;
    }
    wchar_t *wide = tk_windows_widen(text);
    const bool written = wide != NULL && write_console(tk_windows_handle(_fileno(stream)), wide);
    free(wide);
    free(text);
    return written;
}

bool cli_terminal_closes_at_exit(void)
{
    DWORD users[2];
    return tk_io_is_terminal(TK_STDIN) && tk_io_is_terminal(TK_STDERR) &&
           GetConsoleProcessList(users, 2) == 1;
}
