#include "basic/machine.h"

#include "core/base.h"
#include "core/format.h"
#include "kc/block.h"

#include <string.h>

static const tk_basic_machine machines[] = {
    {"kc-basic", TK_DIALECT_Z9001, TK_ROM_BASIC_BASE, TAPE_NONE, 0, 0},
    {"ac1-basic", TK_DIALECT_AC1_8K, TK_AC1_BASIC_BASE, TAPE_NONE, 0, 0},
    {"ac1-turbo", TK_DIALECT_AC1_GRAFIK, TK_AC1_BASIC_BASE, 'B', 0, 1},
    {"headersave", TK_DIALECT_Z1013, TK_RAM_BASIC_BASE, 'B', TK_KC_WORK_CELLS, 1},
    {"z9001", TK_DIALECT_Z9001, TAPE_NONE, TAPE_NONE, 0, 0},
    {"kc85", TK_DIALECT_KC85, TAPE_NONE, TAPE_NONE, 0, 0},
    {"z1013", TK_DIALECT_Z1013, TAPE_NONE, TAPE_NONE, 0, 0},
    {"ac1", TK_DIALECT_AC1_GRAFIK, TAPE_NONE, TAPE_NONE, 0, 0},
};

const tk_basic_machine *tk_basic_machine_for(const tape_format *format)
{
    for (size_t i = 0; format != NULL && i < TK_COUNT_OF(machines); i++) {
        if (strcmp(format->info.name, machines[i].format) == 0) {
            return &machines[i];
        }
    }
    return NULL;
}

bool tk_basic_is_plain_text(const tape_format *format)
{
    return strcmp(format->info.container, "text") == 0;
}

static bool is_kc_kind(const tape_file_spec *spec, int32_t type, const char *variant)
{
    return spec->type != TAPE_NONE ? spec->type == type || spec->type == type + KC_BASIC_PROTECTED
                                   : tk_spec_has_variant(spec, variant);
}

tk_basic_kind tk_basic_kind_of(const tape_file_spec *spec)
{
    const tk_basic_machine *machine = tk_basic_machine_for(spec->format);
    if (machine == NULL || machine->base == TAPE_NONE) {
        return TK_BASIC_NONE;
    }
    if (machine->type != TAPE_NONE) {
        return spec->type == machine->type ? TK_BASIC_PROGRAM : TK_BASIC_NONE;
    }
    if (is_kc_kind(spec, KC_BASIC_ARRAY, "array")) {
        return TK_BASIC_ARRAY;
    }
    return is_kc_kind(spec, KC_BASIC_LISTING, "listing") ? TK_BASIC_TEXT : TK_BASIC_PROGRAM;
}
