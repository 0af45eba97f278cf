/* Files that appear whole or not at all: written under a temporary name, flushed to disk, then
 * renamed. Nothing here is collective. Failures are COP_FAILURE and name the file and the cause. */
#ifndef COP_IO_FILE_H
#define COP_IO_FILE_H

#include "base/error.h"
#include "base/text.h"

#include <stdint.h>
#include <stdio.h>

/* Returns the folder that holds `path`, to be freed. */
char *cop_parent_directory(const char *path);

/* Creates a folder and its missing parents, and checks that it can be written. */
bool cop_make_directory(const char *path, cop_error *error);

/* Makes a write beyond the file-size limit fail, where it would otherwise kill the process. */
void cop_survive_size_limit(void);

/* Records that `path` could not be written, for the errno value `cause`. Returns false. */
bool cop_fail_to_write(cop_error *error, const char *path, int cause);

/* Returns the name under which `path` is written, to be freed. */
char *cop_temporary_path(const char *path);

/* Sets disk space aside for these bytes of a file or, where that cannot be done, checks that so
 * much is free. Returns 0 or an errno value. */
int cop_reserve_space(const char *path, uint64_t from, uint64_t to);

/* Writes all the bytes at an offset. Returns 0 or an errno value. */
int cop_write_fully(int descriptor, const void *bytes, size_t count, uint64_t offset);

/* Flushes this machine's writes to a file or folder to disk. Returns 0 or an errno value. */
int cop_sync_path(const char *path);

/* Gives a flushed temporary file its name, durably. If `error` already holds a failure, or this
 * fails, removes the temporary file instead and returns false. */
bool cop_file_publish(const char *path, cop_error *error);

/* Opens the temporary file of `path`. Returns NULL on failure. */
FILE *cop_file_begin(const char *path, cop_error *error);

/* Closes the stream and publishes the file; the writes before need no checks of their own. If
 * one failed, or `error` already holds a failure, leaves no file and returns false. */
bool cop_file_finish(FILE *stream, const char *path, cop_error *error);

#endif
