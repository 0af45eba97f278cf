#include "src/machine.h"

#include "base/box.h"
#include "base/error.h"
#include "base/memory.h"

#include <math.h>
#include <omp.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static bool has_launcher(void)
{
    static const char *const marks[] = {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_FD",
                                        "SLURM_STEP_ID"};
    for (size_t m = 0; m < sizeof marks / sizeof *marks; m++)
        if (getenv(marks[m]) != NULL)
            return true;
    return false;
}

/* The user's own settings win. */
static void tune_open_mpi(void)
{
    /* Shared file pointers are never used, but one component for them must stay. The others make
     * files for each rank beside the output, or crash on a long path; this one steps aside on
     * several nodes. */
    setenv("OMPI_MCA_sharedfp", "sm", 0);
    if (has_launcher())
        return;
    /* A lone process needs no daemon and no search for networks. */
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    /* All lone processes would share one session directory, and remove it under each other. */
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
}

/* A container's limit: the file's first number, over its second if any. Infinite without one. */
static double control_group_limit(const char *path)
{
    char line[128] = "";
    FILE *file = fopen(path, "re");
    if (file == NULL)
        return INFINITY;
    bool read = fgets(line, sizeof line, file) != NULL;
    fclose(file);
    char *end = NULL;
    double limit = strtod(line, &end);
    return read && limit > 0 ? limit / fmax(1, strtod(end, NULL)) : INFINITY;
}

#ifdef __linux__
/* With places, OpenMP has already narrowed this thread's affinity to the first of them. */
static cpu_set_t allowed_processors(void)
{
    cpu_set_t allowed;
    CPU_ZERO(&allowed);
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        memset(&allowed, 0xff, sizeof allowed);
    for (int place = 0; place < omp_get_num_places(); place++) {
        int count = omp_get_place_num_procs(place);
        int *ids = cop_alloc(count, sizeof *ids);
        omp_get_place_proc_ids(place, ids);
        for (int i = 0; i < count; i++)
            CPU_SET(ids[i], &allowed);
        free(ids);
    }
    return allowed;
}

/* Collective. Each processor is divided among the ranks that may run on it. */
static double processor_share(MPI_Comm node)
{
    cpu_set_t allowed = allowed_processors();
    int users[CPU_SETSIZE];
    for (int c = 0; c < CPU_SETSIZE; c++)
        users[c] = CPU_ISSET(c, &allowed) != 0;
    MPI_Allreduce(MPI_IN_PLACE, users, CPU_SETSIZE, MPI_INT, MPI_SUM, node);
    double share = 0;
    for (int c = 0; c < CPU_SETSIZE; c++)
        share += CPU_ISSET(c, &allowed) ? 1.0 / users[c] : 0;
    return share;
}
#else
static double processor_share(MPI_Comm node)
{
    int node_ranks = 0;
    MPI_Comm_size(node, &node_ranks);
    return (double)omp_get_num_procs() / node_ranks;
}
#endif

/* Collective. */
static int fair_threads(MPI_Comm node, int node_ranks)
{
    double share =
        fmin(processor_share(node), control_group_limit("/sys/fs/cgroup/cpu.max") / node_ranks);
    return cop_max_int(1, cop_min_int((int)(share + 1e-6), omp_get_num_procs()));
}

static double node_memory(int node_ranks)
{
    double bytes = INFINITY;
#ifdef _SC_PHYS_PAGES
    bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
#endif
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0)
        bytes = fmin(bytes, (double)limit.rlim_cur * node_ranks);
    return fmin(bytes, control_group_limit("/sys/fs/cgroup/memory.max"));
}

/* A rank that leaves alone, as for want of memory, would keep the others waiting: not every
 * launcher ends them. */
static void end_other_ranks(void)
{
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (finalized)
        return;
    fflush(NULL);
    MPI_Abort(MPI_COMM_WORLD, COP_FAILURE);
}

cop_machine cop_machine_start(int *argc, char ***argv)
{
    tune_open_mpi();
    int support = 0;
    MPI_Init_thread(argc, argv, MPI_THREAD_FUNNELED, &support);
    cop_machine machine = {.comm = MPI_COMM_WORLD};
    MPI_Comm_rank(machine.comm, &machine.rank);
    MPI_Comm_size(machine.comm, &machine.ranks);
    if (machine.ranks > 1)
        atexit(end_other_ranks);

    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(machine.comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    int node_rank = 0, node_ranks = 0;
    MPI_Comm_rank(node, &node_rank);
    MPI_Comm_size(node, &node_ranks);
    int fair = fair_threads(node, node_ranks);
    MPI_Comm_free(&node);

    const char *wish = getenv("OMP_NUM_THREADS");
    if (support < MPI_THREAD_FUNNELED)
        omp_set_num_threads(1);
    else if (wish == NULL || *wish == '\0')
        omp_set_num_threads(fair);
    machine.threads = omp_get_max_threads();

    double totals[2] = {node_rank == 0, node_rank == 0 ? node_memory(node_ranks) : 0};
    MPI_Allreduce(MPI_IN_PLACE, totals, 2, MPI_DOUBLE, MPI_SUM, machine.comm);
    machine.nodes = (int)totals[0];
    machine.memory = totals[1];
    return machine;
}

bool cop_is_one_of_many_copies(const cop_machine *machine)
{
    static const char *const counts[] = {"SLURM_STEP_NUM_TASKS", "PMI_SIZE",
                                         "OMPI_COMM_WORLD_SIZE"};
    for (size_t c = 0; c < sizeof counts / sizeof *counts; c++) {
        const char *count = getenv(counts[c]);
        if (machine->ranks == 1 && count != NULL && strtol(count, NULL, 10) > 1)
            return true;
    }
    return false;
}

void cop_machine_stop(void)
{
    /* A launcher ends all ranks once one exits with a failure: let rank 0 have its say first. */
    fflush(NULL);
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Finalize();
}

/* getrusage alone would also count what the parent process held when it started this one. */
int64_t cop_peak_memory(void)
{
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    int64_t kilobytes = usage.ru_maxrss;
#ifdef __APPLE__
    kilobytes /= 1024; /* it counts bytes */
#endif
    FILE *status = fopen("/proc/self/status", "re");
    if (status != NULL) {
        char line[256];
        while (fgets(line, sizeof line, status) != NULL)
            if (strncmp(line, "VmHWM:", 6) == 0)
                kilobytes = strtoll(line + 6, NULL, 10);
        fclose(status);
    }
    return 1024 * kilobytes;
}

bool cop_has_terminal(void)
{
    const char *kind = getenv("TERM");
    if (!isatty(STDOUT_FILENO) || (kind != NULL && strcmp(kind, "dumb") == 0))
        return false;
    if (getenv("OMPI_COMM_WORLD_SIZE") == NULL)
        return true;
    /* mpirun gives its ranks a pseudo-terminal even when it writes to a file itself. */
    char link[64], target[64] = "", own[64] = "";
    snprintf(link, sizeof link, "/proc/%ld/fd/1", (long)getppid());
    if (readlink(link, target, sizeof target - 1) < 0 ||
        ttyname_r(STDOUT_FILENO, own, sizeof own) != 0 || strcmp(target, own) == 0)
        return false;
    return strncmp(target, "/dev/pts/", 9) == 0 || strncmp(target, "/dev/tty", 8) == 0;
}

char *cop_broadcast_bytes(MPI_Comm comm, const void *bytes, size_t *size)
{
    int rank = 0;
    MPI_Comm_rank(comm, &rank);
    int count = rank == 0 ? (int)*size : 0;
    MPI_Bcast(&count, 1, MPI_INT, 0, comm);
    *size = (size_t)count;
    char *copy = cop_alloc(*size + 1, 1);
    if (rank == 0 && count > 0)
        memcpy(copy, bytes, *size);
    MPI_Bcast(copy, count, MPI_BYTE, 0, comm);
    return copy;
}
