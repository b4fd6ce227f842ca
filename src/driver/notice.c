#include "notice.h"
#include "printable.h"

#include <stdarg.h>
#include <stdbool.h>

/* Room for a sentence about two files. */
enum { NOTICE_SIZE = 3 * PETSC_MAX_PATH_LEN };

typedef struct {
  char    *text;
  unsigned topics; /* a bit for each that it holds in; none once it is out of date */
  bool     isNew;  /* given on this rank since the ranks last shared theirs */
  bool     printed;
} Entry;

static struct {
  Entry   *entries;
  size_t   count;
  unsigned topic;
} notices = {NULL, 0, 1};

static PetscErrorCode FindOrAdd(const char text[], Entry **entry)
{
  size_t n = 0;

  PetscFunctionBegin;
  while (n < notices.count && strcmp(notices.entries[n].text, text) != 0) n++;
  if (n == notices.count) {
    PetscCall(PetscRealloc((n + 1) * sizeof(Entry), &notices.entries));
    notices.entries[n] = (Entry){0};
    PetscCall(PetscStrallocpy(text, &notices.entries[notices.count++].text));
  }
  *entry = &notices.entries[n];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Notice(const char *format, ...)
{
  char    text[NOTICE_SIZE];
  va_list arguments;
  Entry  *entry;

  PetscFunctionBegin;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof(text), format, arguments);
  va_end(arguments);
  PetscCall(FindOrAdd(MakePrintable(text), &entry));
  entry->isNew = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void NoticesBegin(unsigned topic)
{
  notices.topic = topic;
  for (size_t n = 0; n < notices.count; n++) notices.entries[n].topics &= ~topic;
}

/* One at a time, from the lowest rank that has any: they are few, and the ranks mostly have the same. */
static PetscErrorCode ShareNext(bool *found)
{
  char        text[NOTICE_SIZE] = "";
  size_t      n                 = 0;
  PetscMPIInt rank, size, sender;
  Entry      *entry;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  while (n < notices.count && !notices.entries[n].isNew) n++;
  sender = n < notices.count ? rank : size;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sender, 1, MPI_INT, MPI_MIN, PETSC_COMM_WORLD));
  *found = sender < size;
  if (!*found) PetscFunctionReturn(PETSC_SUCCESS);
  if (rank == sender) PetscCall(PetscStrncpy(text, notices.entries[n].text, sizeof(text)));
  PetscCallMPI(MPI_Bcast(text, sizeof(text), MPI_CHAR, sender, PETSC_COMM_WORLD));
  PetscCall(FindOrAdd(text, &entry));
  if (!entry->printed) PetscCall(PetscPrintf(PETSC_COMM_WORLD, "Notice: %s\n", text));
  *entry = (Entry){entry->text, entry->topics | notices.topic, false, true};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NoticesPrint(void)
{
  PetscFunctionBegin;
  for (bool found = true; found;) PetscCall(ShareNext(&found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const char *NoticesNext(size_t *cursor)
{
  while (*cursor < notices.count && !notices.entries[*cursor].topics) ++*cursor;
  return *cursor < notices.count ? notices.entries[(*cursor)++].text : NULL;
}

PetscErrorCode NoticesDestroy(void)
{
  PetscFunctionBegin;
  for (size_t n = 0; n < notices.count; n++) PetscCall(PetscFree(notices.entries[n].text));
  notices.count = 0;
  PetscCall(PetscFree(notices.entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}
