#include "output/file.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define WriteCheck(condition, file) InputCheck(condition, "%s: cannot write %s: %s", (file)->option, (file)->path, strerror(errno))

static bool IsSameFile(const struct stat *a, const struct stat *b)
{
  return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* /dev/stdout may lead to a regular file, which must be neither replaced nor opened a second time. */
static FILE *FindStandardStream(const struct stat *status)
{
  struct stat standard;

  if (!fstat(STDOUT_FILENO, &standard) && IsSameFile(status, &standard)) return stdout;
  if (!fstat(STDERR_FILENO, &standard) && IsSameFile(status, &standard)) return stderr;
  return NULL;
}

/* Beside the file, since renaming cannot cross file systems, and with its extension, by which PETSc picks a format. */
static PetscErrorCode OpenTemporary(OutputFile *file)
{
  const char *slash = strrchr(file->path, '/'), *name = slash ? slash + 1 : file->path, *dot = strrchr(name, '.');
  int         descriptor = -1;

  PetscFunctionBegin;
  InputCheck(*name, "%s: %s names a directory, not a file", file->option, file->path);
  errno = EEXIST;
  for (int attempt = 0; descriptor < 0 && errno == EEXIST && attempt < 1000; attempt++) {
    PetscCall(PetscSNPrintf(file->temporary, sizeof(file->temporary), "%s", file->path));
    (void)snprintf(file->temporary + (name - file->path), 64, ".specfas-%ld-%d%.8s", (long)getpid(), attempt, dot ? dot : "");
    descriptor = open(file->temporary, O_WRONLY | O_CREAT | O_EXCL, 0666);
  }
  if (descriptor < 0) file->temporary[0] = '\0';
  WriteCheck(descriptor >= 0, file);
  file->stream = fdopen(descriptor, "w");
  WriteCheck(file->stream, file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A trial does not open a pipe, whose reader would take the closing for the end. */
static PetscErrorCode Open(const char option[], const char path[], bool isTrial, OutputFile *file)
{
  struct stat status;

  PetscFunctionBegin;
  *file = (OutputFile){.option = option};
  InputCheck(strlen(path) + 64 < sizeof(file->path), "%s: the name is too long", option);
  PetscCall(PetscStrncpy(file->path, path, sizeof(file->path)));
  if (stat(path, &status) != 0) {
    WriteCheck(errno == ENOENT, file);
    PetscCall(OpenTemporary(file));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  InputCheck(!S_ISDIR(status.st_mode), "%s: %s is a directory, not a file", option, path);
  file->stream = FindStandardStream(&status);
  if (file->stream) PetscFunctionReturn(PETSC_SUCCESS);
  WriteCheck(!access(path, W_OK), file);
  if (S_ISREG(status.st_mode)) {
    char *resolved = realpath(path, NULL);

    if (resolved && strlen(resolved) + 64 < sizeof(file->path)) PetscCall(PetscStrncpy(file->path, resolved, sizeof(file->path)));
    free(resolved);
    file->replaces = true;
    PetscCall(OpenTemporary(file));
    (void)chmod(file->temporary, status.st_mode & 0777);
  } else if (!isTrial || !S_ISFIFO(status.st_mode)) {
    file->stream = fopen(path, "w");
    WriteCheck(file->stream, file);
    /* A full device shows even when nothing is written. */
    WriteCheck(write(fileno(file->stream), "", 0) == 0, file);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OutputOpen(const char option[], const char path[], OutputFile *file)
{
  return Open(option, path, false, file);
}

static bool WouldOverwrite(const char path[], const char other[])
{
  struct stat status, otherStatus;

  if (stat(path, &status) != 0) return !strcmp(path, other);
  return S_ISREG(status.st_mode) && !FindStandardStream(&status) && !stat(other, &otherStatus) && IsSameFile(&status, &otherStatus);
}

PetscErrorCode OutputCheck(const char option[], const char path[], const OptionNames *names)
{
  static const char *const fileOptions[] = {"perm_file",     "active_file",      "kappa_file",   "theta_file", "region_file",
                                            "region_*_file", "dm_plex_filename", "initial_file", "report_file"};
  OutputFile               file;
  const PetscErrorCode     code = Open(option, path, true, &file);

  PetscFunctionBegin;
  OutputClose(&file);
  PetscCall(code);
  for (size_t p = 0; p < PETSC_STATIC_ARRAY_LENGTH(fileOptions); p++) {
    for (PetscInt n = 0; n < names->count; n++) {
      const char *name = names->names[n], *other = NULL;
      char        otherOption[PETSC_MAX_OPTION_NAME + 1];

      if (!OptionNameMatches(name, fileOptions[p], NULL) || OptionNameMatches(name, option + 1, NULL)) continue;
      PetscCall(PetscSNPrintf(otherOption, sizeof(otherOption), "-%s", name));
      PetscCall(OptionGetText(otherOption, &other));
      InputCheck(!other || !WouldOverwrite(path, other), "%s would overwrite %s, the file of %s", option, path, otherOption);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OutputFlush(OutputFile *file)
{
  PetscFunctionBegin;
  WriteCheck(!fflush(file->stream) && !ferror(file->stream), file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OutputCommit(OutputFile *file)
{
  PetscFunctionBegin;
  PetscCall(OutputFlush(file));
  if (!file->temporary[0]) PetscFunctionReturn(PETSC_SUCCESS);
  if (file->replaces) WriteCheck(!fsync(fileno(file->stream)) || errno == EINVAL, file);
  WriteCheck(!rename(file->temporary, file->path), file);
  file->temporary[0] = '\0';
  PetscFunctionReturn(PETSC_SUCCESS);
}

void OutputClose(OutputFile *file)
{
  if (file->stream && file->stream != stdout && file->stream != stderr) (void)fclose(file->stream);
  if (file->temporary[0]) (void)unlink(file->temporary);
  file->stream       = NULL;
  file->temporary[0] = '\0';
}
