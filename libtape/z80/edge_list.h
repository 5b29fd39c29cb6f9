/* A signal as a machine hears or writes it: two levels, and the times at which they change. */
#ifndef TK_Z80_EDGE_LIST_H
#define TK_Z80_EDGE_LIST_H

#include <tape/base.h>

typedef struct tk_edge_list {
    double *times; /* seconds, rising; the owner frees them */
    size_t count;
    size_t capacity;
    bool starts_high;
} tk_edge_list;

/* False if out of memory. */
bool tk_edge_list_append(tk_edge_list *edges, double time);

#endif
