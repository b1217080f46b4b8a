"""Splits DIMACS text into a tag and numbers for each line."""

from cpython.conversion cimport PyOS_string_to_double
from libc.stdint cimport int64_t
from libc.string cimport memchr

cdef enum:
    EXACT_DIGITS = 15  # so many digits and their power of ten are exact, so their quotient rounds once
    LOWER_CASE = 0x20


cdef inline const char* skip_blanks(const char* at) noexcept nogil:
    while at[0] == c' ' or at[0] == c'\t':
        at += 1
    return at


cdef inline bint ends_word(char letter) noexcept nogil:
    return letter == c' ' or letter == c'\n' or letter == c'\t'


cdef const char* read_any_number(const char* at, double* value) noexcept:
    cdef char* end = NULL
    try:
        value[0] = PyOS_string_to_double(<char*>at, &end, NULL)  # unlike strtod, the same in every locale
    except ValueError:
        return NULL
    return end if ends_word(end[0]) and value[0] == value[0] else NULL


cdef inline const char* read_number(const char* start, double* value) noexcept:
    """Return the end of the word at start, or NULL if it is no number."""
    cdef const char* at = start + (start[0] == c'-')
    cdef int64_t digits = 0
    cdef int64_t scale = 1
    cdef int count = 0
    while c'0' <= at[0] <= c'9' and count < EXACT_DIGITS:
        digits = 10 * digits + (at[0] - c'0')
        count += 1
        at += 1
    if at[0] == c'.':
        at += 1
        while c'0' <= at[0] <= c'9' and count < EXACT_DIGITS:
            digits = 10 * digits + (at[0] - c'0')
            scale *= 10
            count += 1
            at += 1
    if count == 0 or not ends_word(at[0]):
        return read_any_number(start, value)
    value[0] = -digits if start[0] == c'-' else digits
    if scale > 1:
        value[0] /= scale
    return at


def scan(bytes block, const signed char[::1] widths, unsigned char[::1] tags, double[:, ::1] values):
    """Read a line into each of tags[i] and values[:, i]; return how many came before a malformed one.

    The block has a line feed for each tag. widths[letter] is how many numbers follow that lower-case
    tag: at most len(values), 0 if the line is to be skipped, and -1 if the tag is unknown.
    """
    cdef const char* at = block
    cdef const char* end = at + len(block)
    cdef Py_ssize_t line, field
    cdef unsigned char tag
    for line in range(tags.shape[0]):
        at = skip_blanks(at)
        tag = c'c' if at[0] == c'\n' else at[0] | LOWER_CASE
        tags[line] = tag
        if widths[tag] == 0:
            at = <const char*>memchr(at, c'\n', end - at) + 1
            continue
        if widths[tag] < 0 or not ends_word(at[1]):
            return line
        at += 1
        for field in range(widths[tag]):
            at = read_number(skip_blanks(at), &values[field, line])
            if at == NULL:
                return line
        at = skip_blanks(at)
        if at[0] != c'\n':
            return line
        at += 1
    return tags.shape[0]
