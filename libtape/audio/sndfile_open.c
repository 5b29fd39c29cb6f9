#include "audio/sndfile_open.h"

#include "platform/thread.h"

#include <errno.h>
#include <stdio.h>

/* Every open writes to libsndfile's globals. */
static void begin_open(void)
{
    tk_global_lock();
    errno = 0;
}

static tape_result end_open(const SNDFILE *file)
{
    const tape_result failure = errno == ENOMEM ? TAPE_ERROR_MEMORY : TAPE_ERROR_UNSUITABLE;
    tk_global_unlock();
    return file != NULL ? TAPE_OK : failure;
}

tape_result tk_sndfile_open_virtual(SF_VIRTUAL_IO calls, void *context, int mode, SF_INFO *format,
                                    SNDFILE **file)
{
    begin_open();
    *file = sf_open_virtual(&calls, mode, format, context);
    return end_open(*file);
}

tape_result tk_sndfile_open_pipe(int descriptor, SF_INFO *format, SNDFILE **file)
{
    begin_open();
    *file = sf_open_fd(descriptor, SFM_READ, format, SF_TRUE);
    return end_open(*file);
}

sf_count_t tk_sndfile_seek_target(sf_count_t offset, int whence, sf_count_t position, sf_count_t length)
{
    const sf_count_t base = whence == SEEK_CUR ? position : whence == SEEK_END ? length : 0;
    if (offset > SF_COUNT_MAX - base) {
        return SF_COUNT_MAX;
    }
    return base + offset < 0 ? position : base + offset;
}
