#include "z80/edge_list.h"

#include "core/base.h"

bool tk_edge_list_append(tk_edge_list *edges, double time)
{
    if (!tk_reserve(&edges->times, &edges->capacity, edges->count + 1, sizeof *edges->times)) {
        return false;
    }
    edges->times[edges->count++] = time;
    return true;
}
