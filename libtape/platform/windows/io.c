#include "platform/io.h"

#include "platform/libc.h"
#include "platform/windows/system.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <winternl.h>

#define AT_POSITION (-1)       /* as an offset: wherever the descriptor stands */
#define MAX_TRANSFER 0x1000000 /* bytes at a time; network drives refuse far more */
#define NO_VOLUME UINT64_MAX   /* of pipes and devices; real ones have 32 bits */

bool tk_io_is_separator(char character)
{
    return character == '/' || character == '\\';
}

static const char *after_part(const char *path)
{
    path += strcspn(path, "/\\");
    return *path != '\0' ? path + 1 : path;
}

/* C: or C:\ or \ or \\server\share\ or \\?\C:\ or \\?\UNC\server\share\ */
size_t tk_io_root_length(const char *path)
{
    if (tk_io_is_separator(path[0]) && tk_io_is_separator(path[1])) {
        static const char verbatim_share[] = "\\\\?\\UNC\\";
        const size_t length = strlen(verbatim_share);
        const char *server = path + (tk_strncasecmp(path, verbatim_share, length) == 0 ? length : 2);
        return (size_t)(after_part(after_part(server)) - path);
    }
    const size_t drive = path[0] != '\0' && path[1] == ':' ? 2 : 0;
    return drive + tk_io_is_separator(path[drive]);
}

const char *tk_io_base_name(const char *path)
{
    const char *name = path + tk_io_root_length(path);
    while (strpbrk(name, "/\\") != NULL) {
        name = after_part(name);
    }
    return name;
}

static bool describe_file(HANDLE handle, tk_io_status *status)
{
    BY_HANDLE_FILE_INFORMATION file;
    if (!GetFileInformationByHandle(handle, &file)) {
        return tk_windows_fail();
    }
    const uint64_t index = (uint64_t)file.nFileIndexHigh << 32 | file.nFileIndexLow;
    const uint64_t birth =
        (uint64_t)file.ftCreationTime.dwHighDateTime << 32 | file.ftCreationTime.dwLowDateTime;
    *status = (tk_io_status){.kind = (file.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY) != 0 ? TK_IO_FOLDER
                                                                                             : TK_IO_FILE,
                             .size = (int64_t)file.nFileSizeHigh << 32 | file.nFileSizeLow,
                             .volume = file.dwVolumeSerialNumber,
                             .number = index != 0 ? index : birth}; /* some network drives number nothing */
    return true;
}

/* Pipes and devices have no number of their own, and get `number`. */
static bool describe(HANDLE handle, uint64_t number, tk_io_status *status)
{
    switch (GetFileType(handle)) {
    case FILE_TYPE_DISK:
        return describe_file(handle, status);
    case FILE_TYPE_PIPE:
        *status = (tk_io_status){TK_IO_PIPE, 0, NO_VOLUME, number};
        return true;
    case FILE_TYPE_CHAR:
        *status = (tk_io_status){TK_IO_DEVICE, 0, NO_VOLUME, number};
        return true;
    default:
        errno = EBADF;
        return false;
    }
}

/* Other reparse points, such as the files of a cloud folder, are ordinary files. */
static bool is_link(HANDLE handle)
{
    FILE_ATTRIBUTE_TAG_INFO tag;
    return GetFileInformationByHandleEx(handle, FileAttributeTagInfo, &tag, sizeof tag) &&
           (tag.FileAttributes & FILE_ATTRIBUTE_REPARSE_POINT) != 0 &&
           IsReparseTagNameSurrogate(tag.ReparseTag);
}

static bool stat_path(const char *path, DWORD flags, tk_io_status *status)
{
    static const char pipes[] = "\\\\.\\pipe\\";
    if (tk_strncasecmp(path, pipes, strlen(pipes)) == 0) { /* opening it would use up its connection */
        *status = (tk_io_status){TK_IO_PIPE, 0, NO_VOLUME, 0};
        return true;
    }
    const HANDLE handle =
        tk_windows_open(path, FILE_READ_ATTRIBUTES, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS | flags);
    if (handle == INVALID_HANDLE_VALUE) {
        return false;
    }
    const bool known = describe(handle, 0, status);
    if (known && flags != 0 && is_link(handle)) {
        status->kind = TK_IO_OTHER;
    }
    CloseHandle(handle);
    return known;
}

bool tk_io_stat(const char *path, tk_io_status *status)
{
    return stat_path(path, 0, status);
}

bool tk_io_stat_link(const char *path, tk_io_status *status)
{
    return stat_path(path, FILE_FLAG_OPEN_REPARSE_POINT, status);
}

bool tk_io_stat_descriptor(int descriptor, tk_io_status *status)
{
    const HANDLE handle = tk_windows_handle(descriptor);
    return describe(handle, (uintptr_t)handle, status);
}

bool tk_io_is_terminal(int descriptor)
{
    DWORD mode = 0;
    return GetConsoleMode(tk_windows_handle(descriptor), &mode); /* _isatty takes NUL for one too */
}

bool tk_io_is_appending(int descriptor)
{
    IO_STATUS_BLOCK result;
    ACCESS_MASK access = 0;
    NtQueryInformationFile(tk_windows_handle(descriptor), &result, &access, sizeof access,
                           FileAccessInformation);
    return (access & (FILE_APPEND_DATA | FILE_WRITE_DATA)) == FILE_APPEND_DATA;
}

int tk_io_open_scratch(void)
{
    wchar_t folder[MAX_PATH + 1];
    wchar_t path[MAX_PATH];
    if (GetTempPathW(MAX_PATH + 1, folder) == 0 || GetTempFileNameW(folder, L"tk", 0, path) == 0) {
        tk_windows_fail();
        return -1;
    }
    const HANDLE handle = CreateFileW(path, GENERIC_READ | GENERIC_WRITE, 0, NULL, OPEN_EXISTING,
                                      FILE_FLAG_DELETE_ON_CLOSE, NULL);
    if (handle == INVALID_HANDLE_VALUE) {
        tk_windows_fail();
    }
    return tk_windows_descriptor(handle);
}

int tk_io_open(const char *path)
{
    const HANDLE handle = tk_windows_open(path, GENERIC_READ, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS);
    if (handle == INVALID_HANDLE_VALUE && errno == EINVAL) {
        errno = ENOENT; /* a name that no file can have, such as a wildcard that found none */
    }
    return tk_windows_descriptor(handle);
}

int tk_io_duplicate(int descriptor)
{
    const HANDLE self = GetCurrentProcess();
    HANDLE copy = INVALID_HANDLE_VALUE;
    if (!DuplicateHandle(self, tk_windows_handle(descriptor), self, &copy, 0, FALSE, DUPLICATE_SAME_ACCESS)) {
        tk_windows_fail();
        return -1;
    }
    return tk_windows_descriptor(copy);
}

bool tk_io_close(int descriptor)
{
    return _close(descriptor) == 0;
}

int64_t tk_io_tell(int descriptor)
{
    if (GetFileType(tk_windows_handle(descriptor)) !=
        FILE_TYPE_DISK) { /* a pipe would answer with nonsense */
        errno = ESPIPE;
        return -1;
    }
    return _telli64(descriptor);
}

bool tk_io_seek(int descriptor, int64_t offset)
{
    return tk_io_tell(descriptor) >= 0 && _lseeki64(descriptor, offset, SEEK_SET) >= 0;
}

/* Windows moves the position even for a transfer at an offset, so it is put back. Gives the number of bytes.
 */
static int64_t transfer(int descriptor, int64_t offset, void *bytes, size_t count, bool writes)
{
    const int64_t position = offset == AT_POSITION ? 0 : tk_io_tell(descriptor);
    if (position < 0) {
        return -1;
    }
    OVERLAPPED place = {.Offset = (DWORD)offset, .OffsetHigh = (DWORD)(offset >> 32)};
    OVERLAPPED *where = offset == AT_POSITION ? NULL : &place;
    const HANDLE handle = tk_windows_handle(descriptor);
    const DWORD size = count < MAX_TRANSFER ? (DWORD)count : MAX_TRANSFER;
    DWORD done = 0;
    bool fine =
        writes ? WriteFile(handle, bytes, size, &done, where) : ReadFile(handle, bytes, size, &done, where);
    if (!fine) {
        const bool has_ended = GetLastError() == ERROR_HANDLE_EOF || GetLastError() == ERROR_BROKEN_PIPE;
        fine = (!writes && has_ended) || tk_windows_fail();
    }
    if (where != NULL) {
        _lseeki64(descriptor, position, SEEK_SET);
    }
    return fine ? (int64_t)done : -1;
}

int64_t tk_io_read_at(int descriptor, int64_t offset, void *bytes, size_t count)
{
    return transfer(descriptor, offset, bytes, count, false);
}

int64_t tk_io_read(int descriptor, void *bytes, size_t count)
{
    return tk_io_read_at(descriptor, AT_POSITION, bytes, count);
}

size_t tk_io_write_at(int descriptor, int64_t offset, const void *bytes, size_t count)
{
    size_t done = 0;
    while (done < count) {
        const int64_t written = transfer(descriptor, offset == AT_POSITION ? offset : offset + (int64_t)done,
                                         (char *)bytes + done, count - done, true);
        if (written <= 0) {
            errno = written == 0 ? ENOSPC : errno;
            break;
        }
        done += (size_t)written;
    }
    return done;
}

size_t tk_io_write(int descriptor, const void *bytes, size_t count)
{
    return tk_io_write_at(descriptor, AT_POSITION, bytes, count);
}
