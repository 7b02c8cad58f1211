/* A routine that each of these macros can break in one place. */
#include "sumbench.h"

#ifndef TAKES
#define TAKES sumbench_is_fp32(format) && !operands
#endif
#ifndef END
#define END task->n
#endif
#ifndef AFTER
#define AFTER
#endif

static int32_t takes(const void *instance, const sumbench_format *format,
                     const sumbench_format *operands, uint32_t *yes, sumbench_error *error) {
    *yes = TAKES;
    return 0;
}

static int32_t compute(const void *instance, const sumbench_task *task, sumbench_computed *computed,
                       sumbench_error *error) {
    float sum = 0;
    for (uint64_t i = 0; i < END; i++) sum += task->x32[i];
    AFTER;
    computed->value = sum;
    return 0;
}

static const sumbench_routine routine = {
    .size = sizeof routine, .name = "routine", .takes = takes, .compute = compute};

SUMBENCH_EXPORT_ROUTINE("1", routine)
