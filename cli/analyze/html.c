#include "analyze/html.h"

#include "console/heap.h"

#include <stdlib.h>
#include <string.h>

/* Of a BMP file with one byte a pixel, which every browser shows and which needs no compressor. */
enum {
    FILE_HEADER_SIZE = 14,
    INFO_HEADER_SIZE = 40,
    COLOURS = 256,
    PALETTE_AT = FILE_HEADER_SIZE + INFO_HEADER_SIZE,
    PIXELS_AT = PALETTE_AT + 4 * COLOURS,
    ONE_PLANE_OF_BYTES = 0x80001,
    SHADE_STEP = (COLOURS - 1) / 5
};

/* Blue, green and red at every SHADE_STEP. */
static const uint8_t shades[][3] = {{28, 16, 12},   {92, 46, 30},    {140, 100, 36},
                                    {146, 162, 58}, {118, 216, 186}, {224, 250, 255}};

static void put_base64(FILE *page, const uint8_t *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t i = 0; i < size; i += 3) {
        uint32_t group = 0;
        for (size_t k = 0; k < 3; k++) {
            group = group << 8 | (i + k < size ? bytes[i + k] : 0);
        }
        for (size_t k = 0; k < 4; k++) {
            fputc(i + k <= size ? digits[group >> (18 - 6 * k) & 63] : '=', page);
        }
    }
}

static void put_palette(uint8_t *palette)
{
    for (int i = 0; i < COLOURS; i++) {
        const int below = i < COLOURS - 1 ? i / SHADE_STEP : i / SHADE_STEP - 1;
        for (int part = 0; part < 3; part++) {
            const int rise = shades[below + 1][part] - shades[below][part];
            palette[4 * i + part] =
                (uint8_t)(shades[below][part] + rise * (i - below * SHADE_STEP) / SHADE_STEP);
        }
    }
}

void cli_html_picture(FILE *page, const tape_picture *picture, const char *description)
{
    const size_t stride = ((size_t)picture->width + 3) / 4 * 4;
    const size_t size = PIXELS_AT + stride * picture->height;
    uint8_t *file = cli_allocate(size);
    const uint32_t fields[] = {
        (uint32_t)size, 0, PIXELS_AT, INFO_HEADER_SIZE, picture->width, picture->height, ONE_PLANE_OF_BYTES};
    file[0] = 'B';
    file[1] = 'M';
    for (size_t i = 0; i < sizeof fields; i++) {
        file[2 + i] = (uint8_t)(fields[i / 4] >> 8 * (i % 4));
    }
    put_palette(file + PALETTE_AT);
    for (size_t row = 0; row < picture->height; row++) {
        memcpy(file + PIXELS_AT + row * stride, picture->pixels + row * picture->width, picture->width);
    }
    fprintf(page, "<img alt=\"%s\" src=\"data:image/bmp;base64,", description);
    put_base64(page, file, size);
    fputs("\">", page);
    free(file);
}
