#include "progress.h"

#include <mpi.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

/* Seconds before the first line, and between two. */
static const double delay = 1, interval = 0.2;

static struct {
  bool   isOn, isShown;
  double next;
} progress;

void ProgressBegin(void)
{
  int rank;

  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  progress.isOn = rank == 0 && isatty(STDERR_FILENO);
  progress.next = MPI_Wtime() + delay;
}

bool ProgressShow(const char *format, ...)
{
  va_list arguments;

  if (!progress.isOn || MPI_Wtime() < progress.next) return progress.isOn;
  va_start(arguments, format);
  (void)fputs("\033[K", stderr);
  (void)vfprintf(stderr, format, arguments);
  (void)fputs("\r", stderr);
  va_end(arguments);
  progress.isShown = true;
  progress.next    = MPI_Wtime() + interval;
  return true;
}

void ProgressEnd(void)
{
  if (progress.isShown) (void)fputs("\033[K", stderr);
  progress.isOn = progress.isShown = false;
}
