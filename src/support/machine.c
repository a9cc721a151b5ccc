#include "support/machine.h"

#include <fcntl.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

/* The first two numbers of a control group file; 0 where there is none, as for "max". */
static void read_numbers(const char *path, uint64_t numbers[2]) {
    char text[64] = "";
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file >= 0) {
        if (read(file, text, sizeof text - 1) < 0) text[0] = '\0';
        close(file);
    }
    char *rest = NULL;
    numbers[0] = strtoull(text, &rest, 10);
    numbers[1] = strtoull(rest, NULL, 10);
}

uint32_t machine_cores(void) {
    cpu_set_t allowed;
    const long cores =
        sched_getaffinity(0, sizeof allowed, &allowed) ? sysconf(_SC_NPROCESSORS_ONLN) : CPU_COUNT(&allowed);
    uint64_t quota[2];
    read_numbers("/sys/fs/cgroup/cpu.max", quota);
    const uint64_t granted = quota[0] && quota[1] ? (quota[0] + quota[1] - 1) / quota[1] : UINT32_MAX;
    if (cores < 1) return 1;
    return (uint32_t)(granted < (uint64_t)cores ? granted : (uint64_t)cores);
}

size_t machine_memory(void) {
    size_t bytes = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);
    uint64_t container[2];
    read_numbers("/sys/fs/cgroup/memory.max", container);
    if (container[0] && container[0] < bytes) bytes = container[0];
    struct rlimit address_space;
    if (!getrlimit(RLIMIT_AS, &address_space) && address_space.rlim_cur < bytes) bytes = address_space.rlim_cur;
    return bytes;
}
