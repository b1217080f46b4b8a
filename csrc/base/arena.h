/* Memory that is freed all at once. A zeroed struct is an empty arena. */
#ifndef PWLNET_ARENA_H
#define PWLNET_ARENA_H

#include <stddef.h>
#include <stdint.h>

typedef struct pwlnet_arena {
    void *last;         /* newest block; each block begins with a pointer to the one before */
    char *spare;        /* what is left of the newest slab, ... */
    size_t spare_bytes; /* ... from which blocks of middle size are cut */
    int failed;         /* set by the first allocation that fails, so a run of them needs one check */
    int64_t *countdown; /* for tests, or NULL: the allocation that brings this to 0 fails */
} pwlnet_arena;

/* Uninitialised room for count items, aligned to 64 bytes, or NULL with `failed` set. */
void *pwlnet_arena_take(pwlnet_arena *arena, size_t count, size_t item_size);
void *pwlnet_arena_zeros(pwlnet_arena *arena, size_t count, size_t item_size);
/* An empty arena for scratch memory, which shares the countdown of `arena`. */
pwlnet_arena pwlnet_arena_like(const pwlnet_arena *arena);
/* Lets an empty arena, which must be freed first, use up the room that is left in the other's slab. */
void pwlnet_arena_lend(pwlnet_arena *arena, pwlnet_arena *borrower);
void pwlnet_arena_free(pwlnet_arena *arena);
/* Frees the scratch memory of `arena`, which inherits its failure. */
void pwlnet_arena_release(pwlnet_arena *arena, pwlnet_arena *scratch);
/* For memory not yet written. Page faults and TLB misses are a large part of a short solve; huge pages avoid most. */
void pwlnet_ask_for_huge_pages(char *block, size_t bytes);

#define PWLNET_TAKE(arena, type, count) ((type *)pwlnet_arena_take(arena, (size_t)(count), sizeof(type)))
#define PWLNET_ZEROS(arena, type, count) ((type *)pwlnet_arena_zeros(arena, (size_t)(count), sizeof(type)))

#endif
