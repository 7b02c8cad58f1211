/* Frozen with the header beside it: every later host must load this as it is. It uses what that
 * header has and the one in abi-1-routines lacks. */
#include <math.h>

#include "sumbench.h"

/* `by-view`: to nearest, ties to even, if the wide view is consistent. It has an option that
 * its name hides, and a kernel for any operands that leaves every step to the host. */

static int away(const void *instance, sumbench_inexact value) {
    double fraction = sumbench_real_fraction(value.fraction);
    double below = (double)value.kept * value.gap;
    double size = fabs(value.a + value.b);
    if (size < below || size > below + value.gap || value.kept >> value.precision) return 1;
    return fraction > 0.5 || (fraction == 0.5 && value.kept % 2 == 1);
}

SUMBENCH_DECIDE(decide, away)

static int32_t no_steps(const void *instance, const sumbench_batch *batch, uint32_t *done,
                        sumbench_error *error) {
    *done = 0;
    return 0;
}

static const sumbench_option hidden[] = {
    {sizeof(sumbench_option), SUMBENCH_OPTION_INTEGER, "spare", "", {0, 0}, {0, 0}, {9, 0}, NULL, 1}};

static const sumbench_rounding by_view = {
    sizeof(sumbench_rounding), 1, "by-view", "", hidden, NULL,
    {SUMBENCH_NEAREST, SUMBENCH_WIDE_VIEW, 0, 0}, NULL, NULL, decide, NULL, NULL, no_steps};

/* `smallest-first`: an order, a period, and a format option that may be narrow. */

static void push_next(const void *instance, sumbench_recorder *r, uint64_t index, sumbench_row x) {
    if (index == 0) sumbench_set(r, 0, x);
    else sumbench_accumulate(r, 0, x);
}

static sumbench_row total(const void *instance, sumbench_recorder *r, uint64_t n) {
    return sumbench_get(r, 0);
}

SUMBENCH_BLOCK(next_block, push_next)
SUMBENCH_RESULT(next_result, total)

static uint32_t increasing(const void *instance) { return SUMBENCH_ORDER_INCREASING; }
static uint64_t period(const void *instance) { return 1; }

static const sumbench_option narrow[] = {
    {sizeof(sumbench_option), SUMBENCH_OPTION_ANY_FORMAT, "spare", "", {0, 0}, {0, 0}, {0, 0}, "e2m1"}};

static const sumbench_strategy smallest_first = {
    sizeof(sumbench_strategy), 1, "smallest-first", "", narrow, NULL, SUMBENCH_SHAPE_RECURSIVE,
    NULL, NULL, next_block, next_result, NULL, NULL, NULL, increasing, period};

/* `counter`: pairwise summation, which counts in binary. */

static void push_carrying(const void *instance, sumbench_recorder *r, uint64_t index, sumbench_row x) {
    uint32_t level = 0;
    for (; index >> level & 1; level++) x = sumbench_add(r, sumbench_get(r, level), x);
    sumbench_set(r, level, x);
}

static sumbench_row root(const void *instance, sumbench_recorder *r, uint64_t n) {
    uint32_t level = 0;
    while (!(n >> level & 1)) level++;
    sumbench_row sum = sumbench_get(r, level);
    while (++level < 64)
        if (n >> level & 1) sum = sumbench_add(r, sumbench_get(r, level), sum);
    return sum;
}

SUMBENCH_BLOCK(counter_block, push_carrying)
SUMBENCH_RESULT(counter_result, root)

static uint32_t yes(const void *instance) { return 1; }

static const sumbench_strategy counter = {
    sizeof(sumbench_strategy), 0, "counter", "", NULL, NULL, SUMBENCH_SHAPE_TREE,
    NULL, NULL, counter_block, counter_result, NULL, NULL, NULL, NULL, NULL, yes};

/* `precisions`: takes only x and y of two formats, and answers with their precisions. */

static int32_t takes(const void *instance, const sumbench_format *format,
                     const sumbench_format *operands, uint32_t *yes, sumbench_error *error) {
    *yes = 0;
    return 0;
}

static int32_t takes_mixed(const void *instance, const sumbench_format *format,
                           const sumbench_format *x_operands, const sumbench_format *y_operands,
                           uint32_t *yes, sumbench_error *error) {
    *yes = x_operands->precision > y_operands->precision;
    return 0;
}

static int32_t compute(const void *instance, const sumbench_task *task, sumbench_computed *computed,
                       sumbench_error *error) {
    computed->value = 10 * task->x_operands->precision + task->y_operands->precision;
    return 0;
}

static const sumbench_routine precisions = {
    sizeof(sumbench_routine), 0, "precisions", "", NULL, NULL, NULL, NULL, takes, compute, takes_mixed};

const sumbench_plugin *sumbench_plugin_entry(void) {
    static const sumbench_rounding *const roundings[] = {&by_view};
    static const sumbench_strategy *const strategies[] = {&smallest_first, &counter};
    static const sumbench_routine *const routines[] = {&precisions};
    static const sumbench_plugin plugin = {1, sizeof plugin, "1", 1, 2, roundings, strategies,
                                           1, routines, "bv=by-view"};
    return &plugin;
}
