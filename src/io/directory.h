/* The files of a run in its output directory. Nothing here is collective. */
#ifndef COP_IO_DIRECTORY_H
#define COP_IO_DIRECTORY_H

#include "base/memory.h"
#include "src/io/ledger.h"

typedef enum {
    COP_CHECKPOINT_FILE,
    COP_SNAPSHOT_FILE,
    COP_XDMF_FILE,
    COP_PICTURE_FILE,
    COP_HISTORY_FILE, /* from here on, files have no number */
    COP_SUMMARY_FILE,
    COP_FILE_KINDS
} cop_file_kind;

/* Returns the path of one of a run's files, to be freed. */
char *cop_output_path(const char *directory, const char *name, cop_file_kind kind, int64_t number);

typedef struct {
    char *path;
    int64_t number;
    bool sealed;  /* whether it is a checkpoint whose seal gave its run and stamp */
    bool damaged; /* whether it is a checkpoint that is known to be unsound */
    uint64_t run_id, stamp;
} cop_listed_file;

typedef COP_LIST(cop_listed_file) cop_listing;

/* The numbered files of one kind of the run `name`, or of any run if that is NULL. The newest
 * checkpoint comes first, after any whose age is unknown. Empty if the directory cannot be read. */
cop_listing cop_list_files(const char *directory, const char *name, cop_file_kind kind,
                           cop_error *error);

void cop_listing_free(cop_listing listing);

/* Whether the run `name` has a checkpoint that was not there when `earlier` was listed. */
bool cop_has_new_checkpoint(const char *directory, const char *name, cop_listing earlier);

/* Makes room for a run. Refuses, with COP_BAD_INPUT, if another run of the same name has left
 * checkpoints or snapshots there, unless `overwrite` allows all its files to be removed. A run
 * that is `resuming` knows its own checkpoints by the ledger, whose stamp is raised above theirs.
 * It refuses those that it cannot read, and sets aside those whose seal is damaged. */
bool cop_claim_directory(const char *directory, const char *name, bool resuming, bool overwrite,
                         cop_ledger *ledger, cop_error *error);

/* Gives a damaged file, if it is still there, a name that no run reads or replaces, and says so. */
bool cop_set_aside(const char *path, cop_error *error);

/* Removes the run's checkpoints but for the newest `keep`. */
void cop_prune_checkpoints(const char *directory, const char *name, uint64_t run_id, int keep);

#endif
