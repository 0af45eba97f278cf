/* Each rank prints its own leaves, and rank 0 alone writes them: NFS can lose bytes where two
 * nodes write into one page. */
#include "src/io/xdmf.h"

#include "amr/agree.h"
#include "base/memory.h"
#include "src/io/file.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>

enum { PIECE_BYTES = 4 << 20 };

typedef struct {
    const cop_simulation *simulation;
    int field_count;
    char *field[COP_MAX_FIELDS], *data_name; /* escaped */
    int64_t rows;
    MPI_Comm comm;
    FILE *stream; /* on rank 0 */
    char *piece;  /* text on its way there */
    int length;
    int cause; /* the errno value of a failed write */
} document;

/* Hands the text over, even if there is none. A send waits for its turn, so none pile up. */
static void pass_on(document *out)
{
    if (out->stream == NULL)
        MPI_Ssend(out->piece, out->length, MPI_CHAR, 0, 0, out->comm);
    else if (fwrite(out->piece, 1, (size_t)out->length, out->stream) < (size_t)out->length)
        out->cause = errno;
    out->length = 0;
}

/* Prints less than PIECE_BYTES. */
__attribute__((format(printf, 2, 3))) static void print(document *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    out->length += vsnprintf(out->piece + out->length, PIECE_BYTES, format, arguments);
    va_end(arguments);
    if (out->length >= PIECE_BYTES)
        pass_on(out);
}

/* Returns `text` as XML character data, to be freed. */
static char *escape(const char *text)
{
    COP_LIST(char) escaped = {0};
    for (; *text; text++) {
        char plain[2] = {*text};
        const char *form = *text == '&'   ? "&amp;"
                           : *text == '<' ? "&lt;"
                           : *text == '>' ? "&gt;"
                           : *text == '"' ? "&quot;"
                                          : plain;
        for (; *form; form++)
            COP_APPEND(escaped, *form);
    }
    COP_APPEND(escaped, '\0');
    return escaped.item;
}

/* Prints the cells of a patch along each axis, and `more`. XDMF has no 1D mesh, so that is a strip
 * of square cells. */
static void print_dimensions(document *out, int more)
{
    const int size = out->simulation->mesh->grid.patch + more;
    if (out->simulation->mesh->grid.dim == 3)
        print(out, "Dimensions=\"%d %d %d\"", size, size, size);
    else
        print(out, "Dimensions=\"%d %d\"", out->simulation->mesh->grid.dim == 2 ? size : 1 + more,
              size);
}

static void print_geometry(document *out, cop_key key)
{
    const cop_grid *grid = &out->simulation->mesh->grid;
    cop_box cells = cop_key_cells(grid, key);
    print(out, "<Topology TopologyType=\"%dDRectMesh\" ", cop_max_int(grid->dim, 2));
    print_dimensions(out, 1);
    print(out, "/>\n<Geometry GeometryType=\"%s\">\n", grid->dim == 3 ? "VXVYVZ" : "VXVY");
    for (int a = 0; a < grid->dim; a++) {
        print(out, "<DataItem Format=\"XML\" NumberType=\"Float\" Precision=\"8\" ");
        print(out, "Dimensions=\"%d\">", grid->patch + 1);
        for (int face = cells.lo[a]; face <= cells.hi[a]; face++)
            print(out, " %.17g", cop_snapshot_face(grid, key.level, a, face));
        print(out, "</DataItem>\n");
    }
    if (grid->dim == 1)
        print(out,
              "<DataItem Format=\"XML\" NumberType=\"Float\" Precision=\"8\" "
              "Dimensions=\"2\"> 0 %.17g</DataItem>\n",
              cop_cell_width(grid, 0, 0));
    print(out, "</Geometry>\n");
}

static void print_field(document *out, const char *name, int64_t row)
{
    const cop_config *config = out->simulation->config;
    const cop_box cube = cop_cube(config->grid.dim, config->grid.patch);
    int precision = config->output.single_precision ? 4 : 8;
    print(out, "<Attribute Name=\"%s\" Center=\"Cell\"><DataItem ItemType=\"HyperSlab\" ", name);
    print_dimensions(out, 0);
    print(out,
          ">\n<DataItem Format=\"XML\" NumberType=\"Int\" Dimensions=\"3 4\">"
          "%" PRId64 " 0 0 0 1 1 1 1 1 %d %d %d</DataItem>\n",
          row, cube.hi[2], cube.hi[1], cube.hi[0]);
    print(out,
          "<DataItem Format=\"HDF\" NumberType=\"Float\" Precision=\"%d\" "
          "Dimensions=\"%" PRId64 " %d %d %d\">%s:/%s</DataItem>\n</DataItem></Attribute>\n",
          precision, out->rows, cube.hi[2], cube.hi[1], cube.hi[0], out->data_name, name);
}

static void print_share(document *out)
{
    const cop_mesh *mesh = out->simulation->mesh;
    if (mesh->rank == 0)
        print(out,
              "<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n"
              "<Grid Name=\"leaves\" GridType=\"Collection\" CollectionType=\"Spatial\">\n"
              "<Time Value=\"%.17g\"/>\n",
              out->simulation->timeline.time);
    for (int p = 0; p < mesh->count; p++) {
        print(out, "<Grid Name=\"leaf %" PRId64 "\" GridType=\"Uniform\">\n", mesh->first + p);
        print_geometry(out, mesh->patch[p].key);
        for (int f = 0; f < out->field_count; f++)
            print_field(out, out->field[f], mesh->first + p);
        print(out, "</Grid>\n");
    }
    if (mesh->rank == mesh->ranks - 1)
        print(out, "</Grid>\n</Domain>\n</Xdmf>\n");
}

/* Writes the pieces of another rank, which end with an empty one. */
static void copy_share(document *out, int rank)
{
    for (bool more = true; more; pass_on(out)) {
        MPI_Status status;
        MPI_Recv(out->piece, 2 * PIECE_BYTES, MPI_CHAR, rank, 0, out->comm, &status);
        MPI_Get_count(&status, MPI_CHAR, &out->length);
        more = out->length > 0;
    }
}

static bool write_document(document *out, const char *path, cop_error *error)
{
    const cop_mesh *mesh = out->simulation->mesh;
    if (mesh->rank == 0)
        out->stream = cop_file_begin(path, error);
    if (!cop_agree(mesh->comm, error))
        return false;
    MPI_Comm_dup(mesh->comm, &out->comm);
    out->piece = cop_realloc(NULL, 2, PIECE_BYTES);
    print_share(out);
    if (out->length > 0)
        pass_on(out);
    if (mesh->rank == 0) {
        for (int rank = 1; rank < mesh->ranks; rank++)
            copy_share(out, rank);
        if (out->cause != 0)
            cop_fail_to_write(error, path, out->cause);
        cop_file_finish(out->stream, path, error);
    } else {
        pass_on(out);
    }
    free(out->piece);
    MPI_Comm_free(&out->comm);
    return cop_agree(mesh->comm, error);
}

bool cop_write_xdmf(const cop_simulation *simulation, const cop_snapshot_fields *fields,
                    const char *data_name, int64_t rows, const char *path, cop_error *error)
{
    document out = {.simulation = simulation,
                    .field_count = fields->count,
                    .data_name = escape(data_name),
                    .rows = rows};
    for (int f = 0; f < fields->count; f++)
        out.field[f] = escape(fields->name[f]);
    bool written = write_document(&out, path, error);
    for (int f = 0; f < fields->count; f++)
        free(out.field[f]);
    free(out.data_name);
    return written;
}
