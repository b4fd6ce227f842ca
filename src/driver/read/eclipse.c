/* Both files are Fortran's unformatted records, big-endian. A keyword has a record with its name, count and type, and then records of
   its values. */
#include "eclipse.h"

#include <errno.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static const char *const names[NUM_ECL_ARRAYS] = {"GRIDHEAD", "COORD   ", "ZCORN   ", "ACTNUM  ", "NNC1    ", "NNC2    ",
                                                  "INTEHEAD", "PORV    ", "TRANNNC ", "TRANX   ", "TRANY   ", "TRANZ   ",
                                                  "PERMX   ", "PERMY   ", "PERMZ   ", "NTG     "};

typedef struct {
  Reader     *reader;
  const char *path;
  FILE       *stream;
  long        size;
} Records;

static uint64_t BigEndian(const unsigned char bytes[], size_t size)
{
  uint64_t value = 0;

  for (size_t i = 0; i < size; i++) value = value << 8 | bytes[i];
  return value;
}

static double Convert(const unsigned char bytes[], char type)
{
  const uint64_t wide   = BigEndian(bytes, type == 'D' ? 8 : 4);
  const uint32_t narrow = (uint32_t)wide;
  float          real;
  double         value;

  memcpy(&real, &narrow, sizeof(real));
  memcpy(&value, &wide, sizeof(value));
  return type == 'D' ? value : (type == 'R' ? (double)real : (double)(int32_t)narrow);
}

static bool RefuseDamage(const Records *file, const char name[])
{
  return ReaderFail(file->reader, "%s is cut short or damaged in the keyword %.*s", file->path, (int)strcspn(name, " "), name);
}

/* values may be NULL, to skip them. */
static bool ReadValues(const Records *file, const char name[], size_t count, size_t width, char type, double values[])
{
  unsigned char bytes[8];

  for (size_t done = 0; done < count;) {
    if (fread(bytes, 1, 4, file->stream) != 4) return RefuseDamage(file, name);
    const size_t length = (size_t)BigEndian(bytes, 4), end = done + length / width;

    if (!length || length % width || end > count) return RefuseDamage(file, name);
    if (!values && fseek(file->stream, (long)length, SEEK_CUR)) return RefuseDamage(file, name);
    for (; values && done < end; done++) {
      if (fread(bytes, 1, width, file->stream) != width) return RefuseDamage(file, name);
      values[done] = Convert(bytes, type);
    }
    done = end;
    if (fread(bytes, 1, 4, file->stream) != 4 || BigEndian(bytes, 4) != length) return RefuseDamage(file, name);
  }
  return true;
}

static size_t WidthOf(const unsigned char type[4])
{
  if (!memcmp(type, "C0", 2)) return (size_t)(unsigned char)((type[2] - '0') * 10 + type[3] - '0');
  return !memcmp(type, "DOUB", 4) || !memcmp(type, "CHAR", 4) ? 8 : 4;
}

static bool ReadKeyword(const Records *file, const unsigned char header[24], EclipseCase *model)
{
  const size_t count = (size_t)BigEndian(header + 12, 4), width = WidthOf(header + 16);
  char         name[9] = "";
  int          array   = 0;

  memcpy(name, header + 4, 8);
  if (BigEndian(header, 4) != 16 || BigEndian(header + 20, 4) != 16)
    return ReaderFail(file->reader, "%s is not in Eclipse's unformatted layout, or is damaged", file->path);
  if (!width || count > (size_t)file->size / width) return RefuseDamage(file, name);
  if (!strncmp(name, "LGR ", 4)) return ReaderFail(file->reader, "%s has a local grid refinement, which is not supported", file->path);
  while (array < NUM_ECL_ARRAYS && strcmp(name, names[array]) != 0) array++;
  if (array == NUM_ECL_ARRAYS || model->arrays[array].values || header[16] == 'C') return ReadValues(file, name, count, width, 'C', NULL);
  model->arrays[array] = (EclipseArray){count, calloc(count + 1, sizeof(double))};
  if (!model->arrays[array].values) return ReaderFail(file->reader, "%s does not fit in memory", file->path);
  return ReadValues(file, name, count, width, width == 8 ? 'D' : (header[16] == 'R' ? 'R' : 'I'), model->arrays[array].values);
}

static bool ReadFile(Reader *reader, const char *path, EclipseCase *model)
{
  Records       file = {reader, path, reader->open ? reader->open(path) : fopen(path, "rb"), 0};
  unsigned char header[24];
  bool          read = true;

  if (!file.stream) return ReaderFail(reader, "cannot open %s: %s", path, strerror(errno));
  if (fseek(file.stream, 0, SEEK_END) || (file.size = ftell(file.stream)) <= 0 || fseek(file.stream, 0, SEEK_SET))
    read = ReaderFail(reader, "%s is empty, or is no file", path);
  for (size_t length; read && (length = fread(header, 1, sizeof(header), file.stream));)
    read = length == sizeof(header) ? ReadKeyword(&file, header, model)
                                    : ReaderFail(reader, "%s is cut short, or is not in Eclipse's unformatted layout", path);
  (void)fclose(file.stream);
  return read;
}

static bool Require(Reader *reader, const char *path, const EclipseCase *model, int array, double count)
{
  const EclipseArray *found  = &model->arrays[array];
  const int           length = (int)strcspn(names[array], " ");

  if (!found->values && count > 0) return ReaderFail(reader, "%s has no %.*s", path, length, names[array]);
  if ((double)found->count != count)
    return ReaderFail(reader, "%s: expected %.15g values of %.*s, found %zu; are both files of one run?", path, count, length, names[array],
                      found->count);
  for (size_t i = 0; found->values && i < found->count; i++) {
    if (!isfinite(found->values[i]) || (array >= ECL_TRANNNC && found->values[i] < 0))
      return ReaderFail(reader, "%s: value %zu of %.*s is %g", path, i + 1, length, names[array], found->values[i]);
  }
  return true;
}

static bool CheckGrid(Reader *reader, const char *path, EclipseCase *model)
{
  const double *head = model->arrays[ECL_GRIDHEAD].values;

  if (model->arrays[ECL_GRIDHEAD].count < 4 || !(head[1] >= 1 && head[2] >= 1 && head[3] >= 1))
    return ReaderFail(reader, "%s has no GRIDHEAD with the grid's size", path);
  if (!Require(reader, path, model, ECL_ZCORN, 8 * floor(head[1]) * floor(head[2]) * floor(head[3]))) return false;
  for (int axis = 0; axis < 3; axis++) model->shape[axis] = (size_t)head[1 + axis];
  return Require(reader, path, model, ECL_COORD, 6 * (double)(model->shape[0] + 1) * (double)(model->shape[1] + 1));
}

/* The pore volumes have the last word, since the simulator may have dropped cells after it wrote ACTNUM. */
static bool NumberActiveCells(Reader *reader, const char *path, EclipseCase *model)
{
  const size_t        n     = model->shape[0] * model->shape[1] * model->shape[2];
  const EclipseArray *marks = &model->arrays[model->arrays[ECL_PORV].count == n ? ECL_PORV : ECL_ACTNUM];

  if (marks->values && marks->count != n) return Require(reader, path, model, ECL_ACTNUM, (double)n);
  model->activeOf = calloc(n, sizeof(long));
  if (!model->activeOf) return ReaderFail(reader, "%s does not fit in memory", path);
  for (size_t c = 0; c < n; c++) model->activeOf[c] = !marks->values || marks->values[c] > 0 ? (long)model->numActive++ : -1;
  return model->numActive || ReaderFail(reader, "%s has no active cell", path);
}

static bool CheckConnections(Reader *reader, const char *gridPath, const char *initPath, const EclipseCase *model)
{
  const size_t count = model->arrays[ECL_NNC1].count;

  if (!Require(reader, gridPath, model, ECL_NNC2, (double)count) || !Require(reader, initPath, model, ECL_TRANNNC, (double)count))
    return false;
  for (size_t i = 0; i < 2 * count; i++) {
    const double cell = model->arrays[ECL_NNC1 + i % 2].values[i / 2];

    if (!(cell >= 1 && 8 * cell <= (double)model->arrays[ECL_ZCORN].count))
      return ReaderFail(reader, "%s: a connection leads to cell %g, which is not in the grid", gridPath, cell);
  }
  for (int array = ECL_TRANX; array < NUM_ECL_ARRAYS; array++) {
    if ((array <= ECL_PERMX || model->arrays[array].values) && !Require(reader, initPath, model, array, (double)model->numActive))
      return false;
  }
  return true;
}

bool EclipseCaseRead(Reader *reader, const char *gridPath, const char *initPath, EclipseCase *model)
{
  if (!ReadFile(reader, gridPath, model) || !CheckGrid(reader, gridPath, model) || !ReadFile(reader, initPath, model)) return false;
  const double units = model->arrays[ECL_INTEHEAD].count > 2 ? model->arrays[ECL_INTEHEAD].values[2] : 1;

  /* Field, laboratory and metric units. */
  model->darcy = units == 2 ? 0.00112712 : (units == 3 ? 3.6 : 0.00852702);
  return NumberActiveCells(reader, gridPath, model) && CheckConnections(reader, gridPath, initPath, model);
}

void EclipseCaseFree(EclipseCase *model)
{
  for (int array = 0; array < NUM_ECL_ARRAYS; array++) free(model->arrays[array].values);
  free(model->activeOf);
  *model = (EclipseCase){0};
}

/* A corner lies on a straight pillar, at the depth that ZCORN gives. */
void EclipseCaseGetCorners(const EclipseCase *model, size_t position, double corners[8][3])
{
  const size_t nx = model->shape[0], ny = model->shape[1], i = position % nx, j = position / nx % ny, k = position / (nx * ny);

  for (size_t c = 0; c < 8; c++) {
    const size_t  di = c & 1, dj = c >> 1 & 1, dk = c >> 2;
    const double *pillar = model->arrays[ECL_COORD].values + 6 * (i + di + (nx + 1) * (j + dj));
    const double  depth  = model->arrays[ECL_ZCORN].values[2 * i + di + 2 * nx * (2 * j + dj + 2 * ny * (2 * k + dk))];
    const double  along  = pillar[5] != pillar[2] ? (depth - pillar[2]) / (pillar[5] - pillar[2]) : 0;

    for (int axis = 0; axis < 2; axis++) corners[c][axis] = pillar[axis] + along * (pillar[3 + axis] - pillar[axis]);
    corners[c][2] = -depth;
  }
}
