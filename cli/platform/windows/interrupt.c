#include "platform/interrupt.h"

#include "libtape/platform/io.h"
#include "libtape/platform/thread.h"
#include "libtape/platform/windows/system.h"

#include <stdatomic.h>

enum {
    GRACE_SECONDS = 2 /* nervous fingers press Ctrl-C twice */
};

static atomic_bool interrupted;
static atomic_long first_event_second = -1;
static atomic_bool has_keys;
static DWORD usual_mode;

/* Runs in a thread of its own. FALSE passes the event on to the handler that tidies up and ends the process.
 */
static BOOL WINAPI on_event(DWORD event)
{
    const long second = (long)tk_monotonic_seconds();
    interrupted = true;
    if (event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT) {
        Sleep(INFINITE); /* the window is closing; returning would forfeit the seconds left to finish the file
                          */
    }
    if (first_event_second < 0) {
        first_event_second = second;
    } else if (second - first_event_second > GRACE_SECONDS) {
        cli_interrupt_end();
        return FALSE;
    }
    return TRUE;
}

void cli_interrupt_begin(void)
{
    SetConsoleCtrlHandler(on_event, TRUE);
    const HANDLE keyboard = tk_windows_handle(TK_STDIN);
    /* Without "quick edit", in which a click on the window halts the program until the next key. */
    has_keys = GetConsoleMode(keyboard, &usual_mode) &&
               SetConsoleMode(keyboard, ENABLE_PROCESSED_INPUT | ENABLE_EXTENDED_FLAGS) &&
               FlushConsoleInputBuffer(keyboard);
}

void cli_interrupt_end(void)
{
    if (atomic_exchange(&has_keys, false)) {
        SetConsoleMode(tk_windows_handle(TK_STDIN), usual_mode);
    }
}

bool cli_interrupt_has_keys(void)
{
    return has_keys;
}

void cli_interrupt_poll(void)
{
    const HANDLE keyboard = tk_windows_handle(TK_STDIN);
    INPUT_RECORD input;
    DWORD count = 0;
    while (has_keys && GetNumberOfConsoleInputEvents(keyboard, &count) && count > 0 &&
           ReadConsoleInputW(keyboard, &input, 1, &count)) {
        const KEY_EVENT_RECORD *key = &input.Event.KeyEvent;
        if (input.EventType == KEY_EVENT && key->bKeyDown && key->uChar.UnicodeChar != 0) { /* not Alt-Tab */
            interrupted = true;
        }
    }
}

bool cli_interrupted(void)
{
    return interrupted;
}
