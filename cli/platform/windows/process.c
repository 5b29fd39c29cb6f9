#include "platform/process.h"

#include "libtape/platform/io.h"
#include "libtape/platform/windows/system.h"
#include "platform/files.h"
#include "platform/temporary.h"

#include <fcntl.h>
#include <shellapi.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

static struct {
    int usual_stderr;
    const char *last_words;
    int status;
} muted;

/* Runs in a thread of its own. It ends the process at once, before another thread begins the next file. */
static BOOL WINAPI tidy_up(DWORD event)
{
    (void)event;
    cli_temporary_remove_all();
    return TerminateProcess(GetCurrentProcess(), CONTROL_C_EXIT);
}

/* Those that main gets have lost every character that the system's code page lacks. */
static char **arguments_in_utf8(int *count)
{
    wchar_t **wide = CommandLineToArgvW(GetCommandLineW(), count);
    char **arguments = wide != NULL ? calloc((size_t)*count + 1, sizeof *arguments) : NULL;
    bool complete = arguments != NULL;
    for (int i = 0; complete && i < *count; i++) {
        arguments[i] = tk_windows_narrow(wide[i]);
        complete = arguments[i] != NULL;
    }
    if (!complete) {
        abort();
    }
    LocalFree(wide);
    return arguments;
}

void cli_process_start(int *count, char ***arguments)
{
    for (int descriptor = TK_STDIN; descriptor <= TK_STDERR; descriptor++) {
        _setmode(descriptor, _O_BINARY);
    }
    SetErrorMode(SEM_FAILCRITICALERRORS); /* an empty drive is an error, not a dialogue */
    SetConsoleCtrlHandler(tidy_up, TRUE);
    *arguments = arguments_in_utf8(count);
}

int64_t cli_process_id(void)
{
    return GetCurrentProcessId();
}

const char *cli_process_variable(const char *name)
{
    wchar_t *wide_name = tk_windows_widen(name);
    wchar_t *wide_value = wide_name != NULL ? tk_windows_variable(wide_name) : NULL;
    const char *value = wide_value != NULL ? tk_windows_narrow(wide_value) : NULL; /* kept until the end */
    free(wide_name);
    free(wide_value);
    return value;
}

bool cli_process_takes_drops(void)
{
    return true;
}

static void say_last_words(int number)
{
    (void)number;
    tk_io_write(muted.usual_stderr, muted.last_words, strlen(muted.last_words));
    _exit(muted.status);
}

void cli_process_mute(const char *last_words, int status)
{
    fflush(stderr);
    muted.usual_stderr = _dup(TK_STDERR);
    muted.last_words = last_words;
    muted.status = status;
    const int nowhere = cli_open_stream("NUL");
    if (muted.usual_stderr >= 0 && nowhere >= 0) {
        _dup2(nowhere, TK_STDERR);
    }
    if (nowhere >= 0) {
        tk_io_close(nowhere);
    }
    signal(SIGABRT, last_words != NULL ? say_last_words : SIG_DFL);
}

void cli_process_unmute(void)
{
    signal(SIGABRT, SIG_DFL);
    fflush(stderr);
    if (muted.usual_stderr >= 0) {
        _dup2(muted.usual_stderr, TK_STDERR);
        tk_io_close(muted.usual_stderr);
    }
}
