/* From a file's bytes to plain UTF-8. */
#include "src/input/config.h"
#include "src/input/text.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *cop_input_read(const char *path, size_t *size, cop_error *error)
{
    FILE *file = fopen(path, "rb");
    if (file == NULL) {
        cop_fail(error, COP_BAD_INPUT, "cannot open %s: %s", path, strerror(errno));
        return NULL;
    }
    char *bytes = cop_alloc(COP_MAX_INPUT_BYTES + 2, 1);
    *size = fread(bytes, 1, COP_MAX_INPUT_BYTES + 1, file);
    int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause != 0)
        cop_fail(error, COP_BAD_INPUT, "cannot read %s: %s", path, strerror(cause));
    else if (*size >= 4 && memcmp(bytes, "\x89HDF", 4) == 0)
        cop_fail(error, COP_BAD_INPUT,
                 "%s is an HDF5 file, not an input file; to resume a checkpoint, use -r", path);
    else if (*size > COP_MAX_INPUT_BYTES)
        cop_fail(error, COP_BAD_INPUT, "%s is too large for an input file: the limit is %d MiB",
                 path, COP_MAX_INPUT_BYTES >> 20);
    else
        return cop_realloc(bytes, *size + 1, 1);
    free(bytes);
    return NULL;
}

typedef struct {
    const unsigned char *next, *end;
    int width; /* bytes of a code unit */
    bool big_endian;
} byte_stream;

enum { BYTE_ORDER_MARK = 0xFEFF, REPLACEMENT = 0xFFFD, LAST_CHARACTER = 0x10FFFF };

static uint32_t take_unit(byte_stream *stream)
{
    uint32_t unit = 0;
    for (int i = 0; i < stream->width; i++)
        unit = unit << 8 | stream->next[stream->big_endian ? i : stream->width - 1 - i];
    stream->next += stream->width;
    return unit;
}

/* An input starts with a byte-order mark or an ASCII character, and either reveals wide units. */
static byte_stream detect(const unsigned char *bytes, size_t size)
{
    for (int width = 4; width > 1; width /= 2)
        for (int big_endian = 0; big_endian < 2 && size >= (size_t)width; big_endian++) {
            byte_stream stream = {bytes, bytes + size, width, big_endian};
            byte_stream probe = stream;
            uint32_t first = take_unit(&probe);
            if (first == BYTE_ORDER_MARK || (first >= '\t' && first < 0x80))
                return stream;
        }
    return (byte_stream){bytes, bytes + size, 1, false};
}

static bool is_character(uint32_t code)
{
    return code <= LAST_CHARACTER && (code < 0xD800 || code > 0xDFFF);
}

/* Windows-1252 is Latin-1 but for the bytes 0x80 to 0x9F, of which quotes and dashes matter. */
static uint32_t from_legacy(uint32_t byte)
{
    static const uint32_t punctuation[] = {0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014};
    if (byte >= 0x91 && byte <= 0x97)
        return punctuation[byte - 0x91];
    return byte < 0xA0 ? REPLACEMENT : byte;
}

/* The character that starts with `lead`. A byte that starts no UTF-8 sequence stands for itself. */
static uint32_t finish_utf8(byte_stream *stream, uint32_t lead)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    int more = (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
    if (more == 0 || lead >= 0xF8 || stream->end - stream->next < more)
        return from_legacy(lead);
    uint32_t code = lead & (0x3FU >> more);
    for (int i = 0; i < more; i++) {
        if ((stream->next[i] & 0xC0) != 0x80)
            return from_legacy(lead);
        code = code << 6 | (stream->next[i] & 0x3F);
    }
    if (code < least[more] || !is_character(code))
        return from_legacy(lead);
    stream->next += more;
    return code;
}

static uint32_t take_character(byte_stream *stream)
{
    uint32_t code = take_unit(stream);
    if (stream->width == 1)
        return code < 0x80 ? code : finish_utf8(stream, code);
    if (stream->width == 2 && (code & 0xFC00) == 0xD800 && stream->end - stream->next >= 2) {
        byte_stream probe = *stream;
        uint32_t low = take_unit(&probe);
        if ((low & 0xFC00) == 0xDC00) {
            *stream = probe;
            return 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
        }
    }
    return is_character(code) ? code : REPLACEMENT;
}

static char *put_utf8(char *out, uint32_t code)
{
    static const uint32_t lead[] = {0, 0xC0, 0xE0, 0xF0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(lead[more] | code >> 6 * more);
    while (more-- > 0)
        *out++ = (char)(0x80 | (code >> 6 * more & 0x3F));
    return out;
}

static bool is_space(uint32_t code)
{
    return code == '\t' || code == '\v' || code == '\f' || code == 0xA0 || code == 0x202F ||
           code == 0x3000 || (code >= 0x2000 && code <= 0x200A);
}

/* Marks of no width, and the end-of-file mark of DOS. */
static bool is_invisible(uint32_t code)
{
    return code == BYTE_ORDER_MARK || code == 0x200B || code == 0x200E || code == 0x2060 ||
           code == 0x1A;
}

static char *decode(cop_arena *arena, byte_stream stream)
{
    size_t size = stream.end - stream.next;
    if (size % stream.width != 0)
        return NULL;
    char *text = cop_arena_keep(arena, cop_alloc(3 * size + 1, 1));
    char *out = text;
    for (uint32_t last = 0; stream.next < stream.end;) {
        uint32_t code = take_character(&stream);
        if (code == 0)
            return NULL;
        if (code == '\r' || (code == '\n' && last != '\r'))
            *out++ = '\n';
        else if (code != '\n' && !is_invisible(code))
            out = put_utf8(out, is_space(code) ? ' ' : code);
        last = code;
    }
    return text;
}

char *cop_decode(cop_arena *arena, const char *bytes, size_t size)
{
    return decode(arena, detect((const unsigned char *)bytes, size));
}

char *cop_decode_string(cop_arena *arena, const char *string)
{
    const unsigned char *bytes = (const unsigned char *)string;
    return decode(arena, (byte_stream){bytes, bytes + strlen(string), 1, false});
}
