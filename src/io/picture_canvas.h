/* An image in memory, its colours, and drawing on it. Rows run from the top. */
#ifndef COP_IO_PICTURE_CANVAS_H
#define COP_IO_PICTURE_CANVAS_H

#include <stddef.h>
#include <stdint.h>

/* In sRGB. */
typedef struct {
    uint8_t channel[3];
} cop_colour;

typedef struct {
    int width, height;
    cop_colour *pixel;
} cop_canvas;

static inline cop_colour *cop_canvas_at(const cop_canvas *canvas, int x, int y)
{
    return &canvas->pixel[(ptrdiff_t)y * canvas->width + x];
}

/* The colour for `fraction` in [0, 1]: indigo through red to pale yellow. Perceived lightness rises
 * evenly, so the order survives grey print and colour blindness. */
cop_colour cop_colour_map(double fraction);

/* Lays `colour` over one pixel. Pixels outside the canvas are ignored. */
void cop_canvas_blend(cop_canvas *canvas, int x, int y, cop_colour colour, double opacity);

/* Paints a rectangle, given its upper left pixel. */
void cop_canvas_fill(cop_canvas *canvas, int x, int y, int width, int height, cop_colour colour);

typedef struct {
    double x, y;
} cop_spot;

/* Paints all that lies within `radius` of the line between two spots, with a soft edge. */
void cop_canvas_stroke(cop_canvas *canvas, cop_spot from, cop_spot to, double radius,
                       cop_colour colour);

/* The length of `text` in pixels, where digits are `size` pixels high. */
double cop_text_width(const char *text, double size);

/* Writes `text` from x, with its baseline at y. The font has small letters, which also stand in
 * for capitals, digits and some signs; anything else is left blank. */
void cop_canvas_text(cop_canvas *canvas, double x, double y, double size, const char *text,
                     cop_colour colour);

#endif
