"""The C arrays of a kernel, which grow without the GIL and are freed together."""

cimport cython
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy, memset


@cython.final
cdef class Memory:
    """Its methods take the address of a pointer, which is NULL until it has an array. `used` counts bytes."""

    def __dealloc__(self):
        cdef Allocation* block
        while self.first:
            block = self.first
            self.first = block.following
            free(block)

    cdef int resize(self, void* pointer, Py_ssize_t size) except -1 nogil:
        """To so many bytes. The contents stay, and new bytes are zero."""
        cdef Allocation* old = block_of(pointer)
        cdef Allocation* block
        cdef Py_ssize_t old_size = old.size if old else size
        if old:
            self.unlink(old)
            block = <Allocation*>realloc(old, sizeof(Allocation) + size)
        else:
            block = <Allocation*>calloc(1, sizeof(Allocation) + size)
        if not block:
            if old:
                self.link(old)
            return refuse(size)
        cdef char* data = <char*>(block + 1)
        if old_size < size:
            memset(data + old_size, 0, size - old_size)
        block.size = size
        self.link(block)
        memcpy(pointer, &data, sizeof(char*))
        return 0

    cdef void release(self, void* pointer) noexcept nogil:
        cdef Allocation* block = block_of(pointer)
        cdef char* nothing = NULL
        if block:
            self.unlink(block)
            free(block)
            memcpy(pointer, &nothing, sizeof(char*))

    cdef void link(self, Allocation* block) noexcept nogil:
        block.previous = NULL
        block.following = self.first
        if self.first:
            self.first.previous = block
        self.first = block
        self.used += sizeof(Allocation) + block.size

    cdef void unlink(self, Allocation* block) noexcept nogil:
        if block.previous:
            block.previous.following = block.following
        else:
            self.first = block.following
        if block.following:
            block.following.previous = block.previous
        self.used -= sizeof(Allocation) + block.size


cdef inline Allocation* block_of(const void* pointer) noexcept nogil:
    cdef Allocation* data
    memcpy(&data, pointer, sizeof(Allocation*))
    return data - 1 if data else NULL


cdef int refuse(Py_ssize_t size) except -1 with gil:
    raise MemoryError(f"not enough memory for an array of {size:,} bytes")
