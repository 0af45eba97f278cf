/* One writer for each run's name in a directory. Nothing here is collective.
 *
 * The holder locks the file NAME.lock, and the system undoes that when it dies. But some file
 * systems have no locks, and others keep them within one node without saying so. A thread therefore
 * also counts the seconds in the file, by which any node can tell a live holder from a dead one. */
#ifndef COP_IO_LOCK_H
#define COP_IO_LOCK_H

#include "base/error.h"

typedef struct cop_lock cop_lock;

/* Returns NULL, with COP_BAD_INPUT and who it is, if another process holds the name. Waits a few
 * seconds for one that is ending, or whose death no lock confirms. */
cop_lock *cop_lock_take(const char *directory, const char *name, cop_error *error);

/* Fails if another process has taken this one for dead, and the name from it. Accepts NULL. */
bool cop_lock_confirm(cop_lock *lock, cop_error *error);

/* Removes the file. Accepts NULL. */
void cop_lock_release(cop_lock *lock);

#endif
