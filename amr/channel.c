#include "amr/channel.h"

#include "amr/leaf_index.h"
#include "amr/post.h"
#include "amr/transfer.h"

#include <stdlib.h>
#include <string.h>

/* One direction. Parcels lie in `data` rank by rank, finest level first, so that each round's
 * message is a prefix of what a rank has ordered. */
typedef struct {
    cop_parcel *parcel;
    size_t count;
    size_t *offset; /* count + 1 of them */
    double *data;
    COP_LIST(MPI_Request) pending;
} direction;

typedef struct {
    cop_parcel parcel;
    int ticket;
} order;

struct cop_channel {
    const cop_mesh *mesh;
    cop_tag tag;
    COP_LIST(order) orders;
    direction in, out;
    cop_field *view; /* by ticket */
    int *source;     /* the local patch of each outgoing parcel */
};

cop_channel *cop_channel_create(const cop_mesh *mesh, cop_tag tag)
{
    cop_channel *channel = cop_alloc(1, sizeof *channel);
    channel->mesh = mesh;
    channel->tag = tag;
    return channel;
}

int cop_channel_order(cop_channel *channel, cop_parcel parcel)
{
    int ticket = (int)channel->orders.count;
    COP_APPEND(channel->orders, (order){parcel, ticket});
    return ticket;
}

/* Orders parcels by all but their box. */
static int compare_sources(const cop_parcel *a, const cop_parcel *b)
{
    if (a->rank != b->rank)
        return a->rank - b->rank;
    if (a->level != b->level)
        return b->level - a->level;
    return a->kind != b->kind ? a->kind - b->kind : memcmp(&a->key, &b->key, sizeof a->key);
}

static int compare_orders(const void *first, const void *second)
{
    const cop_parcel *a = first, *b = second;
    int by_source = compare_sources(a, b);
    size_t cells_a = cop_box_cells(a->box), cells_b = cop_box_cells(b->box);
    return by_source ? by_source : (cells_a < cells_b) - (cells_a > cells_b);
}

/* The number of the incoming parcel that holds `parcel`, which is added if none does yet. */
static size_t carrier_of(direction *in, const cop_parcel *parcel)
{
    for (size_t n = in->count; n > 0 && compare_sources(&in->parcel[n - 1], parcel) == 0; n--)
        if (cop_box_contains(in->parcel[n - 1].box, parcel->box))
            return n - 1;
    in->parcel[in->count] = *parcel;
    return in->count++;
}

static void lay_out(direction *way, int nvar)
{
    way->offset = cop_alloc(way->count + 1, sizeof *way->offset);
    for (size_t n = 0; n < way->count; n++)
        way->offset[n + 1] = way->offset[n] + (size_t)nvar * cop_box_cells(way->parcel[n].box);
    way->data = cop_alloc_doubles(way->offset[way->count]);
    way->pending.capacity = way->count;
    way->pending.item = cop_alloc(way->count, sizeof(MPI_Request));
}

static cop_field field_of(const direction *way, size_t n)
{
    return cop_box_field(way->data + way->offset[n], way->parcel[n].box);
}

static void plan_incoming(cop_channel *channel)
{
    order *orders = channel->orders.item;
    size_t count = channel->orders.count, *carrier = cop_alloc(count, sizeof *carrier);
    direction *in = &channel->in;
    if (count > 0)
        qsort(orders, count, sizeof *orders, compare_orders);
    in->parcel = cop_alloc(count, sizeof *in->parcel);
    for (size_t n = 0; n < count; n++)
        carrier[n] = carrier_of(in, &orders[n].parcel);
    lay_out(in, channel->mesh->nvar);
    channel->view = cop_alloc(count, sizeof *channel->view);
    for (size_t n = 0; n < count; n++) {
        cop_box within = cop_box_from(orders[n].parcel.box, in->parcel[carrier[n]].box.lo);
        channel->view[orders[n].ticket] = cop_field_from(field_of(in, carrier[n]), within.lo);
    }
    free(carrier);
}

void cop_channel_open(cop_channel *channel)
{
    const cop_mesh *mesh = channel->mesh;
    direction *in = &channel->in, *out = &channel->out;
    plan_incoming(channel);
    out->parcel = cop_post(mesh, in->parcel, in->count, sizeof *in->parcel, &out->count);
    lay_out(out, mesh->nvar);
    channel->source = cop_alloc(out->count, sizeof *channel->source);
    for (size_t n = 0; n < out->count; n++)
        channel->source[n] = cop_key_map_find(&mesh->index->numbers, out->parcel[n].key);
}

void cop_channel_flag_read_by_finer(const cop_channel *channel, bool *flags)
{
    for (size_t n = 0; n < channel->out.count; n++)
        if (channel->out.parcel[n].level > channel->out.parcel[n].key.level)
            flags[channel->source[n]] = true;
}

static void wait_for(direction *way)
{
    if (way->pending.count > 0)
        MPI_Waitall((int)way->pending.count, way->pending.item, MPI_STATUSES_IGNORE);
    way->pending.count = 0;
}

/* Starts one message per rank. */
static void start_messages(const cop_channel *channel, direction *way, int first_level)
{
    for (size_t first = 0, next = 0; first < way->count; first = next) {
        int rank = way->parcel[first].rank;
        size_t end = first;
        for (; next < way->count && way->parcel[next].rank == rank; next++)
            end += way->parcel[next].level >= first_level;
        if (end == first)
            continue;
        double *data = way->data + way->offset[first];
        int doubles = (int)(way->offset[end] - way->offset[first]), tag = (int)channel->tag;
        MPI_Request *request = &way->pending.item[way->pending.count++];
        if (way == &channel->in) {
            MPI_Irecv(data, doubles, MPI_DOUBLE, rank, tag, channel->mesh->comm, request);
        } else {
            MPI_Isend(data, doubles, MPI_DOUBLE, rank, tag, channel->mesh->comm, request);
            cop_count_message(channel->mesh, (size_t)doubles * sizeof(double));
        }
    }
}

void cop_channel_start(cop_channel *channel, int first_level, cop_packer *pack, const void *context)
{
    direction *out = &channel->out;
    start_messages(channel, &channel->in, first_level);
    wait_for(out);
    if (out->count == 0)
        return;
#pragma omp parallel for schedule(dynamic, 8)
    for (size_t n = 0; n < out->count; n++)
        if (out->parcel[n].level >= first_level)
            pack(context, channel->source[n], &out->parcel[n], field_of(out, n));
    start_messages(channel, out, first_level);
}

void cop_channel_wait(cop_channel *channel)
{
    wait_for(&channel->in);
}

cop_field cop_channel_parcel(const cop_channel *channel, int ticket)
{
    return channel->view[ticket];
}

static void release(direction *way)
{
    wait_for(way);
    free(way->parcel);
    free(way->offset);
    free(way->data);
    free(way->pending.item);
}

void cop_channel_destroy(cop_channel *channel)
{
    release(&channel->in);
    release(&channel->out);
    free(channel->orders.item);
    free(channel->view);
    free(channel->source);
    free(channel);
}
