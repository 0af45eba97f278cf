#include "src/io/picture_canvas.h"

#include "base/box.h"

#include <math.h>

/* Converts from Ottosson's Oklab space, in polar form. Returns whether sRGB has the colour. */
static bool linear_rgb(double lightness, double chroma, double hue, double rgb[3])
{
    static const double to_cones[3][2] = {
        {0.39633778, 0.21580376}, {-0.10556135, -0.06385417}, {-0.08948418, -1.29148555}};
    static const double to_rgb[3][3] = {{4.07674166, -3.30771159, 0.23096993},
                                        {-1.26843800, 2.60975740, -0.34131940},
                                        {-0.00419609, -0.70341861, 1.70761470}};
    double cone[3];
    for (int c = 0; c < 3; c++)
        cone[c] =
            pow(lightness + chroma * (to_cones[c][0] * cos(hue) + to_cones[c][1] * sin(hue)), 3);
    bool inside = true;
    for (int c = 0; c < 3; c++) {
        rgb[c] = to_rgb[c][0] * cone[0] + to_rgb[c][1] * cone[1] + to_rgb[c][2] * cone[2];
        inside = inside && rgb[c] >= 0 && rgb[c] <= 1;
    }
    return inside;
}

static uint8_t encode_srgb(double linear)
{
    double value = linear < 0.0031308 ? 12.92 * linear : 1.055 * pow(linear, 1 / 2.4) - 0.055;
    return (uint8_t)lround(255 * value);
}

/* A helix in Oklab: lightness and hue grow in step, and the chroma is fullest in the middle. */
cop_colour cop_colour_map(double fraction)
{
    double lightness = 0.22 + 0.75 * fraction;
    double hue = (268 + 200 * fraction) * M_PI / 180;
    double chroma = 0.075 + 0.115 * sin(M_PI * fraction), rgb[3];
    while (!linear_rgb(lightness, chroma, hue, rgb))
        chroma *= 0.99;
    return (cop_colour){{encode_srgb(rgb[0]), encode_srgb(rgb[1]), encode_srgb(rgb[2])}};
}

void cop_canvas_blend(cop_canvas *canvas, int x, int y, cop_colour colour, double opacity)
{
    if (x < 0 || y < 0 || x >= canvas->width || y >= canvas->height)
        return;
    uint8_t *channel = cop_canvas_at(canvas, x, y)->channel;
    for (int c = 0; c < 3; c++)
        channel[c] = (uint8_t)(channel[c] + opacity * (colour.channel[c] - channel[c]) + 0.5);
}

void cop_canvas_fill(cop_canvas *canvas, int x, int y, int width, int height, cop_colour colour)
{
    cop_box box = cop_box_meet((cop_box){{x, y, 0}, {x + width, y + height, 1}},
                               (cop_box){{0}, {canvas->width, canvas->height, 1}});
    COP_FOR_BOX (box, i, j, k)
        *cop_canvas_at(canvas, i, j) = colour;
}

void cop_canvas_stroke(cop_canvas *canvas, cop_spot from, cop_spot to, double radius,
                       cop_colour colour)
{
    const double dx = to.x - from.x, dy = to.y - from.y, reach = radius + 1;
    for (int y = (int)(fmin(from.y, to.y) - reach); y < fmax(from.y, to.y) + reach; y++)
        for (int x = (int)(fmin(from.x, to.x) - reach); x < fmax(from.x, to.x) + reach; x++) {
            const double across = x + 0.5 - from.x, down = y + 0.5 - from.y;
            /* For a line of no length this is NaN, which fmax turns into 0. */
            const double along = fmin(fmax((across * dx + down * dy) / (dx * dx + dy * dy), 0), 1);
            const double cover = radius + 0.5 - hypot(across - along * dx, down - along * dy);
            if (cover > 0)
                cop_canvas_blend(canvas, x, y, colour, fmin(cover, 1));
        }
}
