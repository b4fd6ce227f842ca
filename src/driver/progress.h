/* A line that shows how far a long solve has come, and is rewritten in place. It appears only on a terminal. */
#pragma once

#include <stdbool.h>

void ProgressBegin(void);
/* Returns whether there is a terminal for it. */
bool ProgressShow(const char *format, ...) __attribute__((format(printf, 1, 2)));
void ProgressEnd(void);
