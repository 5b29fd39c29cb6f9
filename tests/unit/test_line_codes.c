/* The Viterbi search and the slicer on signals whose edges are known, for the table's codes and for one that
 * is only a row here, with symbols of four intervals. */
#include "core/base.h"
#include "receiver/demodulate/viterbi.h"
#include "receiver/slice/edge_walk.h"
#include "support/suite.h"

#include <string.h>

#define STEPS 2048
#define FIRST_STEP 128
#define MOST_EDGES 256
#define EDGE_METRIC 16.0F /* nats */

#define BIPHASE tk_line_code_of(TK_SYMBOL_CELL)
#define PERIODS tk_line_code_of(TK_SYMBOL_PERIOD)

/* A start bit, four bits and any number of stop bits. Symbol 0 is the stop bit, in four intervals. */
static const tk_arc start_stop_arcs[] = {{0, 0, 0, false}, {0, 1, 1, false}, {1, 2, 0, false},
                                         {1, 2, 1, false}, {2, 3, 0, false}, {2, 3, 1, false},
                                         {3, 4, 0, false}, {3, 4, 1, false}, {4, 5, 0, false},
                                         {4, 5, 1, false}, {5, 0, 0, false}};
static const tk_line_code start_stop = {
    .symbols = {{TK_SYMBOL_PERIOD, .intervals = 4, .bit = true}, {TK_SYMBOL_PERIOD, .intervals = 2}},
    .symbol_count = 2,
    .lengths = {4},
    .jitter = {1},
    .length_count = 1,
    .arcs = start_stop_arcs,
    .arc_count = TK_COUNT_OF(start_stop_arcs),
    .node_count = 6,
    .competitor_reach = 1.1F,
};

/* In steps. The first edge rises. */
typedef struct message {
    const tk_line_code *code;
    const char *symbols; /* as the digits of their indices */
    float edges[MOST_EDGES];
    size_t edge_count;
    size_t ends[MOST_EDGES]; /* the first edge, and the last one of each symbol */
} message;

static message message_of(const tk_line_code *code, const char *symbols, float time_scale)
{
    message made = {code, symbols, .edges = {FIRST_STEP}, .edge_count = 1};
    for (size_t i = 0; symbols[i] != '\0'; i++) {
        const tk_code_symbol *symbol = &code->symbols[symbols[i] - '0'];
        const float interval =
            time_scale * code->lengths[symbol->length] * TK_UNIT_STEPS / (float)symbol->intervals;
        for (size_t k = 0; k < symbol->intervals; k++, made.edge_count++) {
            made.edges[made.edge_count] = made.edges[made.edge_count - 1] + interval;
        }
        made.ends[i + 1] = made.edge_count - 1;
    }
    return made;
}

static message example(int32_t index, float time_scale)
{
    return index == 0   ? message_of(BIPHASE, "0011012222101100010", time_scale)
           : index == 1 ? message_of(PERIODS, "2011010012111100002", time_scale)
                        : message_of(&start_stop, "0010110011010000111110", time_scale);
}

/* Each true edge earns EDGE_METRIC, falling off over two steps to as much of a loss. */
static tk_trellis trellis_of(const message *sent)
{
    tk_trellis trellis = {0};
    ck_assert(tk_trellis_prepare(&trellis, sent->code, STEPS));
    for (size_t rising = 0; rising < 2; rising++) {
        float *metrics = tk_trellis_metrics(&trellis, rising == 1);
        for (size_t step = 0; step < STEPS; step++) {
            metrics[step] = -EDGE_METRIC;
            for (size_t i = 1 - rising; i < sent->edge_count; i += 2) {
                const float off = (float)step - sent->edges[i];
                metrics[step] = tk_max(EDGE_METRIC * (1 - off * off / 4), metrics[step]);
            }
        }
    }
    return trellis;
}

static void search(tk_trellis *trellis, const message *sent, float rate_error)
{
    const tk_signal_model model = tk_signal_model_plain(sent->code, 1);
    ck_assert(tk_viterbi_search(trellis, &model, rate_error, TAPE_NONE));
    ck_assert(tk_viterbi_margins(trellis, &model, rate_error));
}

static void assert_path(const tk_trellis *trellis, const message *sent)
{
    ck_assert_uint_eq(trellis->path_count, strlen(sent->symbols) + 1);
    for (size_t i = 0; i < trellis->path_count; i++) {
        const tk_node *node = &trellis->path[i];
        ck_assert_float_eq_tol((float)node->step, sent->edges[sent->ends[i]], 1);
        ck_assert(node->rising == (sent->ends[i] % 2 == 0));
        ck_assert((node->arc == TK_ARC_JUMP) == (i == 0));
        ck_assert(i == 0 || (int32_t)tk_symbol_index(sent->code, node) == sent->symbols[i - 1] - '0');
    }
}

START_TEST(the_search_finds_symbols_and_timing_at_any_speed_in_reach)
{
    static const float time_scales[] = {1, 0.95F, 1.06F};
    const message sent = example(_i % 3, time_scales[_i / 3]);
    tk_trellis trellis = trellis_of(&sent);
    search(&trellis, &sent, 0.05F);
    assert_path(&trellis, &sent);
    tk_trellis_clear(&trellis);
}

/* The first and the last edge are half as high. */
START_TEST(the_path_metric_is_the_sum_over_the_edges)
{
    const message sent = _i == 0 ? message_of(BIPHASE, "0011010110", 1) : example(2, 1);
    tk_trellis trellis = trellis_of(&sent);
    search(&trellis, &sent, 0);
    ck_assert_float_eq_tol(trellis.score, EDGE_METRIC * (float)(sent.edge_count - 1), 1e-3F);
    tk_trellis_clear(&trellis);
}

/* Between two split cells, flipping a node trades three edges for one in the other direction. */
START_TEST(a_margin_is_the_distance_to_the_competing_path)
{
    const message sent = message_of(BIPHASE, "110100101101", 1);
    const size_t node = 5;
    const float distance = 3.0F + 4.0F * (float)_i;
    tk_trellis trellis = trellis_of(&sent);
    const size_t edge = sent.ends[node];
    tk_trellis_metrics(&trellis, edge % 2 == 1)[(size_t)sent.edges[edge]] = 3 * EDGE_METRIC - distance;
    search(&trellis, &sent, 0);
    assert_path(&trellis, &sent);
    ck_assert_float_eq_tol(trellis.path[node].margin, distance, 1e-3F);
    ck_assert_float_gt(trellis.path[node + 3].margin, EDGE_METRIC);
    tk_trellis_clear(&trellis);
}

START_TEST(the_clock_coasts_through_a_dropout)
{
    const message sent = message_of(BIPHASE, "01101001011101001011", 1);
    tk_trellis trellis = trellis_of(&sent);
    const size_t first = (size_t)sent.edges[sent.ends[8]] + 3;
    const size_t end = (size_t)sent.edges[sent.ends[12]] - 3;
    memset(tk_trellis_metrics(&trellis, false) + first, 0, (end - first) * sizeof(float));
    memset(tk_trellis_metrics(&trellis, true) + first, 0, (end - first) * sizeof(float));
    search(&trellis, &sent, 0);
    ck_assert_uint_eq(trellis.path_count, strlen(sent.symbols) + 1);
    for (size_t i = 0; i < trellis.path_count; i++) {
        ck_assert_int_eq(trellis.path[i].step, (int32_t)sent.edges[sent.ends[i]]);
    }
    ck_assert_float_eq_tol(trellis.path[10].margin, 0, 1e-3F);
    tk_trellis_clear(&trellis);
}

/* Returns the number of symbols that the slicer accepts, forward from the first edge or back from the last.
 */
static size_t slice(message *sent, ptrdiff_t direction, tk_step steps[MOST_EDGES])
{
    const tk_crossings edges = {.positions = {sent->edges, MOST_EDGES}, sent->edge_count, true};
    const tk_grammar grammar = tk_grammar_of(sent->code, direction);
    const ptrdiff_t last = tk_last_edge(&edges);
    return direction > 0
               ? tk_walk_edges(&grammar, &edges, 0, TK_UNIT_STEPS, last, steps).count
               : tk_walk_edges(&grammar, &edges, last, TK_UNIT_STEPS, 0, steps + strlen(sent->symbols) - 1)
                     .count;
}

START_TEST(sliced_symbols_are_classified_as_they_were_sent)
{
    message sent = example(_i / 2, 1.04F);
    tk_step steps[MOST_EDGES];
    const size_t count = slice(&sent, _i % 2 == 0 ? 1 : -1, steps);
    ck_assert_uint_eq(count, strlen(sent.symbols));
    for (size_t i = 0; i < count; i++) {
        ck_assert_float_eq(steps[i].end, sent.edges[sent.ends[i + 1]]);
        ck_assert(steps[i].rising == (sent.ends[i + 1] % 2 == 0));
        ck_assert_int_eq(steps[i].symbol, sent.symbols[i] - '0');
    }
}

START_TEST(the_slicer_stops_where_the_grammar_is_broken)
{
    const struct {
        const tk_line_code *code;
        const char *symbols;
        size_t valid;
    } cases[] = {
        {PERIODS, "211111111111120", 15},    /* a lead-in */
        {PERIODS, "2111111120", 8},          /* a byte of seven ones */
        {PERIODS, "20110100112", 9},         /* a byte of nine bits */
        {BIPHASE, "01012210101", 4},         /* a lead-in of two intervals */
        {&start_stop, "00000011111100", 11}, /* no stop bit */
    };
    message sent = message_of(cases[_i].code, cases[_i].symbols, 1);
    tk_step steps[MOST_EDGES];
    ck_assert_uint_eq(slice(&sent, 1, steps), cases[_i].valid);
}

START_TEST(each_row_keeps_the_rules_of_the_table)
{
    for (const tk_line_code *code = tk_line_codes; code < tk_line_codes + tk_line_code_count; code++) {
        ck_assert(code->node_count <= TK_MAX_NODES && code->lead_node < code->node_count);
        float shorter_interval = 0;
        for (const tk_code_symbol *symbol = code->symbols; symbol <= tk_longest_symbol(code); symbol++) {
            ck_assert_ptr_eq(tk_line_code_of(symbol->kind), code);
            ck_assert(symbol->intervals >= 1 && symbol->intervals <= TK_MAX_INTERVALS);
            ck_assert(symbol->length < code->length_count);
            const float length = code->lengths[symbol->length];
            ck_assert(length >= 2 && length <= 9);
            ck_assert_float_gt(length / (float)symbol->intervals, shorter_interval);
            shorter_interval = length / (float)symbol->intervals;
        }
        for (const tk_arc *arc = code->arcs; arc < code->arcs + code->arc_count; arc++) {
            ck_assert(arc->from < code->node_count && arc->to < code->node_count &&
                      arc->symbol < code->symbol_count);
        }
    }
    ck_assert_ptr_null(tk_line_code_of(TK_SYMBOL_BREAK));
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("line codes");
    TCase *viterbi = test_case(suite, "viterbi");
    tcase_add_loop_test(viterbi, the_search_finds_symbols_and_timing_at_any_speed_in_reach, 0, 9);
    tcase_add_loop_test(viterbi, the_path_metric_is_the_sum_over_the_edges, 0, 2);
    tcase_add_loop_test(viterbi, a_margin_is_the_distance_to_the_competing_path, 0, 3);
    tcase_add_test(viterbi, the_clock_coasts_through_a_dropout);
    TCase *slicer = test_case(suite, "slicer");
    tcase_add_loop_test(slicer, sliced_symbols_are_classified_as_they_were_sent, 0, 6);
    tcase_add_loop_test(slicer, the_slicer_stops_where_the_grammar_is_broken, 0, 5);
    tcase_add_test(test_case(suite, "table"), each_row_keeps_the_rules_of_the_table);
    return suite;
}
