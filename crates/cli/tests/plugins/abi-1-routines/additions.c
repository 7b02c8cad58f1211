/* Frozen with the header beside it: every later host must load this as it is. It uses what that
 * header has and the first one lacks. */
#include <math.h>
#include <stdlib.h>

#include "sumbench.h"

/* `three-bits`: a promised bias. */

static int away(const void *instance, sumbench_inexact value) {
    return value.random < value.fraction >> 61;
}

SUMBENCH_DECIDE(decide, away)

static double bias(const void *instance) { return 0.125; }

static const sumbench_rounding three_bits = {
    sizeof(sumbench_rounding), 0, "three-bits", "", NULL, NULL, {SUMBENCH_FAITHFUL, 0, 3, 0},
    NULL, NULL, decide, NULL, bias};

/* `halves`: a strategy that knows n, with a probabilistic bound that reads each new fact. */

static void push(const void *instance, sumbench_recorder *r, uint64_t index, sumbench_row x) {
    sumbench_accumulate(r, index >= r->n / 2, x);
}

static sumbench_row sum(const void *instance, sumbench_recorder *r, uint64_t n) {
    sumbench_row first = sumbench_get(r, 0);
    return sumbench_add(r, first, sumbench_get(r, 1));
}

SUMBENCH_BLOCK_OF_N(block, push)
SUMBENCH_RESULT(result, sum)

static int32_t probabilistic(const void *instance, const sumbench_facts *facts, double *bound,
                             sumbench_error *error) {
    double nv = (double)facts->n * facts->v;
    if (nv < 1 && facts->delta > 0 && facts->tail_norm > 0 && facts->partial_norm > 0)
        *bound = nv / (1 - nv) * facts->magnitude;
    return 0;
}

static const sumbench_strategy halves = {
    sizeof(sumbench_strategy), 0, "halves", "", NULL, NULL, SUMBENCH_SHAPE_OTHER,
    NULL, NULL, NULL, result, NULL, probabilistic, block};

/* `in-double`: a routine for every format, with an instance and a bound. */

static int32_t create(const void *context, const sumbench_value *values, const void **instance,
                      sumbench_error *error) {
    double *unit = malloc(sizeof *unit);
    if (!unit) return 1;
    *unit = *(const double *)context;
    *instance = unit;
    return 0;
}

static void destroy(const void *instance) { free((void *)instance); }

static int32_t takes(const void *instance, const sumbench_format *format,
                     const sumbench_format *operands, uint32_t *yes, sumbench_error *error) {
    *yes = !operands || operands->precision <= format->precision;
    return 0;
}

static int32_t compute(const void *instance, const sumbench_task *task, sumbench_computed *computed,
                       sumbench_error *error) {
    double total = task->has_initial ? task->initial : 0, magnitude = fabs(total);
    for (uint64_t i = 0; i < task->n; i++) {
        double term = task->x32 ? task->x32[i] : task->x64[i];
        if (task->operands) term *= task->y32 ? task->y32[i] : task->y64[i];
        total += term;
        magnitude += fabs(term);
    }
    computed->value = total;
    computed->bound = (double)(task->n + 1) * *(const double *)instance * magnitude;
    return 0;
}

static const double unit = 0x1p-52;
static const sumbench_routine in_double = {
    sizeof(sumbench_routine), 0, "in-double", "", NULL, &unit, create, destroy, takes, compute};

const sumbench_plugin *sumbench_plugin_entry(void) {
    static const sumbench_rounding *const roundings[] = {&three_bits};
    static const sumbench_strategy *const strategies[] = {&halves};
    static const sumbench_routine *const routines[] = {&in_double};
    static const sumbench_plugin plugin = {1, sizeof plugin, "1", 1, 1, roundings, strategies,
                                           1, routines};
    return &plugin;
}
