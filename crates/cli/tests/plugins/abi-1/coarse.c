/* Frozen with the header beside it: every later host must load this as it is. */
#include "sumbench.h"

static const sumbench_option options[] = {{
    .size = sizeof(sumbench_option),
    .kind = SUMBENCH_OPTION_INTEGER,
    .name = "bits",
    .help = "The width of the comparator",
    .initial = {.integer = 4}, .min = {.integer = 1}, .max = {.integer = 16},
}};

/* Without a `create` function, the instance is the array of the options' values. */
static int away(const void *instance, sumbench_inexact value) {
    int64_t bits = ((const sumbench_value *)instance)[0].integer;
    return value.random >> (16 - bits) < value.fraction >> (64 - bits);
}

SUMBENCH_DECIDE(decide, away)

static const sumbench_rounding coarse = {
    .size = sizeof(sumbench_rounding),
    .name = "coarse",
    .summary = "At random, by a narrow comparator",
    .option_count = 1,
    .options = options,
    .promises = {.accuracy = SUMBENCH_FAITHFUL, .random_bits = 16},
    .decide = decide,
};

SUMBENCH_EXPORT_ROUNDING("1.0", coarse)
