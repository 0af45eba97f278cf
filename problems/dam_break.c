/* A dam breaks over a wet bed. In Stoker's solution a rarefaction runs into the deep water and a
 * bore into the shallow water, with a uniform stream between them. */
#include "physics/shallow_water.h"
#include "problems/problem.h"
#include "problems/root.h"

#include <float.h>
#include <math.h>

typedef struct {
    double left, right, position;

    double gravity, deep, shallow;
    double stream_height, bore_speed;
} dam;

static const cop_parameter parameters[] = {
    COP_PARAMETER(dam, left, COP_REAL, "1", .min = DBL_MIN, .max = DBL_MAX,
                  .help = "height of the water before the dam"),
    COP_PARAMETER(dam, right, COP_REAL, "0.1", .min = DBL_MIN, .max = DBL_MAX,
                  .help = "height of the water beyond the dam"),
    COP_PARAMETER(dam, position, COP_REAL, "0.5", .help = "x of the dam"),
    {0}};

/* The water's speed behind a bore of this height, less that behind the rarefaction. */
static double mismatch(double height, const void *context)
{
    const dam *self = context;
    return (height - self->shallow) * sqrt(self->gravity * (1 / height + 1 / self->shallow) / 2) -
           2 * (sqrt(self->gravity * self->deep) - sqrt(self->gravity * height));
}

static bool prepare(cop_setup *setup, cop_error *error)
{
    (void)error;
    dam *self = setup->data;
    const cop_shallow_water_constants *water = setup->equations->constants;
    self->gravity = water->gravity;
    self->deep = fmax(self->left, self->right);
    self->shallow = fmin(self->left, self->right);
    double height = cop_bisect(mismatch, self, self->shallow, self->deep);
    self->stream_height = height;
    self->bore_speed = sqrt(self->gravity * height * (height / self->shallow + 1) / 2);
    return true;
}

static void exact(const cop_setup *setup, const double x[3], double time, double *primitive)
{
    const dam *self = setup->data;
    double downstream = self->left >= self->right ? 1 : -1;
    double distance = downstream * (x[0] - self->position);
    double deep_celerity = sqrt(self->gravity * self->deep);
    if (distance <= -deep_celerity * time) {
        primitive[0] = self->deep;
    } else if (distance >= self->bore_speed * time) {
        primitive[0] = self->shallow;
    } else {
        double celerity = (2 * deep_celerity - distance / time) / 3;
        celerity = fmax(celerity, sqrt(self->gravity * self->stream_height));
        primitive[0] = celerity * celerity / self->gravity;
        primitive[1] = downstream * 2 * (deep_celerity - celerity);
    }
}

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    exact(setup, x, 0, primitive);
}

const cop_problem cop_problem_dam_break = {
    .name = "dam_break",
    .summary = "shallow water: a dam breaks over a wet bed",
    .cartesian_only = true,
    .defaults = "mesh.lower = 0 0\n"
                "mesh.upper = 1 0.125\n"
                "boundary.x = outflow\n"
                "boundary.y = outflow\n"
                "physics.system = shallow_water\n"
                "time.end = 0.1\n",
    .dim = 2,
    .parameters = parameters,
    .data_size = sizeof(dam),
    .prepare = prepare,
    .initial = initial,
    .exact = exact,
};
