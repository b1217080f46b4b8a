#define _DEFAULT_SOURCE
#include "base/arena.h"

#include <stdlib.h>
#include <string.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

enum { ALIGNMENT = 64, PAGE = 4096, HUGE_PAGE = 2 << 20, LARGE = 2 * HUGE_PAGE, SLAB = 4 * HUGE_PAGE };
/* Blocks too small for huge pages of their own share a slab's, except where a sanitizer should see their ends. */
#if defined(MADV_HUGEPAGE) && !defined(PWLNET_CHECKED)
static const size_t LEAST_CUT = 100000;
#else
static const size_t LEAST_CUT = LARGE;
#endif

void pwlnet_ask_for_huge_pages(char *block, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    if (bytes >= LARGE) {
        size_t skip = PAGE - (uintptr_t)block % PAGE;
        madvise(block + skip, bytes - skip, MADV_HUGEPAGE);
    }
#else
    (void)block;
    (void)bytes;
#endif
}

static char *add_block(pwlnet_arena *arena, size_t bytes, size_t alignment)
{
    char *block = malloc(bytes + alignment);
    if (!block)
        return NULL;
    pwlnet_ask_for_huge_pages(block, bytes + alignment);
    *(void **)block = arena->last;
    arena->last = block;
    return block + (alignment - (uintptr_t)block % alignment); /* malloc aligns to 8 at least */
}

static char *cut_from_slab(pwlnet_arena *arena, size_t bytes)
{
    bytes += 3 * ALIGNMENT - bytes % ALIGNMENT; /* arrays of one size then start in different cache sets */
    if (bytes > arena->spare_bytes) {
        arena->spare = add_block(arena, SLAB, HUGE_PAGE);
        if (!arena->spare)
            return NULL;
        arena->spare_bytes = SLAB;
    }
    arena->spare += bytes;
    arena->spare_bytes -= bytes;
    return arena->spare - bytes;
}

void *pwlnet_arena_take(pwlnet_arena *arena, size_t count, size_t item_size)
{
    int refused = (arena->countdown && --*arena->countdown == 0) || count > SIZE_MAX / 2 / item_size;
    size_t bytes = count * item_size;
    char *items = NULL;
    if (!refused && !arena->failed)
        items = bytes >= LEAST_CUT && bytes < LARGE ? cut_from_slab(arena, bytes) : add_block(arena, bytes, ALIGNMENT);
    arena->failed |= !items;
    return items;
}

void *pwlnet_arena_zeros(pwlnet_arena *arena, size_t count, size_t item_size)
{
    void *items = pwlnet_arena_take(arena, count, item_size);
    return items ? memset(items, 0, count * item_size) : NULL;
}

pwlnet_arena pwlnet_arena_like(const pwlnet_arena *arena)
{
    pwlnet_arena scratch = {.countdown = arena->countdown};
    return scratch;
}

void pwlnet_arena_lend(pwlnet_arena *arena, pwlnet_arena *borrower)
{
    borrower->spare = arena->spare;
    borrower->spare_bytes = arena->spare_bytes;
    arena->spare_bytes = 0;
}

void pwlnet_arena_free(pwlnet_arena *arena)
{
    while (arena->last) {
        void *block = arena->last;
        arena->last = *(void **)block;
        free(block);
    }
    *arena = pwlnet_arena_like(arena);
}

void pwlnet_arena_release(pwlnet_arena *arena, pwlnet_arena *scratch)
{
    arena->failed |= scratch->failed;
    pwlnet_arena_free(scratch);
}
