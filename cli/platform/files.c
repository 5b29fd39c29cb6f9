/* What is the same on all systems. */
#include "platform/files.h"

#include "libtape/platform/io.h"

const char *cli_separator_after(const char *folder)
{
    const char *name = tk_io_base_name(folder);
    return *name == '\0' ? "" : name > folder && name[-1] == '\\' ? "\\" : "/";
}
