/* gatesat-mpi: the same program, with MPI as the transport between ranks. MPI's own errors abort the job. */
#include "cli/program.h"

#include <limits.h>
#include <mpi.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

typedef struct {
    char *buffer;
    int leavers; /* how many ranks have sent their empty last message */
} Transport;

static bool send_message(void *context, uint32_t rank, const void *bytes, size_t size) {
    (void)context;
    return size <= INT_MAX && MPI_Send(bytes, (int)size, MPI_BYTE, (int)rank, 0, MPI_COMM_WORLD) == MPI_SUCCESS;
}

static bool receive_message(void *context, uint32_t *rank, const void **bytes, size_t *size) {
    Transport *transport = context;
    MPI_Status status;
    int arrived = 0, length = 0;
    /* Open MPI takes a message in during one probe and reports it at the next. */
    for (int probe = 0; probe < 2 && !arrived; probe++)
        MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &arrived, &status);
    if (!arrived) return false;
    MPI_Get_count(&status, MPI_BYTE, &length);
    free(transport->buffer);
    transport->buffer = malloc((size_t)length + 1);
    if (!transport->buffer) MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    MPI_Recv(transport->buffer, length, MPI_BYTE, status.MPI_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    transport->leavers += length == 0;
    *rank = (uint32_t)status.MPI_SOURCE;
    *bytes = transport->buffer;
    *size = (size_t)length;
    return true;
}

/* Sends the empty last message and waits for the other side's, so that none is left on its way. */
static void take_leave(Transport *transport, int rank, int size) {
    if (rank) send_message(transport, 0, "", 0);
    for (int other = 1; !rank && other < size; other++) send_message(transport, (uint32_t)other, "", 0);
    while (transport->leavers < (rank ? 1 : size - 1)) {
        uint32_t sender = 0;
        const void *bytes = NULL;
        size_t length = 0;
        if (!receive_message(transport, &sender, &bytes, &length))
            (void)nanosleep(&(struct timespec){.tv_nsec = 500000}, NULL);
    }
    free(transport->buffer);
}

/* The cores that this rank may use, but no more than its share of the node's. */
static long cores_of_this_rank(void) {
    MPI_Comm node = MPI_COMM_NULL;
    int neighbours = 1;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &neighbours);
    MPI_Comm_free(&node);
    long cores = sysconf(_SC_NPROCESSORS_ONLN) / neighbours;
    cpu_set_t allowed;
    if (!sched_getaffinity(0, sizeof allowed, &allowed) && CPU_COUNT(&allowed) < cores) cores = CPU_COUNT(&allowed);
    return cores > 1 ? cores : 1;
}

int main(int count, char **words) {
    int support = 0, rank = 0, size = 1;
    MPI_Init_thread(&count, &words, MPI_THREAD_SERIALIZED, &support);
    if (support < MPI_THREAD_SERIALIZED) {
        (void)fputs("gatesat-mpi: this MPI library does not support threads\n", stderr);
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    }
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    Transport transport = {NULL, 0};
    Rank self = {.cluster = {(uint32_t)rank, (uint32_t)size, send_message, receive_message, &transport}};
    (void)snprintf(self.threads, sizeof self.threads, "%ld", cores_of_this_rank());
    const int code = program_run(count, words, &self);
    take_leave(&transport, rank, size);
    /* Where rank 0 has failed too, the cause is nearly always the same, and once is enough. */
    int first_code = code;
    MPI_Bcast(&first_code, 1, MPI_INT, 0, MPI_COMM_WORLD);
    if (self.error.status != GATESAT_OK && first_code != EXIT_FAILURE)
        (void)fprintf(stderr, "gatesat: rank %d: %s\n", rank, self.error.message);
    MPI_Finalize();
    return code;
}
