/* Class identifiers and log events. */
#pragma once

#include <specfas.h>
#include "compat.h"

extern PetscClassId SPECFAS_PROBLEM_CLASSID, SPECFAS_LAW_CLASSID;

typedef enum {
  EVENT_PROBLEM_SETUP,
  EVENT_RECOVER,
  EVENT_AGGREGATE,
  EVENT_EIGENSOLVE,
  EVENT_TRACES,
  EVENT_EXTEND,
  EVENT_RESIDUAL,
  EVENT_LINEARIZE,
  EVENT_LIMIT,
  EVENT_RESTRICT,
  EVENT_INTERPOLATE,
  EVENT_SMOOTH_FINE,
  EVENT_SMOOTH_COARSE,
  EVENT_LINEAR_PATTERN,
  EVENT_LINEAR_VALUES,
  EVENT_RELAX,
  EVENT_LINEAR_AGGREGATE,
  NUM_EVENTS
} Event;
extern PetscLogEvent SpecFASEvents[NUM_EVENTS];

#define EventBegin(event) PetscLogEventBegin(SpecFASEvents[event], 0, 0, 0, 0)
#define EventEnd(event)   PetscLogEventEnd(SpecFASEvents[event], 0, 0, 0, 0)
