// Counts a rank's MPI calls, and its processor time outside them, through MPI's profiling interface.
// Ranks that wait spin, so that time is their work however many share a core. Load it with LD_PRELOAD.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <mpi.h>
#include <stdio.h>
#include <sys/resource.h>
#include <time.h>

static long made, freed, collectives, sends, others;
static int depth;
static double waited;

static double processor_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

#define WAIT(call) \
    if (!depth++) waited -= processor_seconds(); \
    int status = call; \
    if (!--depth) waited += processor_seconds(); \
    return status;
#define COUNT(counter, name, parameters, arguments) \
    int MPI_##name parameters { counter++; WAIT(PMPI_##name arguments) }

COUNT(made, Comm_dup, (MPI_Comm a, MPI_Comm *b), (a, b))
COUNT(made, Comm_create, (MPI_Comm a, MPI_Group b, MPI_Comm *c), (a, b, c))
COUNT(made, Comm_split, (MPI_Comm a, int b, int c, MPI_Comm *d), (a, b, c, d))
COUNT(made, Comm_split_type, (MPI_Comm a, int b, int c, MPI_Info d, MPI_Comm *e), (a, b, c, d, e))
COUNT(freed, Comm_free, (MPI_Comm *a), (a))
COUNT(collectives, Allreduce, (const void *a, void *b, int c, MPI_Datatype d, MPI_Op e, MPI_Comm f),
      (a, b, c, d, e, f))
COUNT(collectives, Allgather, (const void *a, int b, MPI_Datatype c, void *d, int e, MPI_Datatype f, MPI_Comm g),
      (a, b, c, d, e, f, g))
COUNT(collectives, Allgatherv,
      (const void *a, int b, MPI_Datatype c, void *d, const int *e, const int *f, MPI_Datatype g, MPI_Comm h),
      (a, b, c, d, e, f, g, h))
COUNT(collectives, Alltoall, (const void *a, int b, MPI_Datatype c, void *d, int e, MPI_Datatype f, MPI_Comm g),
      (a, b, c, d, e, f, g))
COUNT(sends, Isend, (const void *a, int b, MPI_Datatype c, int d, int e, MPI_Comm f, MPI_Request *g),
      (a, b, c, d, e, f, g))
COUNT(others, Init_thread, (int *a, char ***b, int c, int *d), (a, b, c, d))
COUNT(others, Barrier, (MPI_Comm a), (a))
COUNT(others, Bcast, (void *a, int b, MPI_Datatype c, int d, MPI_Comm e), (a, b, c, d, e))
COUNT(others, Waitall, (int a, MPI_Request *b, MPI_Status *c), (a, b, c))
COUNT(others, Test, (MPI_Request *a, int *b, MPI_Status *c), (a, b, c))
COUNT(others, Improbe, (int a, int b, MPI_Comm c, int *d, MPI_Message *e, MPI_Status *f), (a, b, c, d, e, f))
COUNT(others, File_open, (MPI_Comm a, const char *b, int c, MPI_Info d, MPI_File *e), (a, b, c, d, e))
COUNT(others, File_close, (MPI_File *a), (a))
COUNT(others, File_set_size, (MPI_File a, MPI_Offset b), (a, b))
COUNT(others, File_set_view, (MPI_File a, MPI_Offset b, MPI_Datatype c, MPI_Datatype d, const char *e, MPI_Info f),
      (a, b, c, d, e, f))
COUNT(others, File_write_at_all, (MPI_File a, MPI_Offset b, const void *c, int d, MPI_Datatype e, MPI_Status *f),
      (a, b, c, d, e, f))

// A rank with nothing to do naps, and each nap takes a little processor time.
int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *rest) {
    static __typeof__(clock_nanosleep) *nap;
    if (!nap) nap = dlsym(RTLD_NEXT, "clock_nanosleep");
    WAIT(nap(clock, flags, time, rest))
}

int MPI_Finalize(void) {
    int rank;
    struct rusage usage;
    PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
    getrusage(RUSAGE_SELF, &usage);
    printf("rank %d: %.3f s of work, %.0f MB\n", rank, processor_seconds() - waited, usage.ru_maxrss * 1024 / 1e6);
    int status = PMPI_Finalize();
    if (rank == 0)
        printf("MPI calls: %ld made, %ld freed, %ld collectives, %ld sends\n", made, freed, collectives, sends);
    return status;
}
