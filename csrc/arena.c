#define _DEFAULT_SOURCE
#include "arena.h"

#include <stdlib.h>
#include <string.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

enum { ALIGNMENT = 64, PAGE = 4096, HUGE_PAGE = 2 << 20 };

void pwlnet_ask_for_huge_pages(char *block, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    if (bytes >= 2 * (size_t)HUGE_PAGE) {
        size_t skip = PAGE - (uintptr_t)block % PAGE;
        madvise(block + skip, bytes - skip, MADV_HUGEPAGE);
    }
#else
    (void)block, (void)bytes;
#endif
}

void *pwlnet_arena_take(pwlnet_arena *arena, size_t count, size_t item_size)
{
    int refused = (arena->countdown && --*arena->countdown == 0) || count > SIZE_MAX / 2 / item_size;
    size_t bytes = count * item_size + ALIGNMENT;
    char *block = refused || arena->failed ? NULL : malloc(bytes);
    if (!block) {
        arena->failed = 1;
        return NULL;
    }
    pwlnet_ask_for_huge_pages(block, bytes);
    *(void **)block = arena->last;
    arena->last = block;
    return block + (ALIGNMENT - (uintptr_t)block % ALIGNMENT); /* malloc aligns to 8 at least */
}

void *pwlnet_arena_zeros(pwlnet_arena *arena, size_t count, size_t item_size)
{
    void *items = pwlnet_arena_take(arena, count, item_size);
    return items ? memset(items, 0, count * item_size) : NULL;
}

pwlnet_arena pwlnet_arena_like(const pwlnet_arena *arena)
{
    pwlnet_arena scratch = {NULL, 0, arena->countdown};
    return scratch;
}

void pwlnet_arena_rewind(pwlnet_arena *arena, const pwlnet_arena *earlier)
{
    while (arena->last != earlier->last) {
        void *block = arena->last;
        arena->last = *(void **)block;
        free(block);
    }
}

void pwlnet_arena_free(pwlnet_arena *arena)
{
    pwlnet_arena empty = pwlnet_arena_like(arena);
    pwlnet_arena_rewind(arena, &empty);
    arena->failed = 0;
}
