/* A running loop: its values, its schedules and its alarms. Time counts from its start. */

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "fmi2Functions.h"

enum {
    /* The inputs come first, then the schedules. */
    VARYING = INPUTS + SCHEDULES,
    /* What the tapes take: the states, then these. */
    LEVELS_AT = STATES,
    SLOPES_AT = LEVELS_AT + VARYING,
    CONSTANTS_AT = SLOPES_AT + VARYING,
    LONGEST_MESSAGE = 1000
};

/* A value that is `level` at `time`, and goes on straight until its `corner`. */
typedef struct {
    double time, level, slope, corner;
} Piece;

/* All that changes in a run. It holds no pointer, so a copy of its bytes is a snapshot. */
typedef struct {
    int is_started, is_stopped;
    double start_time, time, tolerance, step;
    double parameters[PARAMETERS + INPUTS + 1];
    double states[STATES + 1];
    double known[CONSTANTS_AT + CONSTANTS + 1];
    Piece pieces[VARYING + 1];
    /* Since when each margin has been negative, or else HUGE_VAL. */
    double since[ALARMS + 1];
    char is_raised[ALARMS + 1];
} Run;

typedef struct {
    Run run;
    fmi2CallbackFunctions host;
    char name[256];
    /* The signals, then the margins. */
    double seen[SIGNALS + ALARMS + 1];
    double prepared[CONSTANTS + CONDITIONS + 1];
    double work[WORK + 1];
} Loop;

static fmi2Status say(const Loop *loop, fmi2Status status, const char *format, ...) {
    char message[LONGEST_MESSAGE];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    if (loop->host.logger)
        loop->host.logger(loop->host.componentEnvironment, loop->name, status,
                          status == fmi2Warning ? "logStatusWarning" : "logStatusError", "%s", message);
    return status;
}

static double level_at(const Piece *piece, double time) {
    return piece->level + piece->slope * (time - piece->time);
}

static void evaluate(Loop *loop, const Tape *tape, double time, const double *states, double *out) {
    Run *run = &loop->run;
    int k;
    memcpy(run->known, states, STATES * sizeof(double));
    for (k = 0; k < VARYING; k++) {
        run->known[LEVELS_AT + k] = level_at(&run->pieces[k], time);
        run->known[SLOPES_AT + k] = run->pieces[k].slope;
    }
    play(tape, run->known, out, loop->work);
}

static void look(Loop *loop) {
    evaluate(loop, &observe, loop->run.time, loop->run.states, loop->seen);
}

/* A time that is reached by summing steps may be missed by round-off. */
static double nudged(double time) { return time + 1e-12 * fmax(time, 1); }

static Piece piece_after(const Schedule *schedule, double time) {
    const double *at = schedule->at, *values = schedule->values, period = schedule->period;
    const double start = period ? floor(nudged(time) / period) * period : 0;
    int next = 0, beyond = schedule->length;
    Piece piece = {0, 0, 0, 0};
    while (next < beyond) {
        const int middle = (next + beyond) / 2;
        if (at[middle] <= nudged(time) - start) next = middle + 1;
        else beyond = middle;
    }
    piece.level = values[next ? next - 1 : 0];
    if (next == schedule->length) {
        piece.corner = period ? start + period : HUGE_VAL;
        return piece;
    }
    piece.corner = start + at[next];
    if (next && !schedule->is_stepped) {
        piece.time = start + at[next - 1];
        piece.slope = (values[next] - values[next - 1]) / (at[next] - at[next - 1]);
    }
    return piece;
}

static void turn_corners(Run *run) {
    int k;
    for (k = 0; k < SCHEDULES; k++) run->pieces[INPUTS + k] = piece_after(&schedules[k], run->time);
}

static void reset(Run *run) {
    int k;
    memset(run, 0, sizeof *run);
    run->tolerance = TOLERANCE;
    for (k = 0; k < PARAMETERS; k++) run->parameters[k] = settings[k].start;
    for (k = 0; k < INPUTS; k++) run->pieces[k].level = settings[PARAMETERS + k].start;
    for (k = 0; k < ALARMS; k++) run->since[k] = HUGE_VAL;
    turn_corners(run);
}

/* Work out the constants, from the parameters and the inputs at the start. */
static void prepare(Loop *loop) {
    Run *run = &loop->run;
    int k;
    for (k = 0; k < INPUTS; k++) run->parameters[PARAMETERS + k] = run->pieces[k].level;
    play(&derive, run->parameters, loop->prepared, loop->work);
    memcpy(run->known + CONSTANTS_AT, loop->prepared, CONSTANTS * sizeof(double));
}

static int is_refused(const Loop *loop, const Setting *setting, double value, double slack) {
    if (isfinite(value) && value >= setting->least - slack && value <= setting->most + slack) return 0;
    say(loop, fmi2Error, "%s is %g. Give a value from %g to %g, in SI.", setting->name, value,
        setting->least, setting->most);
    return 1;
}

static fmi2Status check_inputs(const Loop *loop) {
    int k;
    for (k = 0; k < INPUTS; k++) /* another model's output may overshoot by round-off */
        if (is_refused(loop, &settings[PARAMETERS + k], level_at(&loop->run.pieces[k], loop->run.time), 1e-9))
            return fmi2Error;
    return fmi2OK;
}

static fmi2Status start(Loop *loop) {
    int k;
    for (k = 0; k < PARAMETERS; k++)
        if (is_refused(loop, &settings[k], loop->run.parameters[k], 0)) return fmi2Error;
    if (check_inputs(loop) != fmi2OK) return fmi2Error;
    prepare(loop);
    for (k = 0; k < CONDITIONS; k++)
        if (!loop->prepared[CONSTANTS + k])
            return say(loop, fmi2Error,
                       "This FMU does not hold for the value of %s: loopsim would refuse it, or put "
                       "the model together otherwise. Export it again with --set.", conditioned[k]);
    for (k = 0; notices[k]; k++) say(loop, fmi2Warning, "%s", notices[k]);
    loop->run.is_started = 1;
    return fmi2OK;
}

static void raise_alarm(Loop *loop, int index) {
    const Alarm *alarm = &alarms[index];
    const double *seen = loop->seen;
    const int *quoted = alarm->quoted;
    Run *run = &loop->run;
    char text[LONGEST_MESSAGE];
    int k;
    snprintf(text, sizeof text, alarm->message, seen[quoted[0]], seen[quoted[1]], seen[quoted[2]], seen[quoted[3]]);
    say(loop, alarm->stops ? fmi2Error : fmi2Warning, "%s %g s: %s", alarm->stops ? "Stopped. Since" : "Since",
        run->start_time + run->since[index], text);
    for (k = 0; k < ALARMS; k++)
        if (alarms[k].group == alarm->group) run->is_raised[k] = 1;
    run->is_stopped = alarm->stops;
}

/* Bring the schedules and alarms up to the present, and return when they next have to be. */
static double handle_events(Loop *loop) {
    Run *run = &loop->run;
    double next = HUGE_VAL;
    int k;
    turn_corners(run);
    for (k = INPUTS; k < VARYING; k++) next = fmin(next, run->pieces[k].corner);
    look(loop);
    for (k = 0; k < ALARMS && !run->is_stopped; k++) {
        if (run->is_raised[k]) continue;
        run->since[k] = loop->seen[SIGNALS + k] < 0 ? fmin(run->since[k], run->time) : HUGE_VAL;
        if (nudged(run->time) >= run->since[k] + alarms[k].hold) raise_alarm(loop, k);
        else next = fmin(next, run->since[k] + alarms[k].hold);
    }
    return next;
}
