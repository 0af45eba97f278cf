#include "src/io/lock.h"

#include "base/clock.h"
#include "base/memory.h"
#include "src/io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    BEAT_SECONDS = 1,
    GRACE_SECONDS = 2,    /* for a holder that is just ending */
    SILENCE_SECONDS = 10, /* without a beat, after which a holder counts as dead */
    LOOK_NANOSECONDS = 50000000
};

/* The file's text: a line that names the holder and begins with its host, then the beats so far. */
typedef struct {
    char text[512];
} record;

struct cop_lock {
    char *path, *host, *holder; /* `holder` is the first line, and `host` the start of that */
    mode_t mode;                /* lets all who may write the directory take the file over */
    pthread_t heart;
    pthread_mutex_t mutex; /* for what follows */
    pthread_cond_t wake;
    bool released;
    int descriptor;
    long beats;
    record usurper; /* empty while the name is this process's */
};

static bool begins_with(const record *seen, const char *start)
{
    return strncmp(seen->text, start, strlen(start)) == 0;
}

static int holder_length(const record *seen)
{
    return (int)strcspn(seen->text, "\n");
}

/* Opens the file anew, as does the next function: only then does NFS look past its cache. */
static record read_record(const cop_lock *lock)
{
    record seen = {{0}};
    int descriptor = open(lock->path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return seen;
    if (read(descriptor, seen.text, sizeof seen.text - 1) < 0)
        seen.text[0] = '\0';
    close(descriptor);
    return seen;
}

/* Returns 0 or an errno value. The length is fixed, so that no reader meets a truncated file. */
static int write_record(cop_lock *lock)
{
    record own;
    memset(own.text, ' ', sizeof own.text);
    int length = snprintf(own.text, sizeof own.text, "%s%ld", lock->holder, lock->beats++);
    own.text[length] = ' ';
    own.text[sizeof own.text - 1] = '\n';
    int descriptor = open(lock->path, O_WRONLY | O_CLOEXEC);
    if (descriptor < 0)
        return errno;
    int cause = cop_write_fully(descriptor, own.text, sizeof own.text, 0);
    return close(descriptor) != 0 && cause == 0 ? errno : cause;
}

/* Returns 0, EWOULDBLOCK if another process has the lock, or another value without locks. */
static int lock_descriptor(const cop_lock *lock)
{
    return flock(lock->descriptor, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
}

static void close_descriptor(cop_lock *lock)
{
    if (lock->descriptor >= 0)
        close(lock->descriptor);
    lock->descriptor = -1;
}

/* Takes a name that has no file. Returns 0 or an errno value. */
static int create(cop_lock *lock)
{
    int descriptor = open(lock->path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return errno;
    close_descriptor(lock);
    lock->descriptor = descriptor;
    fchmod(descriptor, lock->mode);
    lock_descriptor(lock);
    int cause = write_record(lock);
    if (cause != 0)
        unlink(lock->path);
    return cause;
}

/* A holder removes the file before it lets go, so a lock may be had on one without a name. */
static bool is_still_named(const cop_lock *lock)
{
    struct stat held, named;
    return fstat(lock->descriptor, &held) == 0 && stat(lock->path, &named) == 0 &&
           held.st_ino == named.st_ino;
}

/* Takes the file that held `seen`, if its holder is dead. Returns 0, EWOULDBLOCK if it is locked,
 * EEXIST if it is too early to tell, or another errno value. */
static int take_over(cop_lock *lock, const record *seen, bool silent)
{
    if (seen->text[0] == '\0' && !silent)
        return EEXIST; /* its maker is about to lock it */
    lock->descriptor = open(lock->path, O_RDWR | O_CLOEXEC);
    if (lock->descriptor < 0)
        return errno == ENOENT && !silent ? EEXIST : errno;
    int refusal = lock_descriptor(lock);
    if (refusal == EWOULDBLOCK)
        return EWOULDBLOCK;
    bool certain = refusal == 0 && begins_with(seen, lock->host);
    if (!(certain || silent) || !is_still_named(lock) ||
        strcmp(read_record(lock).text, seen->text) != 0)
        return EEXIST;
    int cause = write_record(lock);
    if (cause != 0 || certain)
        return cause;
    /* Of several that found the silence at once, the last to write wins. */
    for (unsigned left = BEAT_SECONDS; left > 0;)
        left = sleep(left);
    record last = read_record(lock);
    return begins_with(&last, lock->holder) ? 0 : EEXIST;
}

/* Returns 0, EWOULDBLOCK with the live holder's record in `seen`, or another errno value. */
static int acquire(cop_lock *lock, record *seen)
{
    double start = cop_seconds();
    bool beating = false;
    for (*seen = read_record(lock);;) {
        double waited = cop_seconds() - start;
        int cause = create(lock);
        if (cause == EEXIST)
            cause = take_over(lock, seen, waited >= SILENCE_SECONDS && !beating);
        if (cause != EEXIST && cause != EWOULDBLOCK)
            return cause;
        close_descriptor(lock);
        nanosleep(&(struct timespec){.tv_nsec = LOOK_NANOSECONDS}, NULL);
        record now = read_record(lock);
        beating |= strcmp(now.text, seen->text) != 0;
        if (waited >= GRACE_SECONDS && (beating || cause == EWOULDBLOCK))
            return EWOULDBLOCK;
        *seen = now;
    }
}

/* Beats once, unless the name has been lost. Makes the file again if someone has removed it. */
static void renew(cop_lock *lock)
{
    if (lock->usurper.text[0] != '\0' || create(lock) == 0)
        return;
    record seen = read_record(lock);
    if (begins_with(&seen, lock->holder))
        write_record(lock);
    else
        lock->usurper = seen;
}

static void *keep_beating(void *context)
{
    cop_lock *lock = context;
    pthread_mutex_lock(&lock->mutex);
    while (!lock->released) {
        struct timespec next;
        clock_gettime(CLOCK_REALTIME, &next);
        next.tv_sec += BEAT_SECONDS;
        if (pthread_cond_timedwait(&lock->wake, &lock->mutex, &next) == ETIMEDOUT)
            renew(lock);
    }
    pthread_mutex_unlock(&lock->mutex);
    return NULL;
}

static cop_lock *new_lock(const char *directory, const char *name)
{
    char host[256] = "", since[32] = "";
    gethostname(host, sizeof host - 1);
    strftime(since, sizeof since, "%F %T UTC", gmtime_r(&(time_t){time(NULL)}, &(struct tm){0}));
    const char *job = getenv("SLURM_JOB_ID");
    struct stat folder;
    cop_lock *lock = cop_alloc(1, sizeof *lock);
    *lock = (cop_lock){.path = cop_string("%s/%s.lock", directory, name),
                       .host = cop_string("host %s,", host),
                       .mode = stat(directory, &folder) == 0 ? folder.st_mode & 0666 : 0644,
                       .mutex = PTHREAD_MUTEX_INITIALIZER,
                       .wake = PTHREAD_COND_INITIALIZER,
                       .descriptor = -1};
    lock->holder = cop_string("%s process %ld%s%.32s, since %s\n", lock->host, (long)getpid(),
                              job ? ", Slurm job " : "", job ? job : "", since);
    return lock;
}

static void free_lock(cop_lock *lock)
{
    close_descriptor(lock);
    free(lock->holder);
    free(lock->host);
    free(lock->path);
    free(lock);
}

cop_lock *cop_lock_take(const char *directory, const char *name, cop_error *error)
{
    cop_lock *lock = new_lock(directory, name);
    record seen;
    int cause = acquire(lock, &seen);
    if (cause == EWOULDBLOCK) {
        cop_fail(error, COP_BAD_INPUT,
                 "another coppice is writing '%s' in %s (%.*s). Let it end, or choose another "
                 "directory (-d) or output.name",
                 name, directory, holder_length(&seen), seen.text);
    } else if (cause != 0) {
        cop_fail_to_write(error, lock->path, cause);
    } else if ((cause = pthread_create(&lock->heart, NULL, keep_beating, lock)) != 0) {
        cop_fail(error, COP_FAILURE, "cannot start a thread: %s", strerror(cause));
        unlink(lock->path);
    } else {
        return lock;
    }
    free_lock(lock);
    return NULL;
}

bool cop_lock_confirm(cop_lock *lock, cop_error *error)
{
    if (lock == NULL)
        return true;
    pthread_mutex_lock(&lock->mutex);
    renew(lock);
    record seen = lock->usurper;
    pthread_mutex_unlock(&lock->mutex);
    return seen.text[0] == '\0' ||
           cop_fail(error, COP_FAILURE,
                    "another coppice has taken over %s (%.*s), so this one writes no more",
                    lock->path, holder_length(&seen), seen.text);
}

void cop_lock_release(cop_lock *lock)
{
    if (lock == NULL)
        return;
    pthread_mutex_lock(&lock->mutex);
    lock->released = true;
    pthread_cond_signal(&lock->wake);
    pthread_mutex_unlock(&lock->mutex);
    pthread_join(lock->heart, NULL);
    record seen = read_record(lock);
    if (begins_with(&seen, lock->holder))
        unlink(lock->path);
    free_lock(lock);
}
