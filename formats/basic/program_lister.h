/* The listing of a program: its lines, and what is left of those that are broken. */
#ifndef TK_FORMATS_BASIC_PROGRAM_LISTER_H
#define TK_FORMATS_BASIC_PROGRAM_LISTER_H

#include "basic/listing.h"

void tk_list_program(tk_listing *list);

#endif
