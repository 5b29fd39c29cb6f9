#include "platform/program.h"

#include "platform/io.h"
#include "platform/windows/system.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#define STREAM_COUNT (TK_STDERR + 1)
#define MAX_PROGRAM_PATH 1024

const char *tk_program_input_path(void)
{
    return NULL;
}

static bool search(const wchar_t *folders, const wchar_t *name, wchar_t found[MAX_PROGRAM_PATH])
{
    const DWORD length =
        folders != NULL ? SearchPathW(folders, name, L".exe", MAX_PROGRAM_PATH, found, NULL) : 0;
    return length > 0 && length < MAX_PROGRAM_PATH;
}

/* Beside the running program, then in PATH. Windows itself would also look among the user's recordings. */
static bool find_program(const char *name, wchar_t found[MAX_PROGRAM_PATH])
{
    wchar_t own[MAX_PROGRAM_PATH + 1] = L"";
    GetModuleFileNameW(NULL, own, MAX_PROGRAM_PATH);
    wchar_t *last = wcsrchr(own, L'\\');
    if (last != NULL) {
        last[1] = L'\0';
    }
    wchar_t *wide = tk_windows_widen(name);
    wchar_t *folders = tk_windows_variable(L"PATH");
    const bool exists =
        wide != NULL && (search(last != NULL ? own : NULL, wide, found) || search(folders, wide, found));
    free(wide);
    free(folders);
    errno = exists ? errno : ENOENT;
    return exists;
}

/* Backslashes count double before a quotation mark, and one more makes that mark a character. */
static char *put_quoted(char *out, const char *argument)
{
    *out++ = '"';
    for (; *argument != '\0'; argument++) {
        const char next = argument[strspn(argument, "\\")];
        if (next == '"' || next == '\0') {
            *out++ = '\\';
        }
        *out++ = *argument;
    }
    *out++ = '"';
    return out;
}

static wchar_t *command_line(const char *const *arguments)
{
    size_t size = 1;
    for (size_t i = 0; arguments[i] != NULL; i++) {
        size += 2 * strlen(arguments[i]) + strlen(" \"\"");
    }
    char *line = calloc(size, 1);
    if (line == NULL) {
        return NULL;
    }
    char *end = put_quoted(line, arguments[0]);
    for (size_t i = 1; arguments[i] != NULL; i++) {
        *end++ = ' ';
        end = put_quoted(end, arguments[i]);
    }
    wchar_t *wide = tk_windows_widen(line);
    free(line);
    return wide;
}

/* The program inherits its three streams alone: another thread's pipe would never end while it held that. */
static HANDLE create_process(const wchar_t *path, wchar_t *line, HANDLE streams[STREAM_COUNT])
{
    SIZE_T size = 0;
    InitializeProcThreadAttributeList(NULL, 1, 0, &size);
    STARTUPINFOEXW start = {.StartupInfo = {.cb = sizeof start,
                                            .dwFlags = STARTF_USESTDHANDLES,
                                            .hStdInput = streams[TK_STDIN],
                                            .hStdOutput = streams[TK_STDOUT],
                                            .hStdError = streams[TK_STDERR]},
                            .lpAttributeList = malloc(size)};
    PROCESS_INFORMATION process = {0};
    if (start.lpAttributeList != NULL &&
        InitializeProcThreadAttributeList(start.lpAttributeList, 1, 0, &size)) {
        if (UpdateProcThreadAttribute(start.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST, streams,
                                      STREAM_COUNT * sizeof *streams, NULL, NULL) &&
            CreateProcessW(path, line, NULL, NULL, TRUE, EXTENDED_STARTUPINFO_PRESENT | DETACHED_PROCESS,
                           NULL, NULL, &start.StartupInfo, &process)) {
            CloseHandle(process.hThread);
        } else {
            tk_windows_fail();
        }
        DeleteProcThreadAttributeList(start.lpAttributeList);
    }
    free(start.lpAttributeList);
    return process.hProcess;
}

static HANDLE spawn(const char *const *arguments, const int descriptors[STREAM_COUNT])
{
    wchar_t path[MAX_PROGRAM_PATH];
    wchar_t *line = find_program(arguments[0], path) ? command_line(arguments) : NULL;
    if (line == NULL) {
        return NULL;
    }
    const HANDLE self = GetCurrentProcess();
    HANDLE streams[STREAM_COUNT];
    size_t count = 0;
    while (count < STREAM_COUNT && (DuplicateHandle(self, tk_windows_handle(descriptors[count]), self,
                                                    &streams[count], 0, TRUE, DUPLICATE_SAME_ACCESS) ||
                                    tk_windows_fail())) {
        count++;
    }
    const HANDLE process = count == STREAM_COUNT ? create_process(path, line, streams) : NULL;
    while (count > 0) {
        CloseHandle(streams[--count]);
    }
    free(line);
    return process;
}

bool tk_program_start(tk_program *program, const char *const *arguments, int input)
{
    tk_pipe output;
    tk_pipe complaints;
    if (!tk_pipe_open(&output)) {
        return false;
    }
    HANDLE process = NULL;
    if (tk_pipe_open(&complaints)) {
        DWORD mode = PIPE_NOWAIT; /* what does not fit is lost, and nobody waits */
        SetNamedPipeHandleState(tk_windows_handle(complaints.inlet), &mode, NULL, NULL);
        process = spawn(arguments, (const int[]){input, output.inlet, complaints.inlet});
        tk_io_close(complaints.inlet);
        if (process == NULL) {
            tk_io_close(complaints.outlet);
        }
    }
    tk_io_close(output.inlet);
    if (process == NULL) {
        tk_io_close(output.outlet);
        return false;
    }
    *program = (tk_program){true, (intptr_t)process, output.outlet, complaints.outlet};
    return true;
}

bool tk_program_wait(tk_program *program)
{
    const HANDLE process = (HANDLE)(intptr_t)program->id;
    tk_io_close(program->output);
    WaitForSingleObject(process, INFINITE);
    DWORD status = EXIT_FAILURE;
    GetExitCodeProcess(process, &status);
    CloseHandle(process);
    tk_io_close(program->complaints);
    program->running = false;
    return status == EXIT_SUCCESS;
}

void tk_program_stop(tk_program *program)
{
    if (program->running) {
        TerminateProcess((HANDLE)(intptr_t)program->id, EXIT_FAILURE);
        tk_program_wait(program);
    }
}
