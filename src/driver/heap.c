#if !defined(_DEFAULT_SOURCE)
  #define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for madvise() */
#endif
#include "heap.h"

#include <stdint.h>
#include <stdlib.h>

#if defined(__GLIBC__) && defined(__linux__) && UINTPTR_MAX > UINT32_MAX
  #include <malloc.h>
  #include <sys/mman.h>
  #include <sys/resource.h>
  #include <unistd.h>

/* The region is only addresses until it is touched. A process whose addresses are limited keeps them for what it needs. */
void PrepareHeap(void)
{
  const size_t  page = (size_t)sysconf(_SC_PAGESIZE), size = (size_t)sysconf(_SC_PHYS_PAGES) / 4 * page;
  struct rlimit limits[2];

  if (getrlimit(RLIMIT_AS, &limits[0]) || getrlimit(RLIMIT_DATA, &limits[1])) return;
  if (limits[0].rlim_cur != RLIM_INFINITY || limits[1].rlim_cur != RLIM_INFINITY) return;
  if (!mallopt(M_MMAP_MAX, 0) || !mallopt(M_TRIM_THRESHOLD, -1)) return;
  char *region = malloc(size);

  if (region) (void)madvise(region - (uintptr_t)region % page, size, MADV_HUGEPAGE);
  free(region);
}
#else
void PrepareHeap(void)
{
}
#endif
