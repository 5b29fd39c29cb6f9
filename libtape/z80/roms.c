#include "z80/roms.h"

#include "core/error.h"
#include "platform/libc.h"

#include <nettle/base16.h>
#include <nettle/sha2.h>
#include <stdlib.h>
#include <string.h>

typedef struct digest_text {
    char text[BASE16_ENCODE_LENGTH(SHA256_DIGEST_SIZE) + 1];
} digest_text;

struct tape_rom_set {
    uint8_t *bytes[TK_ROM_END];
    char *origins[TK_ROM_END];
};

static digest_text digest_of(const uint8_t *bytes, size_t size)
{
    struct sha256_ctx context;
    uint8_t digest[SHA256_DIGEST_SIZE];
    digest_text result = {{0}};
    sha256_init(&context);
    sha256_update(&context, size, bytes);
    sha256_digest(&context, sizeof digest, digest);
    base16_encode_update(result.text, sizeof digest, digest);
    return result;
}

const tape_rom *tape_rom_at(size_t index)
{
    return index < TK_ROM_END - 1 ? &tk_roms[index + 1] : NULL;
}

const tape_rom_info *tape_rom_get_info(const tape_rom *rom)
{
    return &rom->info;
}

const tape_rom *tape_rom_identify(const uint8_t *bytes, size_t size)
{
    digest_text digest = {{0}};
    const tape_rom *rom = NULL;
    for (size_t i = 0; (rom = tape_rom_at(i)) != NULL; i++) {
        if (rom->info.size == size && digest.text[0] == '\0') {
            digest = digest_of(bytes, size);
        }
        if (strcmp(rom->info.sha256, digest.text) == 0) {
            break;
        }
    }
    return rom;
}

tape_result tape_rom_set_create(tape_rom_set **set, tape_error *error)
{
    *set = calloc(1, sizeof **set);
    return *set != NULL ? TAPE_OK : TK_OUT_OF_MEMORY(error);
}

void tape_rom_set_destroy(tape_rom_set *set)
{
    for (size_t i = 0; set != NULL && i < TK_ROM_END; i++) {
        free(set->bytes[i]);
        free(set->origins[i]);
    }
    free(set);
}

tape_result tape_rom_set_add(tape_rom_set *set, const uint8_t *bytes, size_t size, const char *origin,
                             tape_error *error)
{
    if (origin == NULL || (bytes == NULL && size > 0)) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "a ROM needs its bytes and an origin");
    }
    const tape_rom *rom = tape_rom_identify(bytes, size);
    if (rom == NULL || bytes == NULL) {
        return TK_FAIL(error, TAPE_ERROR_UNRECOGNISED,
                       "%s is not a known ROM, so its tape routines cannot be found (%zu bytes, SHA-256 %s)",
                       origin, size, digest_of(bytes != NULL ? bytes : (const uint8_t *)"", size).text);
    }
    const size_t id = (size_t)(rom - tk_roms);
    if (set->bytes[id] != NULL) {
        return TAPE_OK;
    }
    uint8_t *copy = malloc(size);
    char *name = tk_strdup(origin);
    if (copy == NULL || name == NULL) {
        free(copy);
        free(name);
        return TK_OUT_OF_MEMORY(error);
    }
    set->bytes[id] = memcpy(copy, bytes, size);
    set->origins[id] = name;
    return TAPE_OK;
}

const char *tape_rom_set_origin(const tape_rom_set *set, const tape_rom *rom)
{
    return set != NULL ? set->origins[rom - tk_roms] : NULL;
}

const uint8_t *tk_rom_bytes(const tape_rom_set *set, tk_rom_id id)
{
    return set != NULL ? set->bytes[id] : NULL;
}
