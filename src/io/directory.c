#include "src/io/directory.h"

#include "src/io/file.h"
#include "src/io/seal.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LEAST_DIGITS = 4, MOST_DIGITS = 10 };

/* A file is named: the run's name, `middle`, the number if any, `ending`. */
static const struct {
    const char *middle, *ending;
} patterns[COP_FILE_KINDS] = {
    [COP_CHECKPOINT_FILE] = {"_checkpoint_", ".h5"},
    [COP_SNAPSHOT_FILE] = {"_hdf5_plt_cnt_", ".flash"},
    [COP_XDMF_FILE] = {"_", ".xmf2"},
    [COP_PICTURE_FILE] = {"_", ".png"},
    [COP_HISTORY_FILE] = {"_history", ".csv"},
    [COP_SUMMARY_FILE] = {"_summary", ".json"},
};

static const char *separator(const char *directory)
{
    return directory[strlen(directory) - 1] == '/' ? "" : "/";
}

char *cop_output_path(const char *directory, const char *name, cop_file_kind kind, int64_t number)
{
    char digits[24] = "";
    if (kind < COP_HISTORY_FILE)
        snprintf(digits, sizeof digits, "%0*" PRId64, LEAST_DIGITS, number);
    return cop_string("%s%s%s%s%s%s", directory, separator(directory), name, patterns[kind].middle,
                      digits, patterns[kind].ending);
}

/* Shortens `*length` by `ending`, if that much of the text ends so. */
static bool strip(const char *text, size_t *length, const char *ending)
{
    size_t count = strlen(ending);
    if (*length < count || memcmp(text + *length - count, ending, count) != 0)
        return false;
    *length -= count;
    return true;
}

/* The number of `file` if it is of this kind and run, or -1. */
static int64_t file_number(const char *file, const char *name, cop_file_kind kind)
{
    size_t length = strlen(file), digits = 0;
    if (!strip(file, &length, patterns[kind].ending))
        return -1;
    for (; length > 0 && isdigit((unsigned char)file[length - 1]); length--)
        digits++;
    const char *number = file + length;
    if (digits < LEAST_DIGITS || digits > MOST_DIGITS ||
        !strip(file, &length, patterns[kind].middle) ||
        (name != NULL && !(strip(file, &length, name) && length == 0)))
        return -1;
    return strtoll(number, NULL, 10);
}

static int newest_first(const void *left, const void *right)
{
    const cop_listed_file *a = left, *b = right;
    if (a->sealed != b->sealed)
        return a->sealed ? 1 : -1;
    if (a->stamp != b->stamp)
        return a->stamp < b->stamp ? 1 : -1;
    if (a->number != b->number)
        return a->number < b->number ? 1 : -1;
    return strcmp(a->path, b->path);
}

static cop_listed_file describe(char *path, int64_t number, cop_file_kind kind)
{
    cop_seal seal = {0};
    cop_error fault = {0};
    bool sealed = kind == COP_CHECKPOINT_FILE && cop_seal_read(path, &seal, &fault);
    return (cop_listed_file){path,        number,    sealed, fault.status == COP_BAD_INPUT,
                             seal.run_id, seal.stamp};
}

/* Returns NULL at the end, and leaves errno at 0 unless that is a failure. */
static const struct dirent *next_entry(DIR *folder)
{
    errno = 0;
    return readdir(folder);
}

cop_listing cop_list_files(const char *directory, const char *name, cop_file_kind kind,
                           cop_error *error)
{
    cop_listing listing = {0};
    DIR *folder = opendir(directory);
    for (const struct dirent *entry; folder != NULL && (entry = next_entry(folder)) != NULL;) {
        int64_t number = file_number(entry->d_name, name, kind);
        if (number < 0)
            continue;
        char *path = cop_string("%s%s%s", directory, separator(directory), entry->d_name);
        COP_APPEND(listing, describe(path, number, kind));
    }
    int cause = errno;
    if (folder != NULL)
        closedir(folder);
    if (cause != 0) {
        cop_fail(error, COP_FAILURE, "cannot read the directory %s: %s", directory,
                 strerror(cause));
        cop_listing_free(listing);
        return (cop_listing){0};
    }
    if (listing.count > 1)
        qsort(listing.item, listing.count, sizeof *listing.item, newest_first);
    return listing;
}

void cop_listing_free(cop_listing listing)
{
    for (size_t f = 0; f < listing.count; f++)
        free(listing.item[f].path);
    free(listing.item);
}

bool cop_has_new_checkpoint(const char *directory, const char *name, cop_listing earlier)
{
    cop_listing files = cop_list_files(directory, name, COP_CHECKPOINT_FILE, &(cop_error){0});
    size_t newest = 0;
    while (newest < files.count && !files.item[newest].sealed)
        newest++;
    bool is_new = newest < files.count;
    for (size_t f = 0; f < earlier.count && is_new; f++)
        is_new = earlier.item[f].stamp != files.item[newest].stamp;
    cop_listing_free(files);
    return is_new;
}

static void remove_file(const char *path, cop_error *error)
{
    if (unlink(path) != 0 && errno != ENOENT)
        cop_fail(error, COP_FAILURE, "cannot remove %s: %s", path, strerror(errno));
}

/* Spares the checkpoints of the run `spared`, unless that is NULL. */
static bool remove_run(const char *directory, const char *name, const uint64_t *spared,
                       cop_error *error)
{
    for (cop_file_kind kind = 0; kind < COP_HISTORY_FILE; kind++) {
        cop_listing files = cop_list_files(directory, name, kind, error);
        for (size_t f = 0; f < files.count; f++)
            if (spared == NULL || !files.item[f].sealed || files.item[f].run_id != *spared)
                remove_file(files.item[f].path, error);
        cop_listing_free(files);
    }
    for (cop_file_kind kind = COP_HISTORY_FILE; kind < COP_FILE_KINDS; kind++) {
        char *path = cop_output_path(directory, name, kind, 0);
        remove_file(path, error);
        free(path);
    }
    return error->status == COP_OK;
}

/* Returns the path of a file that belongs to another run, to be freed, or NULL. */
static char *find_stranger(const char *directory, const char *name, bool resuming,
                           cop_ledger *ledger, cop_error *error)
{
    char *stranger = NULL;
    cop_file_kind last = resuming ? COP_CHECKPOINT_FILE : COP_SNAPSHOT_FILE;
    for (cop_file_kind kind = COP_CHECKPOINT_FILE; kind <= last; kind++) {
        cop_listing files = cop_list_files(directory, name, kind, error);
        for (size_t f = 0; f < files.count; f++) {
            const cop_listed_file *file = &files.item[f];
            if (stranger == NULL && (!resuming || (file->sealed && file->run_id != ledger->run_id)))
                stranger = cop_string("%s", file->path);
            if (file->stamp > ledger->stamp)
                ledger->stamp = file->stamp;
        }
        cop_listing_free(files);
    }
    return stranger;
}

bool cop_set_aside(const char *path, cop_error *error)
{
    char *aside = cop_string("%s.damaged", path);
    for (int copy = 2; access(aside, F_OK) == 0; copy++) {
        free(aside);
        aside = cop_string("%s.damaged%d", path, copy);
    }
    if (rename(path, aside) == 0)
        printf("Note: a damaged checkpoint is kept as %s\n", aside);
    else if (errno != ENOENT)
        cop_fail(error, COP_FAILURE, "cannot set %s aside: %s", path, strerror(errno));
    free(aside);
    return error->status == COP_OK;
}

/* Keeps a resumed run from replacing the checkpoints whose seal does not say whose they are. */
static bool protect_unsealed(const char *directory, const char *name, cop_error *error)
{
    cop_listing files = cop_list_files(directory, name, COP_CHECKPOINT_FILE, error);
    for (size_t f = 0; f < files.count; f++) {
        const cop_listed_file *file = &files.item[f];
        cop_error fault = {0};
        if (!file->sealed && !file->damaged && !cop_seal_read(file->path, &(cop_seal){0}, &fault))
            cop_fail(
                error, COP_BAD_INPUT,
                "%s. This run could replace it: move it away, or choose another directory (-d)",
                fault.message);
    }
    for (size_t f = 0; f < files.count && error->status == COP_OK; f++)
        if (files.item[f].damaged)
            cop_set_aside(files.item[f].path, error);
    cop_listing_free(files);
    return error->status == COP_OK;
}

bool cop_claim_directory(const char *directory, const char *name, bool resuming, bool overwrite,
                         cop_ledger *ledger, cop_error *error)
{
    char *stranger = find_stranger(directory, name, resuming, ledger, error);
    if (stranger != NULL && !overwrite)
        cop_fail(error, COP_BAD_INPUT,
                 "%s belongs to another run. Choose another directory (-d) or output.name, resume "
                 "that run (-r), or replace its files with output.overwrite=true",
                 stranger);
    if (error->status == COP_OK && (!resuming || protect_unsealed(directory, name, error)) &&
        stranger != NULL)
        remove_run(directory, name, resuming ? &ledger->run_id : NULL, error);
    free(stranger);
    return error->status == COP_OK;
}

void cop_prune_checkpoints(const char *directory, const char *name, uint64_t run_id, int keep)
{
    cop_listing files = cop_list_files(directory, name, COP_CHECKPOINT_FILE, &(cop_error){0});
    for (size_t f = 0; f < files.count; f++)
        if (files.item[f].sealed && files.item[f].run_id == run_id && keep-- <= 0)
            unlink(files.item[f].path);
    cop_listing_free(files);
}
