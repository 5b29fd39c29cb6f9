/* Between our conventions and those of Windows: UTF-8 and UTF-16, errno and GetLastError, descriptors and
 * handles. A function that fails gives false, -1 or NULL, and sets errno. */
#ifndef TK_PLATFORM_WINDOWS_SYSTEM_H
#define TK_PLATFORM_WINDOWS_SYSTEM_H

#include <io.h>
#include <stdbool.h>
#include <windows.h>

/* Sets errno from the system's last error, and gives false. */
bool tk_windows_fail(void);

/* The caller frees what these give. */
wchar_t *tk_windows_widen(const char *text);
char *tk_windows_narrow(const wchar_t *text);
wchar_t *tk_windows_variable(const wchar_t *name);

/* The absolute path in the form that may be of any length. A device's name becomes \\.\NAME. */
wchar_t *tk_windows_path(const char *path);

/* Takes the arguments of CreateFile. As on other systems, the file may be renamed or removed while open. */
HANDLE tk_windows_open(const char *path, DWORD access, DWORD disposition, DWORD flags);

/* A binary descriptor that takes the handle over. INVALID_HANDLE_VALUE gives -1 and leaves errno alone. */
int tk_windows_descriptor(HANDLE handle);

static inline HANDLE tk_windows_handle(int descriptor)
{
    return (HANDLE)_get_osfhandle(descriptor);
}

#endif
