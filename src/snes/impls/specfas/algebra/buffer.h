/* Workspace that grows to the largest request, so that a loop over aggregates seldom allocates. */
#pragma once

#include "compat.h"

typedef struct {
  void  *data;
  size_t bytes;
} Buffer;

static inline PetscErrorCode BufferReserve(Buffer *buffer, size_t bytes)
{
  PetscFunctionBegin;
  if (!buffer->data || bytes > buffer->bytes) {
    PetscCall(PetscFree(buffer->data));
    buffer->bytes = bytes + bytes / 2 + sizeof(PetscReal);
    PetscCall(PetscMalloc(buffer->bytes, &buffer->data));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Room for rows x columns numbers. What the buffer held is lost. */
static inline PetscErrorCode BufferGetReals(Buffer *buffer, PetscInt rows, PetscInt columns, PetscReal **array)
{
  PetscFunctionBegin;
  PetscCall(BufferReserve(buffer, (size_t)rows * (size_t)columns * sizeof(PetscReal)));
  *array = (PetscReal *)buffer->data;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode BufferGetZeros(Buffer *buffer, PetscInt rows, PetscInt columns, PetscReal **array)
{
  PetscFunctionBegin;
  PetscCall(BufferGetReals(buffer, rows, columns, array));
  PetscCall(PetscArrayzero(*array, (size_t)rows * (size_t)columns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode BufferGetInts(Buffer *buffer, PetscInt count, PetscInt **array)
{
  PetscFunctionBegin;
  PetscCall(BufferReserve(buffer, (size_t)count * sizeof(PetscInt)));
  *array = (PetscInt *)buffer->data;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode BufferDestroy(Buffer *buffer)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(buffer->data));
  buffer->bytes = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
