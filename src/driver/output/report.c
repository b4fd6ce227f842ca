#include "output/report.h"
#include "printable.h"

/* A byte that is not UTF-8 is taken for Latin-1. Some readers of lines split them at U+0085, U+2028 and U+2029 too. */
static void WriteText(FILE *stream, const char text[])
{
  (void)fputc('"', stream);
  for (const unsigned char *next = (const unsigned char *)text; *next;) {
    const int length = MeasureCharacter(next);

    if (*next == '"' || *next == '\\') (void)fprintf(stream, "\\%c", *next);
    else if (*next < ' ' || !length) (void)fprintf(stream, "\\u%04x", *next);
    else if (next[0] == 0xC2 && next[1] == 0x85) (void)fputs("\\u0085", stream);
    else if (next[0] == 0xE2 && next[1] == 0x80 && (next[2] | 1) == 0xA9) (void)fprintf(stream, "\\u202%d", next[2] - 0xA0);
    else (void)fwrite(next, 1, (size_t)length, stream);
    next += length ? length : 1;
  }
  (void)fputc('"', stream);
}

static void WriteTextMember(FILE *stream, const char key[], const char text[])
{
  if (!text) return;
  (void)fprintf(stream, ", \"%s\": ", key);
  WriteText(stream, text);
}

static void WriteNotices(FILE *stream)
{
  size_t      cursor = 0;
  const char *text;

  (void)fputs(", \"notices\": [", stream);
  for (bool first = true; (text = NoticesNext(&cursor)); first = false) {
    if (!first) (void)fputs(", ", stream);
    WriteText(stream, text);
  }
  (void)fputc(']', stream);
}

/* JSON has no NaN or infinity. */
static void WriteNumberMember(FILE *stream, bool isFirst, const char key[], double value)
{
  if (!isFirst) (void)fputs(", ", stream);
  WriteText(stream, key);
  if (isfinite(value)) (void)fprintf(stream, ": %.17g", value);
  else (void)fputs(": null", stream);
}

static void WriteFlows(FILE *stream, const Domain *domain)
{
  (void)fputs(", \"flows\": {", stream);
  for (PetscInt e = 0; domain && e < domain->numConditions + domain->numWells; e++) {
    const Exchange *exchange = e < domain->numConditions ? &domain->conditions[e] : &domain->wells[e - domain->numConditions];

    WriteNumberMember(stream, e == 0, exchange->name, exchange->inflow);
  }
  (void)fputc('}', stream);
}

/* A line for bad input has the same keys as any other. */
static void WriteNumbers(FILE *stream, const Result *given, int ranks)
{
  const Result result = given ? *given : (Result){0};
  const struct {
    const char *key;
    double      value;
  } numbers[] = {{"cells", (double)result.cells},
                 {"levels", (double)result.levels},
                 {"iterations", (double)result.iterations},
                 {"fine_linearizations", (double)result.fineLinearizations},
                 {"fine_linear_iterations", (double)result.fineLinearIterations},
                 {"eigensolves", (double)result.eigensolves},
                 {"residual_norm", result.residualNorm},
                 {"build_seconds", result.buildSeconds},
                 {"setup_seconds", result.setupSeconds},
                 {"solve_seconds", result.solveSeconds},
                 {"peak_memory_bytes", result.peakMemory},
                 {"p_min", result.minimum},
                 {"p_max", result.maximum},
                 {"p_mean", result.mean},
                 {"total_source", result.balance.source - result.balance.sink},
                 {"boundary_inflow", result.balance.inflow},
                 {"boundary_outflow", result.balance.outflow},
                 {"held_inflow", result.balance.heldInflow},
                 {"held_outflow", result.balance.heldOutflow},
                 {"runoff", result.balance.runoff},
                 {"mass_balance_error", result.imbalance}};

  (void)fprintf(stream, ", \"ranks\": %d", ranks);
  for (size_t n = 0; n < PETSC_STATIC_ARRAY_LENGTH(numbers); n++)
    WriteNumberMember(stream, false, numbers[n].key, given ? numbers[n].value : NAN);
  if (!result.isInTime) return;
  WriteNumberMember(stream, false, "time", result.time);
  WriteNumberMember(stream, false, "time_steps", (double)result.timeSteps);
  WriteNumberMember(stream, false, "rejected_steps", (double)result.rejectedSteps);
  WriteNumberMember(stream, false, "storage_change", result.balance.storage);
}

/* Lines of bad points alone do not replace an older report. */
PetscErrorCode ReportWrite(OutputFile *file, const Sweep *sweep, const ReportLine *line)
{
  const Result *result = line->result;
  FILE         *stream = file->stream;
  PetscMPIInt   ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  (void)fprintf(stream, "{\"converged\": %s", result && result->reason > 0 ? "true" : "false");
  WriteTextMember(stream, "reason", result ? SNESConvergedReasons[result->reason] : "BAD_INPUT");
  WriteNumbers(stream, result, ranks);
  WriteFlows(stream, line->domain);
  WriteNotices(stream);
  WriteTextMember(stream, "solution_file", line->solutionFile);
  WriteTextMember(stream, "error", line->error);
  for (PetscInt axis = 0; axis < sweep->numAxes; axis++) {
    (void)fputs(axis ? ", " : ", \"options\": {", stream);
    WriteText(stream, sweep->axes[axis].name);
    (void)fputs(": ", stream);
    WriteText(stream, SweepValue(sweep, axis, line->point));
  }
  (void)fputs(sweep->numAxes ? "}}\n" : "}\n", stream);
  PetscCall(result || !file->replaces ? OutputCommit(file) : OutputFlush(file));
  PetscFunctionReturn(PETSC_SUCCESS);
}
