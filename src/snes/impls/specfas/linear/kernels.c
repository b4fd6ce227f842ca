/* The smoother's sweeps. They are written once, group by group, and compiled for each instruction set. */
#include "base/processor.h"
#include "linear/smoother.h"

/* Slices. */
enum { AHEAD = 48 };

/* In all of these count is the number of the group's rows that exist, which is a constant for all but the last. */

/* A sweep reads more streams than processors follow by themselves, least of all backward. */
static ALWAYS_INLINE void FetchAhead(const Triangle *triangle, int direction, PetscInt group)
{
  const int32_t slice = triangle->firstSlice[group] + AHEAD * direction;

  for (int32_t s = slice; s < triangle->firstSlice[group + 1] + AHEAD * direction; s++) PREFETCH(triangle->values, s);
  PREFETCH(triangle->where, slice + 64 * direction);
  PREFETCH(triangle->chain, (group + 16 * direction) * LANES);
}

static ALWAYS_INLINE void AddSlices(const Triangle *triangle, int direction, PetscInt group, const PetscReal x[], PetscReal sum[LANES])
{
  for (int32_t s = triangle->firstSlice[group]; s < triangle->firstSlice[group + 1]; s++) {
    const int32_t    where  = triangle->where[s];
    const PetscReal *values = triangle->values[s];

    if (where >= 0) {
      for (int i = 0; i < LANES; i++) sum[i] += values[i] * x[where + i];
    } else {
      PREFETCH(triangle->columns, -1 - where + AHEAD * direction);
      for (int i = 0; i < LANES; i++) sum[i] += values[i] * x[triangle->columns[-1 - where][i]];
    }
  }
}

/* product = triangle x */
static ALWAYS_INLINE void Multiply(const Triangle *triangle, int side, PetscInt first, int count, const PetscReal x[],
                                   PetscReal product[LANES])
{
  const PetscReal *chain = triangle->chain + first;

  FetchAhead(triangle, 1, first / LANES);
  if (count == LANES && first > 0 && first + LANES < triangle->numRows) {
    for (int i = 0; i < LANES; i++) product[i] = chain[i] * x[first + i + side];
  } else {
    for (int i = 0; i < LANES; i++) product[i] = chain[i] == 0 ? 0 : chain[i] * x[first + i + side];
  }
  AddSlices(triangle, 1, first / LANES, x, product);
}

/* Solves (I + triangle) x = rhs for one group, given the groups before it and the last entry that they made. */
static ALWAYS_INLINE void Solve(const Triangle *triangle, int side, PetscInt first, int count, const PetscReal rhs[LANES], PetscReal *last,
                                PetscReal x[])
{
  const PetscInt   group      = first / LANES;
  const PetscReal *chain      = triangle->chain + first;
  PetscReal        sum[LANES] = {0};

  FetchAhead(triangle, -side, group);
  if (!triangle->isCoupled[group]) {
    AddSlices(triangle, -side, group, x, sum);
    for (int k = 0, i = side < 0 ? 0 : count - 1; k < count; k++, i -= side) x[first + i] = *last = (rhs[i] - sum[i]) - chain[i] * *last;
    return;
  }
  for (int k = 0, i = side < 0 ? 0 : count - 1; k < count; k++, i -= side) {
    PetscReal rest = rhs[i];

    for (int32_t s = triangle->firstSlice[group]; s < triangle->firstSlice[group + 1]; s++) {
      const int32_t where = triangle->where[s];

      rest -= triangle->values[s][i] * x[where >= 0 ? where + i : triangle->columns[-1 - where][i]];
    }
    x[first + i] = *last = rest - chain[i] * *last;
  }
}

static ALWAYS_INLINE void StartGroup(const Sweeper *s, PetscInt first, int count, const PetscReal b[], PetscReal *last)
{
  PetscReal rhs[LANES] = {0};

  for (int i = 0; i < count; i++) rhs[i] = b[first + i] / s->pivot[first + i];
  Solve(&s->lower, -1, first, count, rhs, last, s->middle);
}

/* With z = (I + lower)^-1 (b / P - excess x - upper x), the new x has (I + upper) x = z + upper x. z takes the place of the old x. */
static ALWAYS_INLINE void SmoothGroup(const Sweeper *s, PetscInt first, int count, const PetscReal b[], PetscReal *last, PetscReal x[])
{
  PetscReal above[LANES], rhs[LANES] = {0};

  Multiply(&s->upper, 1, first, count, x, above);
  for (int i = 0; i < count; i++) rhs[i] = b[first + i] / s->pivot[first + i] - s->excess[first + i] * x[first + i] - above[i];
  Solve(&s->lower, -1, first, count, rhs, last, x);
  for (int i = 0; i < count; i++) s->middle[first + i] = x[first + i] + above[i];
}

static ALWAYS_INLINE void ImageOfGroup(const Sweeper *s, PetscInt first, int count, const PetscReal x[], PetscReal image[])
{
  PetscReal below[LANES];

  Multiply(&s->lower, -1, first, count, x, below);
  for (int i = 0; i < count; i++) below[i] = s->pivot[first + i] * (s->middle[first + i] + s->excess[first + i] * x[first + i] + below[i]);
  for (int i = 0; i < count; i++) image[i] = below[i];
}

static ALWAYS_INLINE void RestrictGroup(const Sweeper *s, PetscInt first, int count, const PetscReal b[], const PetscReal x[],
                                        const PetscInt of[], PetscReal sums[])
{
  PetscReal image[LANES];

  ImageOfGroup(s, first, count, x, image);
  for (int i = 0; i < count; i++) sums[of[first + i]] += b[first + i] - image[i];
}

/* NOLINTBEGIN(bugprone-macro-parentheses): their arguments are statements and attributes */
/* Runs a statement for each group in ascending order, with its first row and its count. */
#define FOR_GROUPS(s, statement)                                                                                                           \
  do {                                                                                                                                     \
    PetscInt first = 0;                                                                                                                    \
    for (const int count = LANES; first + LANES <= (s)->numRows; first += LANES) statement;                                                \
    const int count = (int)((s)->numRows - first);                                                                                         \
    if (count) statement;                                                                                                                  \
  } while (0)

static ALWAYS_INLINE void SolveUpper(const Sweeper *s, PetscReal x[])
{
  PetscInt  first = s->numRows / LANES * LANES;
  PetscReal last  = 0;

  if (s->numRows) x[s->numRows - 1] = 0;
  if (first < s->numRows) Solve(&s->upper, 1, first, (int)(s->numRows - first), s->middle + first, &last, x);
  for (first -= LANES; first >= 0; first -= LANES) Solve(&s->upper, 1, first, LANES, s->middle + first, &last, x);
}

#define DEFINE_KERNELS(name, target)                                                                                                       \
  target static void Start_##name(const Sweeper *sweeper, const PetscReal b[], PetscReal x[])                                              \
  {                                                                                                                                        \
    const Sweeper s    = *sweeper;                                                                                                         \
    PetscReal     last = 0;                                                                                                                \
    if (s.numRows) s.middle[0] = 0;                                                                                                        \
    FOR_GROUPS(&s, StartGroup(&s, first, count, b, &last));                                                                                \
    SolveUpper(&s, x);                                                                                                                     \
  }                                                                                                                                        \
  target static void Smooth_##name(const Sweeper *sweeper, const PetscReal b[], PetscReal x[])                                             \
  {                                                                                                                                        \
    const Sweeper s    = *sweeper;                                                                                                         \
    PetscReal     last = 0;                                                                                                                \
    FOR_GROUPS(&s, SmoothGroup(&s, first, count, b, &last, x));                                                                            \
    SolveUpper(&s, x);                                                                                                                     \
  }                                                                                                                                        \
  target static void Multiply_##name(const Sweeper *sweeper, const PetscReal x[], PetscReal image[])                                       \
  {                                                                                                                                        \
    const Sweeper s = *sweeper;                                                                                                            \
    FOR_GROUPS(&s, ImageOfGroup(&s, first, count, x, image + first));                                                                      \
  }                                                                                                                                        \
  target static void Restrict_##name(const Sweeper *sweeper, const PetscReal b[], const PetscReal x[], const PetscInt of[],                \
                                     PetscReal sums[])                                                                                     \
  {                                                                                                                                        \
    const Sweeper s = *sweeper;                                                                                                            \
    FOR_GROUPS(&s, RestrictGroup(&s, first, count, b, x, of, sums));                                                                       \
  }                                                                                                                                        \
  static const Kernels name = {Start_##name, Smooth_##name, Multiply_##name, Restrict_##name}
/* NOLINTEND(bugprone-macro-parentheses) */

DEFINE_KERNELS(portable, );
DEFINE_KERNELS(avx2, TARGET_AVX2);
DEFINE_KERNELS(avx512, TARGET_AVX512);

const Kernels *KernelsChoose(PCSpecFASKernels widest)
{
  if ((widest == PC_SPECFAS_KERNELS_AUTO || widest == PC_SPECFAS_KERNELS_AVX512) && HasAVX512()) return &avx512;
  return widest != PC_SPECFAS_KERNELS_PORTABLE && HasAVX2() ? &avx2 : &portable;
}
