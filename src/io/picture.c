#include "src/io/picture.h"

#include "amr/agree.h"
#include "base/memory.h"
#include "src/io/file.h"
#include "src/io/picture_canvas.h"
#include "src/io/picture_curves.h"
#include "src/io/picture_raster.h"

#include <errno.h>
#include <png.h>
#include <stdlib.h>

enum { COLOURS = 256, LABEL_SIZE = 32, MAX_TICKS = 12 };

static const cop_colour paper = {{255, 255, 255}}, ink = {{40, 40, 46}};

/* Round values within a range, with their labels. */
typedef struct {
    int count;
    double value[MAX_TICKS], fraction[MAX_TICKS];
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

static void add_tick(scale *ticks, double value, double fraction, int digits, int text)
{
    char *label = ticks->label[ticks->count];
    (void)snprintf(label, LABEL_SIZE, "%.*g", digits, value);
    ticks->value[ticks->count] = value;
    ticks->fraction[ticks->count++] = fraction;
    ticks->widest = fmax(ticks->widest, cop_text_width(label, text));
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
    while (ticks.count < MAX_TICKS) {
        double value = first + ticks.count * step;
        if (value > highest + 1e-6 * step)
            break;
        add_tick(&ticks, fabs(value) < 1e-6 * step ? 0 : value, (value - lowest) / range, digits,
                 text);
    }
    return ticks;
}

/* The same from 10^lowest to 10^highest. Marks powers of ten, and if there is room their doubles
 * and halves; a range too short for that has the values of a linear scale. */
static scale make_log_scale(double lowest, double highest, int gaps, int text)
{
    static const double leading[] = {1, 2, 5};
    double range = highest - lowest;
    scale ticks = {0};
    gaps = cop_min_int(gaps, MAX_TICKS - 2);
    if (range < 1 || gaps < 3) {
        ticks = make_scale(pow(10, lowest), pow(10, highest), gaps, text);
        for (int t = 0; t < ticks.count; t++)
            ticks.fraction[t] = ticks.value[t] > 0 ? (log10(ticks.value[t]) - lowest) / range : 0;
        return ticks;
    }
    int stride = (int)ceil(range / gaps), each = 3 * range <= gaps ? 3 : 1;
    for (int power = stride * (int)floor(lowest / stride); power <= highest + 1e-6; power += stride)
        for (int n = 0; n < each && ticks.count < MAX_TICKS; n++) {
            double fraction = (power + log10(leading[n]) - lowest) / range;
            if (fraction > -1e-6 && fraction < 1 + 1e-6)
                add_tick(&ticks, leading[n] * pow(10, power), fraction, 4, text);
        }
    return ticks;
}

/* The scale of the values, with `spacing` digits' heights or more between its ticks. */
static scale make_value_scale(const figure *page, const cop_config *config, double lowest,
                              double highest, int spacing)
{
    return (config->output.picture_log ? make_log_scale : make_scale)(
        lowest, highest, page->height / (spacing * page->text), page->text);
}

/* A figure whose domain has this size and runs across along that axis. */
static figure start_figure(const cop_grid *grid, int across, int width, int height)
{
    const int text = cop_max_int(9, cop_max_int(width, height) / 90);
    return (figure){
        .text = text,
        .width = width,
        .height = height,
        .x = make_scale(grid->lower[across], grid->upper[across], width / (10 * text), text)};
}

/* Given the scales, makes the canvas and writes the title. */
static void lay_out(figure *page, const char *title)
{
    const int text = page->text;
    page->left = 2 * text + (int)fmax(page->y.widest, page->x.widest / 2);
    page->top = 3 * text;
    int right = cop_max_int(page->width + 5 * text + (int)page->bar.widest,
                            (int)cop_text_width(title, text) + text);
    cop_canvas *canvas = &page->canvas;
    canvas->width = page->left + right;
    canvas->height = page->top + page->height + 3 * text;
    canvas->pixel = cop_alloc((size_t)canvas->width * canvas->height, sizeof *canvas->pixel);
    cop_canvas_fill(canvas, 0, 0, canvas->width, canvas->height, paper);
    cop_canvas_text(canvas, page->left, 2 * text, text, title, ink);
}

static cop_colour colour_of(const figure *page, double fraction)
{
    return page->colour[cop_min_int((int)(fraction * COLOURS), COLOURS - 1)];
}

/* Faint, and about equally so on every colour: light, except on the lightest ones. */
static void draw_outline(cop_canvas *canvas, int x, int y, double fraction, double weight)
{
    if (fraction < 0.88)
        cop_canvas_blend(canvas, x, y, paper, weight * (0.2 + 0.3 * fraction * fraction));
    else
        cop_canvas_blend(canvas, x, y, ink, weight * 0.15);
}

static void draw_domain(figure *page, const cop_raster *raster, bool outlines)
{
    for (int j = 0; j < page->height; j++)
        for (int i = 0; i < page->width; i++) {
            int x = page->left + i, y = page->top + page->height - 1 - j;
            double fraction = cop_raster_fraction(raster, i, j);
            double outline = outlines ? cop_raster_outline(raster, i, j) : 0;
            *cop_canvas_at(&page->canvas, x, y) = colour_of(page, fraction);
            if (outline > 0)
                draw_outline(&page->canvas, x, y, fraction, outline);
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
    const cop_config *config = simulation->config;
    const cop_output_config *output = &config->output;
    const char *name = config->equations.variable[output->picture_variable].primitive;
    double time = simulation->timeline.time;
    if (config->grid.dim < 3)
        return cop_string("%s at t = %g", name, time);
    return cop_string("%s at t = %g, %c = %g (%c across)", name, time, 'x' + output->picture_normal,
                      output->picture_at, output->picture_normal == 0 ? 'y' : 'x');
}

/* The caller reports the failure; libpng is to print nothing. */
static void give_up(png_structp png, png_const_charp message)
{
    (void)message;
    png_longjmp(png, 1);
}

static bool encode(png_structp png, png_infop info, const cop_canvas *canvas, FILE *stream)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_init_io(png, stream);
    /* Rows mostly repeat the one above; trying every filter takes several times as long. */
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_UP);
    png_set_compression_level(png, 4);
    png_set_IHDR(png, info, (png_uint_32)canvas->width, (png_uint_32)canvas->height, 8,
                 PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_BASE,
                 PNG_FILTER_TYPE_BASE);
    png_write_info(png, info);
    for (int y = 0; y < canvas->height; y++)
        png_write_row(png, (png_const_bytep)cop_canvas_at(canvas, 0, y));
    png_write_end(png, info);
    return true;
}

static void save(const cop_canvas *canvas, const char *path, cop_error *error)
{
    FILE *stream = cop_file_begin(path, error);
    if (!stream)
        return;
    errno = 0;
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, give_up, NULL);
    png_infop info = png_create_info_struct(png);
    if (!info || !encode(png, info, canvas, stream))
        cop_fail_to_write(error, path, errno ? errno : EIO);
    png_destroy_write_struct(&png, &info);
    cop_file_finish(stream, path, error);
}

/* Collective. Returns the picture of a plane on rank 0, and elsewhere one without pixels. */
static cop_canvas draw_plane(const cop_simulation *simulation, const char *title)
{
    const cop_config *config = simulation->config;
    const cop_grid *grid = &config->grid;
    const cop_raster raster = cop_rasterise(simulation);
    if (raster.pixel == NULL)
        return (cop_canvas){0};
    figure page = start_figure(grid, raster.axis[0], raster.size[0], raster.size[1]);
    for (int c = 0; c < COLOURS; c++)
        page.colour[c] = cop_colour_map((double)c / (COLOURS - 1));
    page.y = make_scale(grid->lower[raster.axis[1]], grid->upper[raster.axis[1]],
                        page.height / (5 * page.text), page.text);
    page.bar = make_value_scale(&page, config, raster.lowest, raster.highest, 3);
    lay_out(&page, title);
    draw_domain(&page, &raster, config->output.outlines);
    draw_axes(&page);
    draw_colour_bar(&page);
    free(raster.pixel);
    return page.canvas;
}

/* Where the centre of cell i and its value lie on the canvas. */
static cop_spot spot_of(const figure *page, const cop_curves *curves, const double *values, int i)
{
    const double fraction = (values[i] - curves->lowest) / (curves->highest - curves->lowest);
    return (cop_spot){page->left + (i + 0.5) / curves->cells * page->width,
                      page->top + (1 - fmin(fmax(fraction, 0), 1)) * page->height};
}

/* Draws a curve, with a dot for each cell if `dotted`, and its name before x in the title's line.
 * Returns where that starts. */
static double draw_curve(figure *page, const cop_curves *curves, const double *values, bool dotted,
                         double x)
{
    const cop_colour colour = dotted ? cop_colour_map(0.55) : ink;
    const char *name = dotted ? "computed" : "exact";
    const double text = page->text, radius = text * (dotted ? 0.07 : 0.045);
    for (int i = 0; i < curves->cells; i++) {
        const cop_spot here = spot_of(page, curves, values, i);
        cop_canvas_stroke(&page->canvas, spot_of(page, curves, values, cop_max_int(i - 1, 0)), here,
                          radius, colour);
        if (dotted && 3 * curves->cells <= page->width)
            cop_canvas_stroke(&page->canvas, here, here, 2.5 * radius, colour);
    }
    x -= cop_text_width(name, text);
    if (curves->exact != NULL && page->width >= 50 * text)
        cop_canvas_text(&page->canvas, x, 2 * text, text, name, colour);
    return x;
}

/* The same as draw_plane for the line plot of a 1D run. */
static cop_canvas draw_line_plot(const cop_simulation *simulation, const char *title)
{
    const cop_config *config = simulation->config;
    const cop_curves curves = cop_trace_curves(simulation);
    if (curves.values == NULL)
        return (cop_canvas){0};
    const int width = config->output.picture_width;
    figure page = start_figure(&config->grid, 0, width, width * 9 / 16);
    page.y = make_value_scale(&page, config, curves.lowest, curves.highest, 5);
    lay_out(&page, title);
    cop_canvas_fill(&page.canvas, page.left, page.top, 1, page.height, ink);
    cop_canvas_fill(&page.canvas, page.left, page.top + page.height, width, 1, ink);
    draw_axes(&page);
    const double x = draw_curve(&page, &curves, curves.values, true, page.left + width);
    if (curves.exact != NULL)
        draw_curve(&page, &curves, curves.exact, false, x - 2 * page.text);
    free(curves.values);
    free(curves.exact);
    return page.canvas;
}

bool cop_write_picture(const cop_simulation *simulation, const char *directory, int number,
                       cop_error *error)
{
    char *title = make_title(simulation);
    const cop_canvas canvas =
        (simulation->mesh->grid.dim == 1 ? draw_line_plot : draw_plane)(simulation, title);
    if (canvas.pixel != NULL) {
        char *path =
            cop_string("%s/%s_%04d.png", directory, simulation->config->output.name, number);
        save(&canvas, path, error);
        free(path);
    }
    free(canvas.pixel);
    free(title);
    return cop_agree(simulation->mesh->comm, error);
}
