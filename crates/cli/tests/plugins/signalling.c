/* A scheme whose every decision depends on its state and its random bits, so that a checkpoint
 * which lost either would change the results. It needs one thread, and obeys the environment:
 *   SIGNAL, AT  raise this signal at this row
 *   PAUSE_AT    say "paused" on standard error at this row, and wait for SIGTERM
 *   HANG_AT     say "hung" on standard error at this row, and never return
 * At exit it prints the number of rows. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "sumbench.h"

static long rows, signal_number, signal_at, pause_at, hang_at;
static volatile sig_atomic_t terminated;
static struct sigaction hosts;

static long setting(const char *name) { return getenv(name) ? atol(getenv(name)) : 0; }

__attribute__((constructor)) static void start(void) {
    signal_number = setting("SIGNAL");
    signal_at = setting("AT");
    pause_at = setting("PAUSE_AT");
    hang_at = setting("HANG_AT");
}

__attribute__((destructor)) static void end(void) { fprintf(stderr, "rows: %ld\n", rows); }

static int away(const void *instance, sumbench_inexact value) {
    (void)instance;
    value.state[0] = value.state[0] * UINT64_C(6364136223846793005) + value.random;
    return value.state[0] < value.fraction;
}

SUMBENCH_DECIDE(decide_row, away)

static void on_term(int number) { terminated = number; }

/* Any thread may get the signal, so it is caught here and then handed on. */
static void wait_for_term(void) {
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = on_term}, &hosts);
    fputs("paused\n", stderr);
    while (!terminated) usleep(10000);
    sigaction(SIGTERM, &hosts, NULL);
    raise(SIGTERM);
}

static int32_t decide(const void *instance, const sumbench_choices *row, sumbench_error *error) {
    if (++rows == signal_at) raise((int)signal_number);
    if (rows == pause_at) wait_for_term();
    if (rows == hang_at) {
        fputs("hung\n", stderr);
        for (;;) pause();
    }
    return decide_row(instance, row, error);
}

static const sumbench_rounding scheme = {
    .size = sizeof scheme,
    .name = "signalling",
    .summary = "For tests",
    .promises = {.accuracy = SUMBENCH_FAITHFUL, .random_bits = 32, .state_words = 1},
    .decide = decide,
};

SUMBENCH_EXPORT_ROUNDING("1.0", scheme)
