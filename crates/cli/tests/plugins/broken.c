/* A plugin that each of these macros can break in one place. */
#include <signal.h>
#include <stdlib.h>

#include "sumbench.h"

#ifndef VERSION
#define VERSION SUMBENCH_ABI_VERSION
#endif
#ifndef PLUGIN_SIZE
#define PLUGIN_SIZE sizeof(sumbench_plugin)
#endif
#ifndef PLUGIN
#define PLUGIN &plugin
#endif
#ifndef SCHEME_SIZE
#define SCHEME_SIZE sizeof(sumbench_rounding)
#endif
#ifndef SCHEME
#define SCHEME &scheme
#endif
#ifndef NAME
#define NAME "broken"
#endif
#ifndef DECIDE
#define DECIDE decide
#endif
#ifndef AWAY
#define AWAY 0
#endif

static int32_t decide(const void *instance, const sumbench_choices *row, sumbench_error *error) {
    for (size_t i = 0; i < row->count; i++) row->away[i] = AWAY;
    return 0;
}

static int hang(void) {
    for (volatile int forever = 1; forever;) {}
    return 0;
}

static const sumbench_rounding scheme = {.size = SCHEME_SIZE, .name = NAME, .decide = DECIDE};
static const sumbench_rounding *const schemes[] = {SCHEME};
static const sumbench_plugin plugin = {VERSION, PLUGIN_SIZE, "1", 1, 0, schemes, NULL};

const sumbench_plugin *sumbench_plugin_entry(void) { return PLUGIN; }
