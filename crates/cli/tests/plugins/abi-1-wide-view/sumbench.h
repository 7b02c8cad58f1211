/* The plugin interface of sumbench, version 1.
 *
 * A plugin is a shared library that exports sumbench_plugin_entry. It offers rounding schemes,
 * strategies or routines; `sumbench new-plugin KIND NAME --c` writes an example of each.
 *
 * Ownership   Tables and strings from the plugin stay valid and unchanged for the life of the
 *             process: libraries are never unloaded. Whatever the host passes to a call is valid
 *             only during that call. The side that allocates frees.
 * Threads     Any function may be called from several threads at once, with one instance.
 * Errors      A function returns 0, or writes a message to `error` and returns anything else.
 *             Nothing may unwind across the boundary.
 * Growth      A structure that starts with `size` may gain fields at its end. The writer sets
 *             `size` to its own sizeof, and the reader takes what lies beyond it as zero. The
 *             other structures never change.
 * Strings     UTF-8, ended by a zero byte. Names use a-z, 0-9, '-', '_' and '.'.
 */
#ifndef SUMBENCH_H
#define SUMBENCH_H

#include <stddef.h>
#include <stdint.h>

#define SUMBENCH_ABI_VERSION 1

typedef struct sumbench_error {
    char message[512];
} sumbench_error;

/* Options */

#define SUMBENCH_OPTION_INTEGER 0
#define SUMBENCH_OPTION_REAL 1
#define SUMBENCH_OPTION_CHOICE 2
#define SUMBENCH_OPTION_FORMAT 3     /* for strategies only; it holds the working format */
#define SUMBENCH_OPTION_ANY_FORMAT 4 /* likewise, but it may be narrower than the working format */

typedef struct sumbench_value {
    int64_t integer; /* an integer, the index of a choice, or a format's number for steps */
    double real;
} sumbench_value;

typedef struct sumbench_option {
    uint32_t size;
    uint32_t kind;
    const char *name;
    const char *help;
    sumbench_value initial, min, max; /* the default and the range of a number */
    const char *text; /* the choices as "a|b|c", the default first; or the default format */
    /* Not 0: the canonical name leaves the option out while it has its default. An option that is
     * added to a plugin in use needs this, so that stored series keep their names. */
    uint32_t hides_default;
} sumbench_option;

/* Rounding schemes */

#define SUMBENCH_FAITHFUL 0    /* one of the two neighbours */
#define SUMBENCH_NEAREST 1     /* a nearest one */
#define SUMBENCH_MOVES_EXACT 2 /* also asked about representable numbers, with fraction 0 */

#define SUMBENCH_UNBIASED 1       /* each error has mean zero, whatever came before */
#define SUMBENCH_STOPS_POSITIVE 2 /* a result above the largest value stops there */
#define SUMBENCH_STOPS_NEGATIVE 4 /* likewise below the smallest */
#define SUMBENCH_CANCELS_TO_NEGATIVE_ZERO 8
#define SUMBENCH_WIDE_VIEW 16 /* the scheme reads `kept`, `gap`, `precision`, `a` or `b` */

typedef struct sumbench_promises {
    uint32_t accuracy;    /* one of the first three constants above */
    uint32_t flags;       /* any of the other constants, joined by | */
    uint32_t random_bits; /* for each rounding, at most 32 */
    uint32_t state_words; /* for each trial, at most 64 */
} sumbench_promises;

#define SUMBENCH_HALF UINT64_C(0x8000000000000000)

/* A number between two neighbours in a format. SUMBENCH_DECIDE builds this structure inside the
 * plugin, so it never crosses the boundary. */
typedef struct sumbench_inexact {
    int negative;
    int odd;           /* the neighbour nearer to zero has an odd significand */
    uint64_t fraction; /* past that neighbour, in 2^-64 of the gap; the lowest bit is sticky */
    uint32_t random;   /* fresh, and uniform below 2^random_bits */
    uint64_t *state;   /* this trial's words of state, all zero when the trial starts */
    /* The rest is zero without SUMBENCH_WIDE_VIEW. */
    uint64_t kept;      /* the significand of the neighbour nearer to zero, as an integer */
    double gap;         /* the distance between the two neighbours */
    uint32_t precision; /* the format's, in bits */
    double a, b;        /* the operands, b negated in a subtraction; or a lone number and 0 */
} sumbench_inexact;

/* The fraction as a number from 0 to 1. It is rounded to odd, so it is 0.5 only at an exact tie. */
static inline double sumbench_real_fraction(uint64_t fraction) {
    uint64_t surplus = fraction >> 53; /* becomes a mask of the bits that a double cannot hold */
    for (int shift = 1; shift < 16; shift *= 2) surplus |= surplus >> shift;
    uint64_t sticky = fraction & surplus ? surplus + 1 : 0;
    return (double)((fraction & ~surplus) | sticky) / 18446744073709551616.0;
}

#define SUMBENCH_CHOICE_ODD 1
#define SUMBENCH_CHOICE_NEGATIVE 2

/* A row of numbers for a scheme to decide. Each array has `count` elements, and `state` has
 * `state_words` for each. A scheme without state may also be asked about numbers whose answer is
 * then ignored. */
typedef struct sumbench_choices {
    uint32_t size;
    uint32_t count;
    uint32_t state_words;
    const uint64_t *fraction;
    const uint64_t *flags;
    const uint32_t *random;
    uint64_t *state;
    uint64_t *away; /* out: not zero to take the neighbour further from zero */
    /* The rest is zero without SUMBENCH_WIDE_VIEW. */
    const uint64_t *kept;
    const double *gap, *a, *b;
    uint32_t precision;
} sumbench_choices;

/* Aligns a function, so that its speed does not depend on where the linker puts it. */
#if defined(__GNUC__)
#define SUMBENCH_ALIGNED __attribute__((aligned(64), noinline))
#else
#define SUMBENCH_ALIGNED
#endif

/* Copies the row. An older host's structure ends before the wide view. */
static inline sumbench_choices sumbench_read_choices_(const sumbench_choices *row) {
    sumbench_choices narrow = {row->size,  row->count,  row->state_words, row->fraction,
                               row->flags, row->random, row->state,       row->away,
                               NULL,       NULL,        NULL,             NULL,          0};
    return row->size < sizeof *row ? narrow : *row;
}

static inline sumbench_inexact sumbench_inexact_(const sumbench_choices *row, size_t i) {
    const int is_wide = row->kept != NULL;
    sumbench_inexact value = {(row->flags[i] & SUMBENCH_CHOICE_NEGATIVE) != 0,
                              (row->flags[i] & SUMBENCH_CHOICE_ODD) != 0,
                              row->fraction[i],
                              row->random[i],
                              row->state + i * row->state_words,
                              is_wide ? row->kept[i] : 0,
                              is_wide ? row->gap[i] : 0,
                              row->precision,
                              is_wide ? row->a[i] : 0,
                              is_wide ? row->b[i] : 0};
    return value;
}

/* Defines the `decide` function NAME around int AWAY(const void *instance, sumbench_inexact). */
#define SUMBENCH_DECIDE(NAME, AWAY)                                                              \
    SUMBENCH_ALIGNED                                                                             \
    static int32_t NAME(const void *instance, const sumbench_choices *choices,                   \
                        sumbench_error *error) {                                                 \
        const sumbench_choices row = sumbench_read_choices_(choices);                            \
        (void)error;                                                                             \
        for (size_t i = 0; i < row.count; i++)                                                   \
            row.away[i] = (uint64_t)AWAY(instance, sumbench_inexact_(&row, i));                  \
        return 0;                                                                                \
    }

struct sumbench_batch;

typedef struct sumbench_rounding {
    uint32_t size;
    uint32_t option_count;
    const char *name;
    const char *summary;
    const sumbench_option *options;
    const void *context; /* passed to `create` */
    sumbench_promises promises;
    /* Optional. Makes an instance from the options' values, which are in range and in declared
     * order, and may amend `promises`. Without it, the instance is that array of values. */
    int32_t (*create)(const void *context, const sumbench_value *values, const void **instance,
                      sumbench_promises *promises, sumbench_error *error);
    /* Optional. Frees the instance that `create` made, after its last use. */
    void (*destroy)(const void *instance);
    /* Required. */
    int32_t (*decide)(const void *instance, const sumbench_choices *choices,
                      sumbench_error *error);
    /* Optional: a kernel, giving the same results as `decide` would. It performs the first
     * `*done` steps of the batch, and may stop at any step. The host performs that one by `decide`,
     * and calls again. */
    int32_t (*run)(const void *instance, const struct sumbench_batch *batch, uint32_t *done,
                   sumbench_error *error);
    /* Optional: promises that, whatever came before, the mean error of one rounding is at most this
     * many gaps in magnitude, from 0 to 1. A negative number promises nothing. */
    double (*bias)(const void *instance);
    /* Optional: like `run`, for batches whose additions may take any doubles, and not only values of
     * the format. Without it, the host performs those batches by `decide`. */
    int32_t (*run_any_operands)(const void *instance, const struct sumbench_batch *batch,
                                uint32_t *done, sumbench_error *error);
} sumbench_rounding;

/* The entry */

struct sumbench_strategy;
struct sumbench_routine;

typedef struct sumbench_plugin {
    uint32_t abi_version; /* this field and the next stay as they are in every version */
    uint32_t size;
    const char *version; /* the plugin's own version, for the records */
    uint32_t rounding_count;
    uint32_t strategy_count;
    const sumbench_rounding *const *roundings;
    const struct sumbench_strategy *const *strategies;
    uint32_t routine_count;
    const struct sumbench_routine *const *routines;
    /* Optional: other names for what it offers, as "sr=stochastic rne=nearest-even". The host
     * suggests the right name to a user who writes one of them. */
    const char *abbreviations;
} sumbench_plugin;

#ifdef __cplusplus
extern "C"
#endif
#if defined(_WIN32)
    __declspec(dllexport)
#elif defined(__GNUC__)
    __attribute__((visibility("default")))
#endif
    const sumbench_plugin *sumbench_plugin_entry(void);

/* Each of these macros defines the entry of a plugin that offers a single table. */
#define SUMBENCH_EXPORT_ROUNDING(VERSION, ROUNDING)                                              \
    SUMBENCH_EXPORT_(sumbench_rounding, ROUNDING, VERSION, 1, 0, sumbench_list, NULL, 0, NULL)
#define SUMBENCH_EXPORT_STRATEGY(VERSION, STRATEGY)                                              \
    SUMBENCH_EXPORT_(sumbench_strategy, STRATEGY, VERSION, 0, 1, NULL, sumbench_list, 0, NULL)
#define SUMBENCH_EXPORT_ROUTINE(VERSION, ROUTINE)                                                \
    SUMBENCH_EXPORT_(sumbench_routine, ROUTINE, VERSION, 0, 0, NULL, NULL, 1, sumbench_list)

#define SUMBENCH_EXPORT_(TYPE, TABLE, ...)                                                       \
    const sumbench_plugin *sumbench_plugin_entry(void) {                                         \
        static const TYPE *const sumbench_list[] = {&TABLE};                                     \
        static const sumbench_plugin plugin = {SUMBENCH_ABI_VERSION, sizeof(sumbench_plugin),    \
                                               __VA_ARGS__, NULL};                               \
        return &plugin;                                                                          \
    }

/* Steps: what strategies write and kernels perform
 *
 * A row has one double for each trial. The first rows are a block's inputs, and each step's value
 * is the next row after them. `a` and `b` are earlier rows, even where they are ignored. */

#define SUMBENCH_OP_ADD 0            /* a + b, rounded to `format`, which holds both */
#define SUMBENCH_OP_SUB 1            /* a - b, likewise */
#define SUMBENCH_OP_ROUND 2          /* a, rounded to `format` */
#define SUMBENCH_OP_LOAD 3           /* register c, +0 at first; a and b may be anything */
#define SUMBENCH_OP_STORE 4          /* puts a in register c; has no value */
#define SUMBENCH_OP_OUTPUT 5         /* a is the sum; the last step of a result */
#define SUMBENCH_OP_LARGER 6         /* |a| >= |b| ? a : b */
#define SUMBENCH_OP_SMALLER 7        /* |a| >= |b| ? b : a */
#define SUMBENCH_OP_FINITE_OR_ZERO 8 /* a if it is finite, else +0 */
#define SUMBENCH_OP_IF_ZERO 9        /* row c is zero ? a : b */
#define SUMBENCH_OP_IF_FINITE 10     /* row c is finite ? a : b */

#define SUMBENCH_REGISTERS 128
#define SUMBENCH_ACCUMULATES 1 /* a is a running total: watch it for stagnation */

typedef struct sumbench_step {
    uint8_t op;
    uint8_t format; /* 0 is the working format */
    uint16_t flags;
    uint32_t input; /* the block's input for which this step was written; 0 in a result */
    uint32_t a, b, c;
} sumbench_step;

/* Kernels */

#define SUMBENCH_OVERFLOW_INF 0
#define SUMBENCH_OVERFLOW_NAN 1
#define SUMBENCH_OVERFLOW_SATURATE 2

typedef struct sumbench_format {
    uint32_t size;
    uint32_t precision;
    int32_t emin, emax;
    uint32_t overflow;
    uint32_t subnormals;
    double largest;
} sumbench_format;

#define SUMBENCH_EVENT_OVERFLOW 1   /* a finite result became infinite or NaN */
#define SUMBENCH_EVENT_SATURATION 2 /* a result past the largest value stopped there */
#define SUMBENCH_EVENT_UNDERFLOW 4  /* a result below the normal range was rounded */

typedef struct sumbench_events {
    uint64_t flags;
    uint64_t overflowed_at; /* 0, or first_position + input of the first overflow or saturation */
} sumbench_events;

/* Consecutive steps other than LOAD, STORE and OUTPUT, all of whose roundings are to one format.
 * A kernel is only sent operations that its ABI version defines. */
typedef struct sumbench_batch {
    uint32_t size;
    uint32_t lanes;      /* the length of a row, at most 64 */
    uint32_t simd;       /* the widest instructions allowed: 0 the baseline, 1 AVX2, 2 AVX-512 */
    uint32_t step_count;
    const sumbench_step *steps;
    const sumbench_format *format;
    double *rows;        /* step i writes row first_row + i */
    uint64_t first_row;
    uint64_t first_position;
    uint64_t random_count;   /* 0 if the scheme takes no random bits */
    const uint32_t *random;  /* a row for each ADD, SUB and ROUND: use the top random_bits */
    uint64_t *state;         /* state_words for each lane */
    sumbench_events *events; /* one for each lane */
    /* Only under SUMBENCH_WIDE_VIEW, and then often NULL: the `a` and `b` to decide by, in place of
     * the steps' own operands. Each has a row for each ADD, SUB and ROUND. */
    const double *shown_a, *shown_b;
} sumbench_batch;

/* Strategies */

#define SUMBENCH_SHAPE_OTHER 0
#define SUMBENCH_SHAPE_TREE 1      /* only ADD and ROUND, using each value once */
#define SUMBENCH_SHAPE_RECURSIVE 2 /* the tree that adds one input after another */

#define SUMBENCH_ORDER_AS_GIVEN 0
#define SUMBENCH_ORDER_INCREASING 1 /* a stable sort by magnitude */
#define SUMBENCH_ORDER_DECREASING 2

/* One trial, with s_k the exact sum of the first k inputs. The host may scale `sum`, the
 * magnitudes and the norms by one power of two, and scale the bound back. */
typedef struct sumbench_facts {
    uint32_t size;
    uint64_t n;
    double u, v;              /* v is u under a nearest scheme, otherwise 2u */
    double sum;               /* s_n */
    double magnitude;         /* the sum of all |x_k| */
    double tail_magnitude;    /* the sum of |x_k| over 2..n */
    double partial_magnitude; /* the sum of |s_k| over 2..n-1 */
    double delta;             /* the probability with which a probabilistic bound may fail */
    double tail_norm;         /* the 2-norm of x_k over 2..n */
    double partial_norm;      /* the 2-norm of s_k over 2..n */
} sumbench_facts;

typedef struct sumbench_tape {
    sumbench_step *steps;
    uint32_t capacity;
    uint32_t count; /* out: the steps needed. Above the capacity, the host calls again with more. */
} sumbench_tape;

typedef struct sumbench_strategy {
    uint32_t size;
    uint32_t option_count;
    const char *name;
    const char *summary;
    const sumbench_option *options;
    const void *context;
    uint32_t shape;
    /* `create` and `destroy` are optional, and work as a scheme's do. */
    int32_t (*create)(const void *context, const sumbench_value *values, const void **instance,
                      uint32_t *shape, sumbench_error *error);
    void (*destroy)(const void *instance);
    /* Required, unless there is `block_of_n`. Writes the steps that take `inputs` inputs from index
     * `first` on. The roundings and their order must not depend on where blocks begin. */
    int32_t (*block)(const void *instance, uint64_t first, uint32_t inputs, sumbench_tape *tape,
                     sumbench_error *error);
    /* Required. Writes the steps that give the sum of the first n >= 1 inputs. */
    int32_t (*result)(const void *instance, uint64_t n, sumbench_tape *tape,
                      sumbench_error *error);
    /* Optional, for SHAPE_OTHER: a bound on the error under any faithful scheme. Leave `*bound`
     * negative if there is no bound. */
    int32_t (*worst_case)(const void *instance, const sumbench_facts *facts, double *bound,
                          sumbench_error *error);
    /* Optional, for SHAPE_OTHER: a bound that holds under any unbiased scheme, except with
     * probability `delta`. It is not called for other schemes. */
    int32_t (*probabilistic)(const void *instance, const sumbench_facts *facts, double *bound,
                             sumbench_error *error);
    /* In place of `block`, for an order that depends on the n inputs of the whole sum. Such a
     * strategy takes a pass for each size, and `result` is called for that n alone. */
    int32_t (*block_of_n)(const void *instance, uint64_t n, uint64_t first, uint32_t inputs,
                          sumbench_tape *tape, sumbench_error *error);
    /* Optional: gives a SUMBENCH_ORDER, to have the host sort the inputs first. The host then holds
     * each trial in memory, and takes a pass for each size. */
    uint32_t (*order)(const void *instance);
    /* Optional: gives a p such that, from the index p on, the same operations are written every p
     * inputs; or 0. The host then reuses one block's steps for the next. */
    uint64_t (*period)(const void *instance);
    /* Optional: gives 1 if an input's operations depend on its index only through the index's
     * trailing ones. The host then reuses the steps of all but the last input of a block. */
    uint32_t (*counts_in_binary)(const void *instance);
} sumbench_strategy;

/* Helpers for strategies: write one input's operations, and let these write the steps. */

typedef uint32_t sumbench_row; /* a number in every trial at once */

typedef struct sumbench_recorder {
    uint64_t n; /* the inputs of the whole sum; 0 under SUMBENCH_BLOCK */
    /* The other fields are private to the functions below. */
    sumbench_tape *tape;
    uint32_t inputs, input;
    sumbench_row rows[SUMBENCH_REGISTERS];
    uint8_t is_known[SUMBENCH_REGISTERS], is_changed[SUMBENCH_REGISTERS];
} sumbench_recorder;

/* Writes a step of any operation but LOAD, STORE and OUTPUT. `format` is 0, or the value of a
 * format option. */
static inline sumbench_row sumbench_emit(sumbench_recorder *r, uint8_t op, uint8_t format,
                                         sumbench_row a, sumbench_row b, uint32_t c) {
    sumbench_step step = {op, format, 0, r->input, a, b, c};
    if (r->tape->count < r->tape->capacity) r->tape->steps[r->tape->count] = step;
    return r->inputs + r->tape->count++;
}

static inline sumbench_row sumbench_add(sumbench_recorder *r, sumbench_row a, sumbench_row b) {
    return sumbench_emit(r, SUMBENCH_OP_ADD, 0, a, b, 0);
}

static inline sumbench_row sumbench_sub(sumbench_recorder *r, sumbench_row a, sumbench_row b) {
    return sumbench_emit(r, SUMBENCH_OP_SUB, 0, a, b, 0);
}

/* Reads a register. An invalid number is written as a step, so that the host reports it. */
static inline sumbench_row sumbench_get(sumbench_recorder *r, uint32_t reg) {
    if (reg >= SUMBENCH_REGISTERS) return sumbench_emit(r, SUMBENCH_OP_LOAD, 0, 0, 0, reg);
    if (!r->is_known[reg]) r->rows[reg] = sumbench_emit(r, SUMBENCH_OP_LOAD, 0, 0, 0, reg);
    r->is_known[reg] = 1;
    return r->rows[reg];
}

static inline void sumbench_set(sumbench_recorder *r, uint32_t reg, sumbench_row value) {
    if (reg >= SUMBENCH_REGISTERS) {
        sumbench_emit(r, SUMBENCH_OP_STORE, 0, value, value, reg);
        return;
    }
    r->rows[reg] = value;
    r->is_known[reg] = r->is_changed[reg] = 1;
}

/* Adds to the running total in a register, and gives the new total. */
static inline sumbench_row sumbench_accumulate(sumbench_recorder *r, uint32_t reg, sumbench_row x) {
    sumbench_row total = sumbench_add(r, sumbench_get(r, reg), x);
    if (r->tape->count <= r->tape->capacity)
        r->tape->steps[r->tape->count - 1].flags = SUMBENCH_ACCUMULATES;
    sumbench_set(r, reg, total);
    return total;
}

typedef void sumbench_push(const void *instance, sumbench_recorder *r, uint64_t index,
                           sumbench_row x);

static inline int32_t sumbench_record_(const void *instance, uint64_t n, uint64_t first,
                                       uint32_t inputs, sumbench_tape *tape, sumbench_push *push) {
    sumbench_recorder r = {n, tape, inputs, 0, {0}, {0}, {0}};
    tape->count = 0;
    for (uint32_t i = 0; i < inputs; i++) {
        r.input = i;
        push(instance, &r, first + i, i);
    }
    for (uint32_t reg = 0; reg < SUMBENCH_REGISTERS; reg++)
        if (r.is_changed[reg]) sumbench_emit(&r, SUMBENCH_OP_STORE, 0, r.rows[reg], r.rows[reg], reg);
    return 0;
}

/* These define the `block` or `block_of_n` function NAME around PUSH, a sumbench_push that takes
 * the input x, which has `index` inputs before it. */
#define SUMBENCH_BLOCK(NAME, PUSH)                                                               \
    static int32_t NAME(const void *instance, uint64_t first, uint32_t inputs,                   \
                        sumbench_tape *tape, sumbench_error *error) {                            \
        return (void)error, sumbench_record_(instance, 0, first, inputs, tape, PUSH);            \
    }
#define SUMBENCH_BLOCK_OF_N(NAME, PUSH)                                                          \
    static int32_t NAME(const void *instance, uint64_t n, uint64_t first, uint32_t inputs,       \
                        sumbench_tape *tape, sumbench_error *error) {                            \
        return (void)error, sumbench_record_(instance, n, first, inputs, tape, PUSH);            \
    }

/* Defines the `result` function NAME around
 * sumbench_row SUM(const void *instance, sumbench_recorder *r, uint64_t n). */
#define SUMBENCH_RESULT(NAME, SUM)                                                               \
    static int32_t NAME(const void *instance, uint64_t n, sumbench_tape *tape,                   \
                        sumbench_error *error) {                                                 \
        sumbench_recorder sumbench_r = {n, tape, 0, 0, {0}, {0}, {0}};                           \
        tape->count = 0;                                                                         \
        sumbench_row sumbench_sum = SUM(instance, &sumbench_r, n);                               \
        sumbench_emit(&sumbench_r, SUMBENCH_OP_OUTPUT, 0, sumbench_sum, sumbench_sum, 0);        \
        return (void)error, 0;                                                                   \
    }

/* Routines: real code that sees whole arrays */

/* One call. The arrays have n elements, and n may be 0. They are floats if fp32 holds every value
 * of their format, and otherwise doubles; the pointers that are not in use are NULL. */
typedef struct sumbench_task {
    uint32_t size;
    uint32_t has_initial;
    const sumbench_format *format;   /* of the result, a sum's inputs and `initial` */
    const sumbench_format *operands; /* of a dot product's x and y; NULL for a sum, which has no y */
    uint64_t n;
    const float *x32, *y32;
    const double *x64, *y64;
    double initial; /* a dot product's first input; 0 without `has_initial` */
    /* The formats of x and of y if they differ, and otherwise NULL. `operands` holds the values of
     * both. Read these only if `size` covers them. */
    const sumbench_format *x_operands, *y_operands;
} sumbench_task;

typedef struct sumbench_computed {
    uint32_t size; /* set by the host */
    double value;
    double bound; /* on the magnitude of the error. Leaving it negative says that there is none. */
} sumbench_computed;

typedef struct sumbench_routine {
    uint32_t size;
    uint32_t option_count;
    const char *name;
    const char *summary;
    const sumbench_option *options;
    const void *context;
    /* `create` and `destroy` are optional, and work as a scheme's do. */
    int32_t (*create)(const void *context, const sumbench_value *values, const void **instance,
                      sumbench_error *error);
    void (*destroy)(const void *instance);
    /* Required. Sets `*yes` if the routine can work in `format` on these `operands`, which are NULL
     * for a sum. If not, it still returns 0, and may describe the formats that it takes in
     * `error`. */
    int32_t (*takes)(const void *instance, const sumbench_format *format,
                     const sumbench_format *operands, uint32_t *yes, sumbench_error *error);
    /* Required. It is called only with formats that `takes` accepted. */
    int32_t (*compute)(const void *instance, const sumbench_task *task, sumbench_computed *computed,
                       sumbench_error *error);
    /* Optional. As `takes`, for x and y of two different formats. Without it, `takes` is asked
     * about a format that holds the values of both. */
    int32_t (*takes_mixed)(const void *instance, const sumbench_format *format,
                           const sumbench_format *x_operands, const sumbench_format *y_operands,
                           uint32_t *yes, sumbench_error *error);
} sumbench_routine;

/* Whether a format is that of `float`, or of `double`. NULL is neither. */
static inline int sumbench_is_fp32(const sumbench_format *f) {
    return f && f->precision == 24 && f->emin == -126 && f->emax == 127 && f->subnormals &&
           f->overflow == SUMBENCH_OVERFLOW_INF;
}

static inline int sumbench_is_fp64(const sumbench_format *f) {
    return f && f->precision == 53 && f->emin == -1022 && f->emax == 1023 && f->subnormals &&
           f->overflow == SUMBENCH_OVERFLOW_INF;
}

#endif
