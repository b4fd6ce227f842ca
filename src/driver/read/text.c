#include "text.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { FIRST_BLOCK = 4096, MAX_NUMBER_LENGTH = 400 };

void ReaderSetError(Reader *reader, const char *format, ...)
{
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(reader->error, sizeof(reader->error), format, arguments);
  va_end(arguments);
}

/* A notice that does not fit whole, or is there already, is left out. */
void ReaderNotice(Reader *reader, const char *format, ...)
{
  const size_t used = strlen(reader->notice);
  char         line[160];
  va_list      arguments;

  va_start(arguments, format);
  (void)vsnprintf(line, sizeof(line), format, arguments);
  va_end(arguments);
  if (used + strlen(line) + 1 < sizeof(reader->notice) && !strstr(reader->notice, line))
    (void)snprintf(reader->notice + used, sizeof(reader->notice) - used, "%s\n", line);
}

/* Judges a file by its first block, so that an endless or huge binary one is not read. */
static bool CheckIsText(Reader *reader, const char *path, const char *bytes, size_t size)
{
  static const char *const archives[][2] = {
      {"\3757zXZ", "xz"}, {"\037\213", "gzip"}, {"BZh", "bzip2"}, {"PK\3\4", "zip"}, {"(\265/\375", "zstd"}};

  for (size_t a = 0; a < sizeof(archives) / sizeof(archives[0]); a++) {
    const size_t length = strlen(archives[a][0]);

    if (size >= length && !memcmp(bytes, archives[a][0], length))
      return ReaderFail(reader, "%s is compressed with %s; unpack it first", path, archives[a][1]);
  }
  for (size_t i = 0; i + 3 <= size; i++) {
    if (!memcmp(bytes + i, "\0\0", 3)) return ReaderFail(reader, "%s is not text in ASCII, Latin-1, UTF-8 or UTF-16", path);
  }
  return true;
}

/* Leaves room for a terminator. The size is not asked for, since a pipe has none. */
static bool ReadBytes(Reader *reader, const char *path, FILE *file, char **bytes, size_t *size)
{
  for (size_t capacity = FIRST_BLOCK;; capacity *= 2) {
    char *larger = realloc(*bytes, capacity + 1);

    if (!larger) return ReaderFail(reader, "%s does not fit in memory", path);
    *bytes = larger;
    *size += fread(*bytes + *size, 1, capacity - *size, file);
    if (ferror(file)) return ReaderFail(reader, "cannot read %s: %s", path, strerror(errno));
    if (capacity == FIRST_BLOCK && !CheckIsText(reader, path, *bytes, *size)) return false;
    if (*size < capacity) return true;
  }
}

/* Only ASCII carries meaning, so any other character may as well be a question mark. */
static char NarrowCharacter(unsigned code)
{
  if (code == 0xFEFF || code == 0xA0) return ' ';
  if (code == 0x2212) return '-';
  return (char)(code < 0x80 ? code : '?');
}

/* Without a byte-order mark, UTF-16 shows in the zero half of its first character. */
static size_t NarrowUTF16(char *text, size_t size)
{
  const unsigned char *bytes = (const unsigned char *)text;
  size_t               low;

  if (size < 2) return size;
  if ((bytes[0] == 0xFF && bytes[1] == 0xFE) || !bytes[1]) low = 0;
  else if ((bytes[0] == 0xFE && bytes[1] == 0xFF) || !bytes[0]) low = 1;
  else return size;
  for (size_t i = 0; i < size / 2; i++) text[i] = NarrowCharacter(bytes[2 * i + low] + 256U * bytes[2 * i + 1 - low]);
  return size / 2;
}

static void Normalize(char *text)
{
  static const char *const spellings[][2] = {{"\r\n", "\n"}, {"\r", "\n"},  {"\357\273\277", " "}, {"\302\240", " "},
                                             {"\240", " "},  {"\032", " "}, {"\f", " "},           {"\342\210\222", "-"}};
  const char              *from           = text;

  while (*from) {
    const unsigned char byte   = (unsigned char)*from;
    size_t              length = 1;

    *text = *from;
    if ((byte < ' ' && byte != '\t' && byte != '\n') || byte > '~') {
      for (size_t s = 0; s < sizeof(spellings) / sizeof(spellings[0]); s++) {
        if (strncmp(from, spellings[s][0], strlen(spellings[s][0])) != 0) continue;
        length = strlen(spellings[s][0]);
        *text  = spellings[s][1][0];
        break;
      }
    }
    text++;
    from += length;
  }
  *text = '\0';
}

static bool Decode(Reader *reader, const char *path, char *text, size_t size)
{
  size       = NarrowUTF16(text, size);
  text[size] = '\0';
  if (strlen(text) < size) return ReaderFail(reader, "%s is not text: character %zu of %zu is a zero byte", path, strlen(text) + 1, size);
  Normalize(text);
  return true;
}

char *TextLoad(Reader *reader, const char *path)
{
  FILE  *file = reader->open ? reader->open(path) : fopen(path, "rb");
  char  *text = NULL;
  size_t size = 0;
  bool   read;

  if (!file) {
    ReaderSetError(reader, "cannot open %s: %s", path, strerror(errno));
    return NULL;
  }
  read = ReadBytes(reader, path, file, &text, &size);
  (void)fclose(file);
  if (read && text && Decode(reader, path, text, size)) return text;
  free(text);
  return NULL;
}

static bool IsDigit(char c)
{
  return c >= '0' && c <= '9';
}

static const char *ParseNotFinite(const char *text, double *value)
{
  static const char *const names[] = {"nan", "infinity", "inf"};

  for (int n = 0; n < 3; n++) {
    if (strncasecmp(text, names[n], strlen(names[n])) != 0) continue;
    *value = n ? INFINITY : NAN;
    return text + strlen(names[n]);
  }
  return NULL;
}

static const char *ParseExponent(const char *text, long *exponent)
{
  const char *digit = text + 1;

  *exponent = 0;
  if (*text != 'e' && *text != 'E' && *text != 'd' && *text != 'D') return text;
  if (*digit == '+' || *digit == '-') digit++;
  if (!IsDigit(*digit)) return text;
  for (; IsDigit(*digit); digit++) {
    if (*exponent < 100000) *exponent = 10 * *exponent + (*digit - '0');
  }
  if (text[1] == '-') *exponent = -*exponent;
  return digit;
}

/* Up to 15 digits and powers of ten up to 22 are exact, so that one operation rounds as strtod() does, several times faster. */
static const char *ParseMagnitude(const char *text, double *value)
{
  static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                  1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  const char         *next     = text, *end;
  uint64_t            digits   = 0;
  long                whole = 0, decimals = 0, exponent, power;

  for (; IsDigit(*next); next++, whole++) digits = 10 * digits + (uint64_t)(*next - '0');
  if (*next == '.') {
    for (next++; IsDigit(*next); next++, decimals++) digits = 10 * digits + (uint64_t)(*next - '0');
  }
  if (whole + decimals == 0) return ParseNotFinite(text, value);
  if (whole + decimals > MAX_NUMBER_LENGTH) return NULL;
  end   = ParseExponent(next, &exponent);
  power = exponent - decimals;
  if (whole + decimals <= 15 && labs(power) <= 22) *value = power < 0 ? (double)digits / powers[-power] : (double)digits * powers[power];
  else {
    char copy[MAX_NUMBER_LENGTH + 32];

    (void)snprintf(copy, sizeof(copy), "%.*se%ld", (int)(next - text), text, exponent);
    *value = strtod(copy, NULL);
  }
  return end;
}

const char *TextParseNumber(const char *text, double *value)
{
  const char *end = ParseMagnitude(text + (*text == '+' || *text == '-'), value);

  if (end && *text == '-') *value = -*value;
  return end ? end : text;
}
