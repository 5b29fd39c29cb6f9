/* Writes a train of pulses as a TZX of direct recordings. */
#include "containers/pulses/train.h"
#include "containers/pulses/tzx.h"
#include "core/base.h"

#include <stdlib.h>
#include <string.h>

#define MAX_RECORDING_SIZE 0x7FFFFF /* bytes in one block; some readers take its size as signed */

/* One bit for each sample, the highest first. The last level fills up the last byte. */
static tk_buffer sample_train(const tk_pulse_train *train)
{
    tk_pulse_cursor cursor = {
        .bytes = train->lengths.bytes, .size = train->lengths.size, .high = train->starts_high};
    tk_buffer bits = {0};
    uint64_t sample = 0;
    for (tk_pulse pulse; tk_pulse_kind_csw.next(&cursor, &pulse);) {
        const uint64_t end = sample + pulse.ticks;
        const uint8_t level = pulse.high ? UINT8_MAX : 0;
        if (sample % 8 != 0 && !bits.failed) {
            const uint8_t rest = (uint8_t)(UINT8_MAX >> (sample % 8));
            bits.bytes[bits.size - 1] = (uint8_t)((bits.bytes[bits.size - 1] & ~rest) | (level & rest));
        }
        tk_buffer_fill(&bits, level, (size_t)((end + 7) / 8) - bits.size);
        sample = end;
    }
    return bits;
}

void tk_tzx_write(const tk_pulse_train *train, tk_buffer *out)
{
    const uint8_t version[] = {1, 20};
    tk_buffer_add(out, TZX_SIGNATURE, strlen(TZX_SIGNATURE));
    tk_buffer_add(out, version, sizeof version);
    tk_buffer bits = sample_train(train);
    for (size_t done = 0; done < bits.size; done += MAX_RECORDING_SIZE) {
        const size_t size = tk_min_size(bits.size - done, MAX_RECORDING_SIZE);
        const uint8_t no_pause_and_full_last_byte[] = {0, 0, 8};
        tk_buffer_add_number(out, TZX_RECORDING, 1);
        tk_buffer_add_number(out, (TZX_CLOCK + train->sample_rate / 2) / train->sample_rate, 2);
        tk_buffer_add(out, no_pause_and_full_last_byte, sizeof no_pause_and_full_last_byte);
        tk_buffer_add_number(out, (uint32_t)size, 3);
        tk_buffer_add(out, bits.bytes + done, size);
    }
    out->failed = out->failed || bits.failed;
    free(bits.bytes);
}
