/* Plays the batches of batches.py, as an external function of CasADi. player.py defines
   OPERATIONS before this text, as the cases of a switch. */

#include <math.h>
#include <stdint.h>
#include <string.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT
#endif

/* The loader picks the version for the processor, so a cached build is safe on any other. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define FOR_EACH_PROCESSOR __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define FOR_EACH_PROCESSOR
#endif

typedef long long casadi_int;

enum { LANES = 8 };

typedef enum { PICKED, ROW_AND_ROW, ROW_AND_ONE, ONE_AND_ROW } Layout;

/* The last three are places in the work array. PICKED operands are the next pairs of `picks`. */
typedef struct {
    int32_t code, layout, count, results, first, second;
} Batch;

/* The work array begins with the arguments' entries and the constants. */
typedef struct {
    int64_t size, argument_count, constant_count, batch_count, result_count;
    const int64_t *entries; /* of each argument */
    const double *constants;
    const Batch *batches;
    const int32_t *results, *picks;
} Program;

/* player.py writes it as an array of 64-bit integers. */
typedef char needs_addresses_of_64_bits[sizeof(void *) == 8 ? 1 : -1];

#define IF_PICKED(code, formula) \
    case 4 * code + PICKED: \
        for (k = 0; k < count; k++, picks += 2) { \
            const double a = work[picks[0]], b = work[picks[1]]; \
            results[k] = ((void)b, formula); \
        } \
        break;

/* It runs on to a whole number of LANES, for which batches.py leaves room. */
#define IN_ROWS(first_step, second_step, formula) \
    for (k = 0; k < count; k += LANES) { \
        double lanes[LANES]; \
        for (lane = 0; lane < LANES; lane++) { \
            const double a = first[first_step * (k + lane)], b = second[second_step * (k + lane)]; \
            lanes[lane] = ((void)b, formula); \
        } \
        memcpy(results + k, lanes, sizeof lanes); \
    } \
    break;

#define IN_ANY_LAYOUT(code, formula) \
    IF_PICKED(code, formula) \
    case 4 * code + ROW_AND_ROW: IN_ROWS(1, 1, formula) \
    case 4 * code + ROW_AND_ONE: IN_ROWS(1, 0, formula) \
    case 4 * code + ONE_AND_ROW: IN_ROWS(0, 1, formula)

FOR_EACH_PROCESSOR static void run(const Program *program, double *work) {
    const Batch *batch, *const end = program->batches + program->batch_count;
    const int32_t *picks = program->picks;
    for (batch = program->batches; batch < end; batch++) {
        double *results = work + batch->results;
        const double *first = work + batch->first, *second = work + batch->second;
        const casadi_int count = batch->count;
        casadi_int k, lane;
        switch (4 * batch->code + batch->layout) { OPERATIONS }
    }
}

/* Its first argument is the address of a Program. That program's own come after it. */
EXPORT int play(const double **arguments, double **results, casadi_int *integers, double *work, int memory) {
    const Program *program = (const Program *)(uintptr_t)*arguments[0];
    casadi_int k, filled = 0;
    (void)integers, (void)memory;
    work += -(uintptr_t)work / sizeof(double) % LANES; /* to the start of a cache line */
    for (k = 0; k < program->argument_count; filled += program->entries[k++])
        if (program->entries[k]) memcpy(work + filled, arguments[1 + k], program->entries[k] * sizeof(double));
    memcpy(work + filled, program->constants, program->constant_count * sizeof(double));
    run(program, work);
    for (k = 0; results[0] && k < program->result_count; k++) results[0][k] = work[program->results[k]];
    return 0;
}

/* CasADi asks for a function's sizes as it loads it, and is told those of this program. */
static const Program *loading;

EXPORT void announce(const Program *program) { loading = program; }

static const casadi_int *dense_column(casadi_int rows) {
    static casadi_int pattern[] = {0, 1, 1};
    pattern[0] = rows;
    return pattern;
}

EXPORT casadi_int play_n_in(void) { return 1 + loading->argument_count; }
EXPORT const casadi_int *play_sparsity_in(casadi_int k) { return dense_column(k ? loading->entries[k - 1] : 1); }
EXPORT const casadi_int *play_sparsity_out(casadi_int k) { return (void)k, dense_column(loading->result_count); }

EXPORT int play_work(casadi_int *arguments, casadi_int *results, casadi_int *integers, casadi_int *work) {
    *arguments = play_n_in(), *results = 1, *integers = 0, *work = loading->size + 2 * LANES;
    return 0;
}
