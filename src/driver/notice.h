/* What was assumed or passed over. A notice is printed once in a run, and is in the report of every solve that it holds for. */
#pragma once

#include "compat.h"

/* Not collective: any ranks may give it, and equal texts count once. One short sentence, without "Notice:" or a line end. */
PetscErrorCode Notice(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Not collective. Later notices belong to this topic, whose earlier ones no longer hold. */
void NoticesBegin(unsigned topic);

/* Collective. Brings the new notices to the first rank, which prints those that it has not printed before. */
PetscErrorCode NoticesPrint(void);

/* On the first rank, after NoticesPrint(): the next notice that holds, or NULL. The cursor starts at 0. */
const char *NoticesNext(size_t *cursor);

PetscErrorCode NoticesDestroy(void);
