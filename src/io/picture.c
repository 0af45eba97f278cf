#include "src/io/picture.h"

#include "amr/agree.h"
#include "base/memory.h"
#include "src/io/file.h"
#include "src/io/picture_canvas.h"
#include "src/io/picture_raster.h"

#include <errno.h>
#include <png.h>
#include <stdlib.h>

enum { COLOURS = 256, LABEL_SIZE = 32, MAX_TICKS = 12 };

static const cop_colour paper = {{255, 255, 255}}, ink = {{40, 40, 46}};
static const double outline_opacity = 0.2;

/* Round values within a range, with their labels. */
typedef struct {
    int count;
    double fraction[MAX_TICKS];
    char label[MAX_TICKS][LABEL_SIZE];
    double widest; /* label, in pixels */
} scale;

typedef struct {
    cop_canvas canvas;
    int text;                     /* the height of digits, which is the unit of the layout */
    int left, top, width, height; /* of the domain */
    scale x, y, bar;
    cop_colour colour[COLOURS];
} figure;

/* The least of 1, 2 or 5 times a power of ten that is at least `least`. */
static double round_step(double least)
{
    double power = pow(10, floor(log10(least))), ratio = least / power;
    return power * (ratio <= 1.001 ? 1 : ratio <= 2.001 ? 2 : ratio <= 5.001 ? 5 : 10);
}

/* Has at most `gaps` intervals between its ticks; with fewer than three, it marks the ends. */
static scale make_scale(double lowest, double highest, int gaps, int text)
{
    scale ticks = {0};
    double range = highest - lowest, first = lowest, step = range;
    if (gaps >= 3) {
        step = round_step(range / cop_min_int(gaps, MAX_TICKS - 2));
        first = step * ceil(lowest / step - 1e-6);
    }
    double largest = fmax(fabs(lowest), fabs(highest));
    int digits = (int)fmin(3 + log10(largest / step), 15);
    for (; ticks.count < MAX_TICKS; ticks.count++) {
        double value = first + ticks.count * step;
        if (value > highest + 1e-6 * step)
            break;
        char *label = ticks.label[ticks.count];
        (void)snprintf(label, LABEL_SIZE, "%.*g", digits, fabs(value) < 1e-6 * step ? 0 : value);
        ticks.fraction[ticks.count] = (value - lowest) / range;
        ticks.widest = fmax(ticks.widest, cop_text_width(label, text));
    }
    return ticks;
}

static void lay_out(figure *page, const cop_grid *grid, const cop_raster *raster, const char *title)
{
    page->width = raster->size[0];
    page->height = raster->size[1];
    int text = page->text = cop_max_int(9, cop_max_int(page->width, page->height) / 90);
    page->x = make_scale(grid->lower[0], grid->upper[0], page->width / (10 * text), text);
    page->y = make_scale(grid->lower[1], grid->upper[1], page->height / (5 * text), text);
    page->bar = make_scale(raster->lowest, raster->highest, page->height / (3 * text), text);
    page->left = 2 * text + (int)fmax(page->y.widest, page->x.widest / 2);
    page->top = 3 * text;
    int right = cop_max_int(page->width + 5 * text + (int)page->bar.widest,
                            (int)cop_text_width(title, text) + text);
    cop_canvas *canvas = &page->canvas;
    canvas->width = page->left + right;
    canvas->height = page->top + page->height + 3 * text;
    canvas->pixel = cop_alloc((size_t)canvas->width * canvas->height, sizeof *canvas->pixel);
    cop_canvas_fill(canvas, 0, 0, canvas->width, canvas->height, paper);
}

static cop_colour colour_of(const figure *page, double fraction)
{
    return page->colour[lround(fraction * (COLOURS - 1))];
}

static void draw_domain(figure *page, const cop_raster *raster, bool outlines)
{
    for (int j = 0; j < page->height; j++)
        for (int i = 0; i < page->width; i++) {
            int x = page->left + i, y = page->top + page->height - 1 - j;
            double fraction = cop_raster_fraction(raster, i, j);
            cop_canvas_blend(&page->canvas, x, y, colour_of(page, fraction), 1);
            if (outlines)
                cop_canvas_blend(&page->canvas, x, y, fraction < 0.7 ? paper : ink,
                                 outline_opacity * cop_raster_outline(raster, i, j));
        }
}

/* Ticks along the upright edge at x, on its right (side 1) or left (side -1). */
static void draw_upright_scale(figure *page, const scale *ticks, int x, int side)
{
    int text = page->text, length = text / 2;
    for (int t = 0; t < ticks->count; t++) {
        int y = page->top + (int)lround((1 - ticks->fraction[t]) * (page->height - 1));
        cop_canvas_fill(&page->canvas, side > 0 ? x : x - length, y, length, 1, ink);
        double start = x + side * 0.8 * text;
        if (side < 0)
            start -= cop_text_width(ticks->label[t], text);
        cop_canvas_text(&page->canvas, start, y + 0.5 * text, text, ticks->label[t], ink);
    }
}

static void draw_axes(figure *page)
{
    int text = page->text, bottom = page->top + page->height;
    for (int t = 0; t < page->x.count; t++) {
        const char *label = page->x.label[t];
        int x = page->left + (int)lround(page->x.fraction[t] * (page->width - 1));
        cop_canvas_fill(&page->canvas, x, bottom, 1, text / 2, ink);
        cop_canvas_text(&page->canvas, x - cop_text_width(label, text) / 2, bottom + 2 * text, text,
                        label, ink);
    }
    draw_upright_scale(page, &page->y, page->left, -1);
}

static void draw_colour_bar(figure *page)
{
    int width = 3 * page->text / 2, x = page->left + page->width + width;
    for (int j = 0; j < page->height; j++)
        cop_canvas_fill(&page->canvas, x, page->top + j, width, 1,
                        colour_of(page, 1 - (j + 0.5) / page->height));
    draw_upright_scale(page, &page->bar, x + width, 1);
}

/* Returns the title, to be freed. */
static char *make_title(const cop_simulation *simulation)
{
    const cop_grid *grid = &simulation->mesh->grid;
    const char *name = simulation->config->equations.variable[0].primitive;
    double time = simulation->timeline.time;
    if (grid->dim == 2)
        return cop_string("%s at t = %g", name, time);
    return cop_string("%s at t = %g, z = %g", name, time, (grid->lower[2] + grid->upper[2]) / 2);
}

static void save(const cop_canvas *canvas, const char *path, cop_error *error)
{
    FILE *stream = cop_file_begin(path, error);
    if (!stream)
        return;
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)canvas->width,
                       .height = (png_uint_32)canvas->height,
                       .format = PNG_FORMAT_RGB};
    errno = 0;
    if (!png_image_write_to_stdio(&image, stream, 0, canvas->pixel, 0, NULL))
        cop_fail_to_write(error, path, errno ? errno : EIO);
    cop_file_finish(stream, path, error);
}

static void draw(const cop_simulation *simulation, const cop_raster *raster, const char *path,
                 cop_error *error)
{
    figure page;
    for (int c = 0; c < COLOURS; c++)
        page.colour[c] = cop_colour_map((double)c / (COLOURS - 1));
    char *title = make_title(simulation);
    lay_out(&page, &simulation->mesh->grid, raster, title);
    cop_canvas_text(&page.canvas, page.left, 2 * page.text, page.text, title, ink);
    draw_domain(&page, raster, simulation->config->output.outlines);
    draw_axes(&page);
    draw_colour_bar(&page);
    save(&page.canvas, path, error);
    free(page.canvas.pixel);
    free(title);
}

bool cop_write_picture(const cop_simulation *simulation, const char *directory, int number,
                       cop_error *error)
{
    const cop_output_config *output = &simulation->config->output;
    cop_raster raster = cop_rasterise(simulation, output->picture_width);
    if (simulation->mesh->rank == 0) {
        char *path = cop_string("%s/%s_%04d.png", directory, output->name, number);
        draw(simulation, &raster, path, error);
        free(path);
    }
    free(raster.pixel);
    return cop_agree(simulation->mesh->comm, error);
}
