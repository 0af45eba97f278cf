#include "src/io/lzf.h"

#include <hdf5.h>
#include <string.h>

enum {
    FILTER_NUMBER = 32000,
    CHUNK_BYTES = 2 /* the place of a chunk's size among the filter's values */
};

/* A stream of runs. The top three bits of a run's first byte are 0 for literal bytes, or else the
 * length of a repeat of earlier output. Returns the bytes made, or 0 for a damaged stream. */
static size_t expand(const unsigned char *in, size_t size, unsigned char *out, size_t room)
{
    const unsigned char *end = in + size;
    size_t made = 0;
    while (in < end) {
        size_t length = *in >> 5, low = *in & 31U;
        in++;
        if (length == 0) {
            length = low + 1;
            if (length > (size_t)(end - in) || length > room - made)
                return 0;
            memcpy(out + made, in, length);
            in += length;
            made += length;
            continue;
        }
        if (length == 7 && in < end)
            length += *in++;
        if (in == end)
            return 0;
        const size_t distance = (low << 8) + *in++ + 1;
        if (distance > made || length + 2 > room - made)
            return 0;
        for (length += 2; length > 0; length--, made++)
            out[made] = out[made - distance];
    }
    return made;
}

static size_t filter(unsigned flags, size_t count, const unsigned values[], size_t size,
                     size_t *capacity, void **buffer)
{
    if (!(flags & H5Z_FLAG_REVERSE) || count <= CHUNK_BYTES)
        return 0;
    /* A checksum, or a scale and offset, may have been added before compression. */
    const size_t room = (size_t)values[CHUNK_BYTES] + 64;
    void *out = H5allocate_memory(room, false);
    const size_t made = out != NULL ? expand(*buffer, size, out, room) : 0;
    H5free_memory(made > 0 ? *buffer : out);
    if (made > 0) {
        *buffer = out;
        *capacity = room;
    }
    return made;
}

void cop_register_lzf(void)
{
    H5Zregister(&(H5Z_class2_t){H5Z_CLASS_T_VERS, FILTER_NUMBER, .decoder_present = 1,
                                .name = "lzf", .filter = filter});
}
