/* A loop behind the interface of FMI 2.0, for model exchange and co-simulation.

   This is the one file to compile. For a shared library, define DISABLE_PREFIX. */

#include "model.h"

#if !defined(DISABLE_PREFIX) && !defined(FMI2_FUNCTION_PREFIX)
#define FMI2_FUNCTION_PREFIX MODEL_PREFIX
#endif

#include "loop.h"
#include "solver.h"

/* The value references, in the order of modelDescription.xml. The time is the first. */
enum {
    FIRST_PARAMETER = 1,
    FIRST_INPUT = FIRST_PARAMETER + PARAMETERS,
    FIRST_SIGNAL = FIRST_INPUT + INPUTS,
    FIRST_STATE = FIRST_SIGNAL + SIGNALS,
    FIRST_RATE = FIRST_STATE + STATES,
    REFERENCES = FIRST_RATE + STATES
};

typedef struct {
    Loop loop;
    Solver solver;
    double rates[STATES + 1];
} Instance;

#define LOOP (&((Instance *)c)->loop)
#define RUN (&LOOP->run)

static fmi2Status lacks(fmi2Component c, const char *what) {
    return say(LOOP, fmi2Error, "This FMU has no %s.", what);
}

/* Life cycle */

FMI2_Export
const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
FMI2_Export
const char *fmi2GetVersion(void) { return fmi2Version; }

FMI2_Export
fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *host, fmi2Boolean visible, fmi2Boolean logging) {
    fmi2Component c = name && guid && host ? calloc(1, sizeof(Instance)) : NULL;
    if (!c) return NULL;
    memcpy(&LOOP->host, host, sizeof *host);
    snprintf(LOOP->name, sizeof LOOP->name, "%s", name);
    if (strcmp(guid, GUID)) {
        say(LOOP, fmi2Error, "This library belongs to another modelDescription.xml. Import the FMU again.");
        free(c);
        return NULL;
    }
    reset(RUN);
    return c;
}

FMI2_Export
void fmi2FreeInstance(fmi2Component c) { free(c); }

FMI2_Export
fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start_time, fmi2Boolean has_stop_time, fmi2Real stop_time) {
    /* A host's tolerance is meant for its own states, and is often too coarse for these. */
    if (has_tolerance && tolerance > 0) RUN->tolerance = fmin(tolerance, TOLERANCE);
    RUN->start_time = start_time;
    return fmi2OK;
}

FMI2_Export
fmi2Status fmi2Reset(fmi2Component c) {
    reset(RUN);
    return fmi2OK;
}

FMI2_Export
fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t n, const fmi2String kinds[]) { return fmi2OK; }
FMI2_Export
fmi2Status fmi2EnterInitializationMode(fmi2Component c) { return fmi2OK; }
FMI2_Export
fmi2Status fmi2ExitInitializationMode(fmi2Component c) { return start(LOOP); }
FMI2_Export
fmi2Status fmi2Terminate(fmi2Component c) { return fmi2OK; }

/* Values */

FMI2_Export
fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference references[], size_t n, fmi2Real values[]) {
    double *own_rates = ((Instance *)c)->rates;
    int has_signals = 0, has_rates = 0;
    size_t k;
    if (!RUN->is_started) prepare(LOOP);
    for (k = 0; k < n; k++) {
        const int at = references[k] < REFERENCES ? (int)references[k] : -1;
        if (at < 0) return lacks(c, "such value");
        if (at < FIRST_PARAMETER) values[k] = RUN->start_time + RUN->time;
        else if (at < FIRST_INPUT) values[k] = RUN->parameters[at - FIRST_PARAMETER];
        else if (at < FIRST_SIGNAL) values[k] = level_at(&RUN->pieces[at - FIRST_INPUT], RUN->time);
        else if (at < FIRST_STATE) {
            if (!has_signals++) look(LOOP);
            values[k] = LOOP->seen[at - FIRST_SIGNAL];
        } else if (at < FIRST_RATE) values[k] = RUN->states[at - FIRST_STATE];
        else {
            if (!has_rates++) evaluate(LOOP, &rates, RUN->time, RUN->states, own_rates);
            values[k] = own_rates[at - FIRST_RATE];
        }
    }
    return fmi2OK;
}

FMI2_Export
fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference references[], size_t n, const fmi2Real values[]) {
    size_t k;
    for (k = 0; k < n; k++) {
        const int at = references[k] < REFERENCES ? (int)references[k] : -1;
        if (at >= FIRST_INPUT && at < FIRST_SIGNAL) {
            RUN->pieces[at - FIRST_INPUT].level = values[k];
            RUN->pieces[at - FIRST_INPUT].time = RUN->time;
        } else if (at >= FIRST_PARAMETER && at < FIRST_INPUT && !RUN->is_started)
            RUN->parameters[at - FIRST_PARAMETER] = values[k];
        else if (at >= FIRST_STATE && at < FIRST_RATE) RUN->states[at - FIRST_STATE] = values[k];
        else return lacks(c, "such value that can be set now");
    }
    return fmi2OK;
}

#define NONE_OF(Kind) \
    FMI2_Export \
    fmi2Status fmi2Get##Kind(fmi2Component c, const fmi2ValueReference at[], size_t n, fmi2##Kind values[]) { \
        return n ? lacks(c, #Kind " value") : fmi2OK; \
    } \
    FMI2_Export \
    fmi2Status fmi2Set##Kind(fmi2Component c, const fmi2ValueReference at[], size_t n, const fmi2##Kind values[]) { \
        return n ? lacks(c, #Kind " value") : fmi2OK; \
    }
NONE_OF(Integer)
NONE_OF(Boolean)
NONE_OF(String)

FMI2_Export
fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference unknown[], size_t n_unknown,
                                        const fmi2ValueReference known[], size_t n_known,
                                        const fmi2Real seed[], fmi2Real values[]) {
    return lacks(c, "directional derivatives");
}

/* Snapshots */

static fmi2Status keep(fmi2Component c, const void *run, fmi2FMUstate *state) {
    if (!*state) *state = malloc(sizeof(Run));
    if (!*state) return lacks(c, "memory left");
    memcpy(*state, run, sizeof(Run));
    return fmi2OK;
}

FMI2_Export
fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state) { return keep(c, RUN, state); }

FMI2_Export
fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) {
    memcpy(RUN, state, sizeof(Run));
    return fmi2OK;
}

FMI2_Export
fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *state) {
    free(*state);
    *state = NULL;
    return fmi2OK;
}

FMI2_Export
fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate state, size_t *size) {
    *size = sizeof(Run);
    return fmi2OK;
}

FMI2_Export
fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate state, fmi2Byte bytes[], size_t size) {
    if (size < sizeof(Run)) return lacks(c, "snapshot of this size");
    memcpy(bytes, state, sizeof(Run));
    return fmi2OK;
}

FMI2_Export
fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size, fmi2FMUstate *state) {
    *state = NULL;
    return size == sizeof(Run) ? keep(c, bytes, state) : lacks(c, "snapshot of this size");
}

/* Model exchange */

FMI2_Export
fmi2Status fmi2EnterEventMode(fmi2Component c) { return fmi2OK; }
FMI2_Export
fmi2Status fmi2EnterContinuousTimeMode(fmi2Component c) { return fmi2OK; }

FMI2_Export
fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo *event) {
    const double next = handle_events(LOOP);
    memset(event, 0, sizeof *event);
    event->terminateSimulation = RUN->is_stopped;
    event->nextEventTimeDefined = next < HUGE_VAL;
    event->nextEventTime = next < HUGE_VAL ? RUN->start_time + next : 0;
    return fmi2OK;
}

FMI2_Export
fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean is_final, fmi2Boolean *has_event, fmi2Boolean *ends) {
    *has_event = *ends = fmi2False;
    return check_inputs(LOOP);
}

FMI2_Export
fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) {
    RUN->time = time - RUN->start_time;
    return fmi2OK;
}

FMI2_Export
fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real states[], size_t n) {
    memcpy(RUN->states, states, STATES * sizeof(double));
    return fmi2OK;
}

FMI2_Export
fmi2Status fmi2GetContinuousStates(fmi2Component c, fmi2Real states[], size_t n) {
    memcpy(states, RUN->states, STATES * sizeof(double));
    return fmi2OK;
}

FMI2_Export
fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component c, fmi2Real nominals[], size_t n) {
    while (n) nominals[--n] = 1;
    return fmi2OK;
}

FMI2_Export
fmi2Status fmi2GetDerivatives(fmi2Component c, fmi2Real values[], size_t n) {
    if (!RUN->is_started) prepare(LOOP);
    evaluate(LOOP, &rates, RUN->time, RUN->states, values);
    return fmi2OK;
}

FMI2_Export
fmi2Status fmi2GetEventIndicators(fmi2Component c, fmi2Real indicators[], size_t n) {
    int k;
    look(LOOP);
    for (k = 0; k < ALARMS; k++) {
        /* A margin of zero is kept, and one that is no number raises nothing. */
        const double margin = RUN->is_raised[k] ? 1 : LOOP->seen[SIGNALS + k];
        indicators[k] = margin < 0 ? margin : fmin(margin + 1e-30, 1e30);
    }
    return fmi2OK;
}

/* Co-simulation */

FMI2_Export
fmi2Status fmi2SetRealInputDerivatives(fmi2Component c, const fmi2ValueReference references[], size_t n,
                                       const fmi2Integer orders[], const fmi2Real values[]) {
    size_t k;
    for (k = 0; k < n; k++) {
        Piece *piece;
        if (references[k] < FIRST_INPUT || references[k] >= FIRST_SIGNAL) return lacks(c, "such input");
        if (orders[k] != 1) continue;
        piece = &RUN->pieces[references[k] - FIRST_INPUT];
        piece->level = level_at(piece, RUN->time);
        piece->time = RUN->time;
        piece->slope = values[k];
    }
    return fmi2OK;
}

FMI2_Export
fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real step, fmi2Boolean is_final) {
    if (!RUN->is_started) return lacks(c, "run to go on with: initialise it first");
    if (check_inputs(LOOP) != fmi2OK) return fmi2Error;
    return advance(LOOP, &((Instance *)c)->solver, time + step - RUN->start_time);
}

FMI2_Export
fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *value) {
    *value = RUN->start_time + RUN->time;
    return kind == fmi2LastSuccessfulTime ? fmi2OK : fmi2Discard;
}

FMI2_Export
fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *value) {
    *value = RUN->is_stopped;
    return kind == fmi2Terminated ? fmi2OK : fmi2Discard;
}

FMI2_Export
fmi2Status fmi2GetStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Status *value) { return fmi2Discard; }
FMI2_Export
fmi2Status fmi2GetIntegerStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Integer *value) { return fmi2Discard; }
FMI2_Export
fmi2Status fmi2GetStringStatus(fmi2Component c, const fmi2StatusKind kind, fmi2String *value) { return fmi2Discard; }
FMI2_Export
fmi2Status fmi2CancelStep(fmi2Component c) { return lacks(c, "steps that run in the background"); }

FMI2_Export
fmi2Status fmi2GetRealOutputDerivatives(fmi2Component c, const fmi2ValueReference references[], size_t n,
                                        const fmi2Integer orders[], fmi2Real values[]) {
    return lacks(c, "derivatives of its outputs");
}
