#if !defined(_DEFAULT_SOURCE)
  #define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for madvise() */
#endif
#include "base/memory.h"

#if defined(__linux__)
  #include <sys/mman.h>
#endif

void PreferHugePages(PETSC_UNUSED void *array, PETSC_UNUSED size_t bytes)
{
#if defined(MADV_HUGEPAGE)
  const size_t page = (size_t)2 << 20, skip = (page - (size_t)array % page) % page;

  if (bytes >= skip + page) (void)madvise((char *)array + skip, (bytes - skip) / page * page, MADV_HUGEPAGE);
#endif
}

PetscErrorCode AllocateLarge(size_t bytes, PetscBool clear, void *array)
{
  PetscFunctionBegin;
  PetscCall(PetscMalloc(bytes + 1, array));
  PreferHugePages(*(void **)array, bytes);
  if (clear) PetscCall(PetscMemzero(*(void **)array, bytes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
