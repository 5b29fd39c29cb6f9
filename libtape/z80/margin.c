/* The range of tape speeds that load. Speeds are in per cent. */
#include "z80/load.h"

#include <math.h>

#define AS_RECORDED 100
#define SLOWEST_TRIED 40 /* a tape may itself be a third off, and a loader takes up to another third */
#define FASTEST_TRIED 220
#define COARSE_STEP 4

/* Percentage points. The search ends after so long a run of failures. Beyond a failure, a shorter run of
 * speeds that load does not count, since nobody could rely on it. */
#define SHORTEST_RUN 5

typedef enum trial {
    UNTRIED,
    LOADED,
    FAILED
} trial;

typedef struct search {
    tk_job *job;
    tk_edge_list tape;
    double origin;
    tape_error *error;
    tape_result result;
    trial trials[FASTEST_TRIED + 1];
} search;

static bool is_in_range(int32_t speed)
{
    return speed >= SLOWEST_TRIED && speed <= FASTEST_TRIED;
}

static bool agrees(search *state, int32_t speed, bool inverted)
{
    tk_edge_list tape = state->tape;
    tape_load_info info;
    tape.starts_high = tape.starts_high != inverted;
    if (state->result == TAPE_OK) {
        state->result =
            tk_load(state->job, &tape, state->origin, (double)speed / AS_RECORDED, &info, state->error);
    }
    return state->result == TAPE_OK && info.outcome == TAPE_LOAD_AGREES;
}

/* Nobody knows the polarity of the deck that will play the tape. */
static bool loads(search *state, int32_t speed)
{
    if (!is_in_range(speed)) {
        return false;
    }
    if (state->trials[speed] == UNTRIED) {
        const bool loaded = agrees(state, speed, false) &&
                            (!state->job->routines->has_speed_gaps || agrees(state, speed, true));
        state->trials[speed] = loaded ? LOADED : FAILED;
    }
    return state->trials[speed] == LOADED;
}

/* The first speed known to load from `from` on, or TAPE_NONE. */
static int32_t next_loaded(const search *state, int32_t from, int32_t direction)
{
    while (is_in_range(from) && state->trials[from] != LOADED) {
        from += direction;
    }
    return is_in_range(from) ? from : TAPE_NONE;
}

static int32_t outermost(const search *state, int32_t direction)
{
    return next_loaded(state, direction < 0 ? SLOWEST_TRIED : FASTEST_TRIED, -direction);
}

static void walk_outwards(search *state, int32_t from, int32_t direction)
{
    const int32_t step = state->job->routines->has_speed_gaps ? 1 : COARSE_STEP;
    for (int32_t speed = from, last_good = from; direction * (speed - last_good) < SHORTEST_RUN + step;
         speed += direction * step) {
        last_good = loads(state, speed) ? speed : last_good;
    }
}

/* Closes in on the limit in single steps, then drops outlying runs shorter than SHORTEST_RUN. */
static int32_t refine_limit(search *state, int32_t direction)
{
    int32_t limit = outermost(state, direction);
    while (loads(state, limit + direction)) {
        limit += direction;
    }
    for (int32_t speed = limit; is_in_range(speed) && direction * (limit - speed) < SHORTEST_RUN;
         speed -= direction) {
        if (state->trials[speed] == FAILED && next_loaded(state, speed, -direction) != TAPE_NONE) {
            limit = speed = next_loaded(state, speed, -direction);
        }
    }
    return limit;
}

/* Starts from the speed that undoes the tape's own, since a tape that fails may only be too slow or fast. */
tape_result tk_find_margin(tk_job *job, const tk_edge_list *tape, double origin, tape_load_info *info,
                           tape_error *error)
{
    search state = {job, *tape, origin, error, TAPE_OK, {UNTRIED}};
    const double compensating = job->info->speed > 0 ? round(AS_RECORDED / job->info->speed) : AS_RECORDED;
    const int32_t middle = (int32_t)fmin(fmax(compensating, SLOWEST_TRIED), FASTEST_TRIED);
    loads(&state, AS_RECORDED);
    walk_outwards(&state, middle, -1);
    walk_outwards(&state, middle, 1);
    if (outermost(&state, 1) != TAPE_NONE) {
        const int32_t slowest = refine_limit(&state, -1);
        const int32_t fastest = refine_limit(&state, 1);
        /* If every run is too short, the two limits have crossed. */
        info->slowest = slowest <= fastest ? slowest : outermost(&state, -1);
        info->fastest = slowest <= fastest ? fastest : outermost(&state, 1);
        for (int32_t speed = info->slowest; speed < info->fastest; speed++) {
            info->gaps = info->gaps || state.trials[speed] == FAILED;
        }
    }
    return state.result;
}
