#include "platform/windows/system.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <wchar.h>

#define VERBATIM L"\\\\?\\"          /* in front of C:\ */
#define VERBATIM_SHARE L"\\\\?\\UNC" /* in front of \server\share */

static int errno_of(DWORD error)
{
    switch (error) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_INVALID_DRIVE:
    case ERROR_BAD_NETPATH:
    case ERROR_BAD_NET_NAME:
    case ERROR_ENVVAR_NOT_FOUND:
        return ENOENT;
    case ERROR_FILE_EXISTS:
    case ERROR_ALREADY_EXISTS:
        return EEXIST;
    case ERROR_ACCESS_DENIED:
    case ERROR_SHARING_VIOLATION:
    case ERROR_LOCK_VIOLATION:
        return EACCES;
    case ERROR_WRITE_PROTECT:
        return EROFS;
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
        return ENOSPC;
    case ERROR_FILE_TOO_LARGE:
        return EFBIG;
    case ERROR_BROKEN_PIPE:
    case ERROR_NO_DATA:
    case ERROR_PIPE_NOT_CONNECTED:
        return EPIPE;
    case ERROR_NOT_ENOUGH_MEMORY:
    case ERROR_OUTOFMEMORY:
        return ENOMEM;
    case ERROR_TOO_MANY_OPEN_FILES:
        return EMFILE;
    case ERROR_FILENAME_EXCED_RANGE:
        return ENAMETOOLONG;
    case ERROR_DIRECTORY:
        return ENOTDIR;
    case ERROR_INVALID_HANDLE:
        return EBADF;
    case ERROR_NO_UNICODE_TRANSLATION:
        return EILSEQ;
    case ERROR_BAD_EXE_FORMAT:
        return ENOEXEC;
    case ERROR_INVALID_NAME:
    case ERROR_BAD_PATHNAME:
    case ERROR_INVALID_PARAMETER:
        return EINVAL;
    default:
        return EIO;
    }
}

bool tk_windows_fail(void)
{
    errno = errno_of(GetLastError());
    return false;
}

wchar_t *tk_windows_widen(const char *text)
{
    const int count = MultiByteToWideChar(CP_UTF8, 0, text, -1, NULL, 0);
    wchar_t *wide = calloc((size_t)count + 1, sizeof *wide);
    if (wide != NULL) {
        MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, count);
    }
    return wide;
}

char *tk_windows_narrow(const wchar_t *text)
{
    const int count = WideCharToMultiByte(CP_UTF8, 0, text, -1, NULL, 0, NULL, NULL);
    char *narrow = calloc((size_t)count + 1, 1);
    if (narrow != NULL) {
        WideCharToMultiByte(CP_UTF8, 0, text, -1, narrow, count, NULL, NULL);
    }
    return narrow;
}

wchar_t *tk_windows_variable(const wchar_t *name)
{
    const DWORD count = GetEnvironmentVariableW(name, NULL, 0);
    if (count == 0) {
        tk_windows_fail();
        return NULL;
    }
    wchar_t *value = calloc(count, sizeof *value);
    if (value != NULL) {
        GetEnvironmentVariableW(name, value, count);
    }
    return value;
}

static wchar_t *make_verbatim(const wchar_t *full)
{
    const bool has_prefix =
        wcsncmp(full, VERBATIM, wcslen(VERBATIM)) == 0 || wcsncmp(full, L"\\\\.\\", 4) == 0;
    const bool is_share = !has_prefix && full[0] == L'\\';
    const wchar_t *prefix = has_prefix ? L"" : is_share ? VERBATIM_SHARE : VERBATIM;
    wchar_t *path = calloc(wcslen(prefix) + wcslen(full) + 1, sizeof *path);
    return path != NULL ? wcscat(wcscpy(path, prefix), is_share ? full + 1 : full) : NULL;
}

wchar_t *tk_windows_path(const char *path)
{
    wchar_t *given = tk_windows_widen(path);
    const DWORD count = given != NULL ? GetFullPathNameW(given, 0, NULL, NULL) : 0;
    wchar_t *full = count > 0 ? calloc(count, sizeof *full) : NULL;
    wchar_t *result = NULL;
    if (full != NULL && GetFullPathNameW(given, count, full, NULL) > 0) {
        result = make_verbatim(full);
    } else if (given != NULL && count == 0) {
        errno = ENOENT; /* such as an empty path */
    }
    free(given);
    free(full);
    return result;
}

HANDLE tk_windows_open(const char *path, DWORD access, DWORD disposition, DWORD flags)
{
    wchar_t *wide = tk_windows_path(path);
    if (wide == NULL) {
        return INVALID_HANDLE_VALUE;
    }
    const HANDLE handle = CreateFileW(wide, access, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
                                      NULL, disposition, flags, NULL);
    if (handle == INVALID_HANDLE_VALUE) {
        tk_windows_fail();
    }
    free(wide);
    return handle;
}

int tk_windows_descriptor(HANDLE handle)
{
    if (handle == INVALID_HANDLE_VALUE) {
        return -1;
    }
    const int descriptor = _open_osfhandle((intptr_t)handle, _O_BINARY | _O_NOINHERIT);
    if (descriptor < 0) {
        CloseHandle(handle);
    }
    return descriptor;
}
