#include "z80/chips.h"

tk_interrupt *tk_chain_request(tk_interrupt *const *chain, size_t count)
{
    for (size_t i = 0; i < count && !chain[i]->in_service; i++) {
        if (chain[i]->pending && chain[i]->enabled) {
            return chain[i];
        }
    }
    return NULL;
}

uint8_t tk_chain_acknowledge(tk_interrupt *const *chain, size_t count)
{
    tk_interrupt *source = tk_chain_request(chain, count);
    if (source == NULL) {
        return TK_FLOATING_BUS;
    }
    source->pending = false;
    source->in_service = true;
    return source->vector;
}

void tk_chain_return(tk_interrupt *const *chain, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (chain[i]->in_service) {
            chain[i]->in_service = false;
            return;
        }
    }
}
