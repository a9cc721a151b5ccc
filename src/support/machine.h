/* What this process may use. */
#ifndef GATESAT_SUPPORT_MACHINE_H
#define GATESAT_SUPPORT_MACHINE_H

#include <stddef.h>
#include <stdint.h>

/* The cores of its affinity mask, or fewer if its container's quota says so. */
uint32_t machine_cores(void);
/* The least of physical memory, its container's limit and its address space limit, in bytes. */
size_t machine_memory(void);

#endif
