/* Frozen with the header beside it: every later host must load this as it is. It uses the parts of
 * the interface that coarse.c does not. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sumbench.h"

/* `turns`: state, options of each kind, create and destroy. */

typedef struct { uint64_t from; uint64_t first; } turns;

static const sumbench_option turns_options[] = {
    {sizeof(sumbench_option), SUMBENCH_OPTION_REAL, "from", "", {0, 0.25}, {0, 0}, {0, 0.5}, NULL},
    {sizeof(sumbench_option), SUMBENCH_OPTION_CHOICE, "first", "", {0, 0}, {0, 0}, {0, 0}, "in|out"},
};

static int32_t turns_create(const void *context, const sumbench_value *values,
                            const void **instance, sumbench_promises *promises,
                            sumbench_error *error) {
    turns *made = malloc(sizeof *made);
    if (!made) return strcpy(error->message, "no memory"), 1;
    *made = (turns){(uint64_t)(values[0].real * 0x1p64), (uint64_t)values[1].integer};
    promises->state_words = *(const uint32_t *)context;
    *instance = made;
    return 0;
}

static void release(const void *instance) { free((void *)instance); }

static int turns_away(const void *instance, sumbench_inexact value) {
    const turns *self = instance;
    return value.fraction >= self->from && (value.state[1]++ + self->first) % 2;
}

SUMBENCH_DECIDE(turns_decide, turns_away)

static const uint32_t two_words = 2;
static const sumbench_rounding turns_table = {
    sizeof(sumbench_rounding), 2, "turns", "In and out by turns", turns_options, &two_words,
    {SUMBENCH_FAITHFUL, 0, 0, 0}, turns_create, release, turns_decide, NULL};

/* `chop`: a kernel that leaves all but plain additions to the host. */

static int never(const void *instance, sumbench_inexact value) {
    return (void)instance, (void)value, 0;
}

SUMBENCH_DECIDE(chop_decide, never)

static int32_t chop_run(const void *instance, const sumbench_batch *batch, uint32_t *done,
                        sumbench_error *error) {
    const sumbench_format *format = batch->format;
    (void)instance, (void)error;
    for (*done = 0; *done < batch->step_count && format->subnormals; ++*done) {
        sumbench_step step = batch->steps[*done];
        if (step.op != SUMBENCH_OP_ADD) return 0;
        for (size_t lane = 0; lane < batch->lanes; lane++) {
            double a = batch->rows[step.a * batch->lanes + lane];
            double b = batch->rows[step.b * batch->lanes + lane], sum = a + b;
            uint64_t bits;
            if (sum - a != b || sum - b != a || !(fabs(sum) <= format->largest)) return 0;
            memcpy(&bits, &sum, sizeof bits);
            bits &= UINT64_MAX << (53 - format->precision);
            memcpy(&batch->rows[(batch->first_row + *done) * batch->lanes + lane], &bits, sizeof bits);
        }
    }
    return 0;
}

static const sumbench_rounding chop_table = {
    sizeof(sumbench_rounding), 0, "chop", "Toward zero", NULL, NULL,
    {SUMBENCH_FAITHFUL, SUMBENCH_STOPS_POSITIVE | SUMBENCH_STOPS_NEGATIVE, 0, 0},
    NULL, NULL, chop_decide, chop_run};

/* `wide`: a strategy with a format option and a bound of its own. */

static const sumbench_option wide_options[] = {
    {sizeof(sumbench_option), SUMBENCH_OPTION_FORMAT, "in", "", {0, 0}, {0, 0}, {0, 0}, "fp32"},
};

static void emit(sumbench_tape *tape, sumbench_step step) {
    if (tape->count < tape->capacity) tape->steps[tape->count] = step;
    tape->count++;
}

static int32_t wide_block(const void *instance, uint64_t first, uint32_t inputs,
                          sumbench_tape *tape, sumbench_error *error) {
    uint8_t format = (uint8_t)((const sumbench_value *)instance)[0].integer;
    (void)first, (void)error;
    tape->count = 0;
    emit(tape, (sumbench_step){SUMBENCH_OP_LOAD, 0, 0, 0, 0, 0, 5});
    for (uint32_t i = 0; i < inputs; i++)
        emit(tape, (sumbench_step){SUMBENCH_OP_ADD, format, SUMBENCH_ACCUMULATES, i, inputs + i, i, 0});
    emit(tape, (sumbench_step){SUMBENCH_OP_STORE, 0, 0, 0, 2 * inputs, 2 * inputs, 5});
    return 0;
}

static int32_t wide_result(const void *instance, uint64_t n, sumbench_tape *tape,
                           sumbench_error *error) {
    (void)instance, (void)n, (void)error;
    tape->count = 0;
    emit(tape, (sumbench_step){SUMBENCH_OP_LOAD, 0, 0, 0, 0, 0, 5});
    emit(tape, (sumbench_step){SUMBENCH_OP_ROUND, 0, 0, 0, 0, 0, 0});
    emit(tape, (sumbench_step){SUMBENCH_OP_OUTPUT, 0, 0, 0, 1, 1, 0});
    return 0;
}

static int32_t wide_bound(const void *instance, const sumbench_facts *facts, double *bound,
                          sumbench_error *error) {
    double nv = (double)facts->n * facts->v;
    (void)instance, (void)error;
    if (nv < 1) *bound = nv / (1 - nv) * facts->magnitude;
    return 0;
}

static const sumbench_strategy wide_table = {
    sizeof(sumbench_strategy), 1, "wide", "One wide total", wide_options, NULL,
    SUMBENCH_SHAPE_OTHER, NULL, NULL, wide_block, wide_result, wide_bound};

const sumbench_plugin *sumbench_plugin_entry(void) {
    static const sumbench_rounding *const roundings[] = {&turns_table, &chop_table};
    static const sumbench_strategy *const strategies[] = {&wide_table};
    static const sumbench_plugin plugin = {1, sizeof plugin, "2.5", 2, 1, roundings, strategies};
    return &plugin;
}
