// Counts a rank's MPI calls through MPI's profiling interface. Load it with LD_PRELOAD.
#include <mpi.h>
#include <stdio.h>

static long made, freed, collectives, sends;

#define COUNT(counter, name, parameters, arguments) \
    int MPI_##name parameters { counter++; return PMPI_##name arguments; }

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
COUNT(sends, Isend, (const void *a, int b, MPI_Datatype c, int d, int e, MPI_Comm f, MPI_Request *g),
      (a, b, c, d, e, f, g))

int MPI_Finalize(void) {
    int rank;
    PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
    int status = PMPI_Finalize();
    if (rank == 0)
        printf("MPI calls: %ld made, %ld freed, %ld collectives, %ld sends\n", made, freed, collectives, sends);
    return status;
}
