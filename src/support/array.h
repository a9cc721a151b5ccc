/* Growable arrays. A zeroed one is empty; its memory belongs to the scope of the first push. */
#ifndef GATESAT_SUPPORT_ARRAY_H
#define GATESAT_SUPPORT_ARRAY_H

#include "support/scope.h"

#define ARRAY(Type)                                                                                                    \
    struct {                                                                                                           \
        Type *items;                                                                                                   \
        size_t count;                                                                                                  \
        size_t capacity;                                                                                               \
    }

typedef ARRAY(uint32_t) Indices;

void *array_grow(Scope *scope, void *items, size_t *capacity, size_t needed, size_t size)
    __attribute__((returns_nonnull));

/* Makes room for `needed` items in all. */
#define ARRAY_RESERVE(scope, array, needed)                                                                            \
    ((void)((array).items && (size_t)(needed) <= (array).capacity                                                      \
                ? NULL                                                                                                 \
                : ((array).items =                                                                                     \
                       array_grow(scope, (array).items, &(array).capacity, needed, sizeof *(array).items))))

/* The value must not itself push to the same array. */
#define ARRAY_PUSH(scope, array, ...)                                                                                  \
    (ARRAY_RESERVE(scope, array, (array).count + 1), (array).items[(array).count] = (__VA_ARGS__),                     \
     (void)(array).count++)

#define ARRAY_POP(array) ((array).items[--(array).count])
#define ARRAY_LAST(array) ((array).items[(array).count - 1])

#define LENGTH_OF(fixed) (sizeof(fixed) / sizeof *(fixed))
#define MINIMUM(a, b) ((a) < (b) ? (a) : (b))
#define MAXIMUM(a, b) ((a) > (b) ? (a) : (b))

/* Sorts ascending. */
void sort_indices(uint32_t *items, size_t count);
/* A copy of count items that belongs to the scope. */
void *array_copy(Scope *scope, const void *items, size_t count, size_t size) __attribute__((returns_nonnull));

#endif
