/* The ways in which a user ends a capture: a key, Ctrl-C, a closed terminal, or kill. */
#ifndef CLI_PLATFORM_INTERRUPT_H
#define CLI_PLATFORM_INTERRUPT_H

#include <stdbool.h>

/* From here on a signal only asks to stop, unless it is repeated after a while, and Ctrl-Z does nothing. */
void cli_interrupt_begin(void);

/* Gives the terminal back. Signals stay as they are, so that a late one cannot cut the results short. */
void cli_interrupt_end(void);

/* Whether keys are being watched; they are not if standard input is no terminal. */
bool cli_interrupt_has_keys(void);

/* Looks for a key without waiting. */
void cli_interrupt_poll(void);

/* For any thread. */
bool cli_interrupted(void);

#endif
