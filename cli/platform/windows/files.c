#include "platform/files.h"

#include "libtape/platform/io.h"
#include "libtape/platform/libc.h"
#include "libtape/platform/windows/system.h"
#include "platform/process.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

enum {
    RENAME_TRIES = 10, /* virus scanners and indexers hold a new file for a moment */
    RENAME_PAUSE_MILLISECONDS = 50,
    MAX_PATH_UNITS = 32768
};

char *cli_real_path(const char *path)
{
    const HANDLE file =
        tk_windows_open(path, FILE_READ_ATTRIBUTES, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS);
    if (file == INVALID_HANDLE_VALUE) {
        return NULL;
    }
    wchar_t real[MAX_PATH_UNITS];
    const bool known = GetFinalPathNameByHandleW(file, real, MAX_PATH_UNITS, 0) > 0 || tk_windows_fail();
    CloseHandle(file);
    return known ? tk_windows_narrow(real) : NULL;
}

const char *cli_temporary_folder(void)
{
    static char *folder;
    wchar_t wide[MAX_PATH + 1];
    if (folder == NULL && GetTempPathW(MAX_PATH + 1, wide) > 0) {
        wide[wcslen(wide) - 1] = L'\0'; /* a backslash */
        folder = tk_windows_narrow(wide);
    }
    return folder != NULL ? folder : ".";
}

const char *cli_data_home(const char **below)
{
    *below = "";
    return cli_process_variable("APPDATA");
}

/* Before Windows 11, aux.wav in any folder is the device AUX. A bare NUL is meant to be one. */
bool cli_is_reserved_name(const char *path)
{
    static const char *const devices[] = {"CON", "PRN", "AUX", "NUL"};
    const char *name = tk_io_base_name(path);
    size_t length = strcspn(name, ".");
    while (length > 0 && name[length - 1] == ' ') {
        length--;
    }
    if (length == strlen("COM1") && name[length - 1] >= '1' && name[length - 1] <= '9') {
        return tk_strncasecmp(name, "COM", length - 1) == 0 || tk_strncasecmp(name, "LPT", length - 1) == 0;
    }
    bool reserved = false;
    for (size_t i = 0; i < sizeof devices / sizeof *devices; i++) {
        reserved =
            reserved || (length == strlen(devices[i]) && tk_strncasecmp(name, devices[i], length) == 0);
    }
    return reserved && tk_strcasecmp(path, "NUL") != 0;
}

static bool can_open(const char *path, DWORD access)
{
    const HANDLE file = tk_windows_open(path, access, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS);
    return file != INVALID_HANDLE_VALUE && CloseHandle(file);
}

bool cli_can_read(const char *path)
{
    return can_open(path, GENERIC_READ);
}

/* The read-only mark of a folder means nothing, but can make asking for the right to add files fail. */
bool cli_can_write_folder(const char *path)
{
    if (can_open(path, FILE_ADD_FILE)) {
        return true;
    }
    wchar_t *wide = tk_windows_path(path);
    const DWORD marks = wide != NULL ? GetFileAttributesW(wide) : INVALID_FILE_ATTRIBUTES;
    free(wide);
    return marks != INVALID_FILE_ATTRIBUTES && (marks & FILE_ATTRIBUTE_READONLY) != 0;
}

bool cli_create_folder(const char *path)
{
    wchar_t *wide = tk_windows_path(path);
    const bool created = wide != NULL && (CreateDirectoryW(wide, NULL) || tk_windows_fail());
    free(wide);
    return created;
}

bool cli_file_times(const char *path, int64_t *written, int64_t *changed)
{
    const HANDLE file = tk_windows_open(path, FILE_READ_ATTRIBUTES, OPEN_EXISTING, 0);
    if (file == INVALID_HANDLE_VALUE) {
        return false;
    }
    FILE_BASIC_INFO times = {0};
    const bool known =
        GetFileInformationByHandleEx(file, FileBasicInfo, &times, sizeof times) || tk_windows_fail();
    CloseHandle(file);
    *written = times.LastWriteTime.QuadPart;
    *changed = times.ChangeTime.QuadPart;
    return known;
}

int cli_lock_file(const char *path)
{
    const HANDLE file = tk_windows_open(path, GENERIC_READ | GENERIC_WRITE, OPEN_ALWAYS, 0);
    if (file != INVALID_HANDLE_VALUE &&
        !LockFileEx(file, LOCKFILE_EXCLUSIVE_LOCK, 0, 1, 0, &(OVERLAPPED){0})) {
        CloseHandle(file);
        errno = ENOLCK;
        return -1;
    }
    return tk_windows_descriptor(file);
}

int cli_create_file(const char *path)
{
    return tk_windows_descriptor(tk_windows_open(path, GENERIC_READ | GENERIC_WRITE, CREATE_NEW, 0));
}

int cli_open_stream(const char *path)
{
    return tk_windows_descriptor(tk_windows_open(path, GENERIC_WRITE, OPEN_EXISTING, 0));
}

int cli_open_plain_file(const char *path)
{
    tk_io_status file;
    if (!tk_io_stat_link(path, &file)) {
        return -1;
    }
    errno = EINVAL;
    return file.kind == TK_IO_FILE ? tk_io_open(path) : -1;
}

/* A file has those of its folder. */
bool cli_copy_permissions(const char *path, int descriptor)
{
    (void)path;
    (void)descriptor;
    return true;
}

bool cli_make_standard_input(int descriptor)
{
    return _dup2(descriptor, TK_STDIN) == 0;
}

bool cli_sync_file(int descriptor)
{
    return FlushFileBuffers(tk_windows_handle(descriptor)) || GetLastError() == ERROR_INVALID_FUNCTION ||
           GetLastError() == ERROR_NOT_SUPPORTED || tk_windows_fail();
}

static bool move(const wchar_t *from, const wchar_t *to, DWORD flags)
{
    for (int tries = 1; !MoveFileExW(from, to, flags); tries++) {
        tk_windows_fail();
        if (errno != EACCES || tries == RENAME_TRIES) {
            return false;
        }
        Sleep(RENAME_PAUSE_MILLISECONDS);
    }
    return true;
}

bool cli_rename_file(const char *from, const char *to, bool replace)
{
    wchar_t *wide_from = tk_windows_path(from);
    wchar_t *wide_to = tk_windows_path(to);
    const bool renamed =
        wide_from != NULL && wide_to != NULL &&
        move(wide_from, wide_to, MOVEFILE_WRITE_THROUGH | (replace ? MOVEFILE_REPLACE_EXISTING : 0));
    free(wide_from);
    free(wide_to);
    return renamed;
}

/* What other systems do in a signal handler, Windows does in a thread, which may allocate. */
void cli_remove_file(const char *path)
{
    wchar_t *wide = tk_windows_path(path);
    if (wide != NULL) {
        DeleteFileW(wide);
    }
    free(wide);
}

/* Windows has no streams in memory, and its tmpfile wants to write to the root of the drive. */
static FILE *open_scratch_stream(void)
{
    wchar_t folder[MAX_PATH + 1];
    wchar_t path[MAX_PATH];
    if (GetTempPathW(MAX_PATH + 1, folder) == 0 || GetTempFileNameW(folder, L"tk", 0, path) == 0) {
        tk_windows_fail();
        return NULL;
    }
    return _wfopen(path, L"w+bTD"); /* kept in the cache, and removed on closing */
}

char *cli_print_to_memory(void (*print)(FILE *stream, const void *context), const void *context, size_t *size)
{
    FILE *stream = open_scratch_stream();
    if (stream == NULL) {
        return NULL;
    }
    print(stream, context);
    const int64_t length = fflush(stream) == 0 && ferror(stream) == 0 ? _ftelli64(stream) : -1;
    char *text = length >= 0 ? calloc((size_t)length + 1, 1) : NULL;
    *size = (size_t)length;
    rewind(stream);
    if (text != NULL && fread(text, 1, *size, stream) != *size) {
        free(text);
        text = NULL;
    }
    fclose(stream);
    return text;
}
