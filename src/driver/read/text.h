/* Text files as people save them. Nothing in this directory uses PETSc or MPI, so that a fuzzer can drive it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

/* What the readers share. Each returns false after leaving the reason in error. */
typedef struct {
  FILE *(*open)(const char *path); /* NULL for the file system */
  char error[1024];
  char notice[2048]; /* what was assumed or passed over, a line each */
} Reader;

void ReaderSetError(Reader *reader, const char *format, ...) __attribute__((format(printf, 2, 3)));
#define ReaderFail(...) (ReaderSetError(__VA_ARGS__), false)
void ReaderNotice(Reader *reader, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The whole file as a string that the caller frees, with \n for every kind of line end and plain blanks and minus signs. */
char *TextLoad(Reader *reader, const char *path);

/* The end of the number at the start of text, or text if there is none. Fortran's 1.0D+3, nan and inf are numbers. */
const char *TextParseNumber(const char *text, double *value);
