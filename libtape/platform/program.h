/* Another program, run without a shell, whose output is read. */
#ifndef TK_PLATFORM_PROGRAM_H
#define TK_PLATFORM_PROGRAM_H

#include <stdbool.h>
#include <stdint.h>

typedef struct tk_program {
    bool running;
    int64_t id;
    int output;     /* descriptor of its standard output */
    int complaints; /* and of its standard error, which it never has to wait for */
} tk_program;

/* The path by which a program opens its own standard input, so that it can seek there. NULL if the system has
 * none. */
const char *tk_program_input_path(void);

/* Looks for the first of `arguments`, which end in NULL, in PATH. The descriptor `input` becomes its standard
 * input, and stays the caller's. False with errno set, to ENOENT if there is no such program. */
bool tk_program_start(tk_program *program, const char *const *arguments, int input);

/* For when its output has ended. Closes both descriptors, and tells whether it succeeded. */
bool tk_program_wait(tk_program *program);

/* Does nothing to a program that is zeroed or has been waited for. */
void tk_program_stop(tk_program *program);

#endif
