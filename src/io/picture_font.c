/* A small stroke font of one width, drawn smoothly at any size. */
#include "src/io/picture_canvas.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { BASELINE = 3, DIGIT_HEIGHT = 9, ADVANCE = 8, CURVE_PIECES = 6, MAX_SEGMENTS = 96 };

/* Strokes are separated by blanks. A point is two hexadecimal digits: x from 0 to 6, and y from 0
 * (descenders) over 3 (baseline) and 9 (small letters) to c (digits). A point after `~` is the
 * control point of a quadratic curve between its neighbours. */
static const char *const glyphs[128] = {
    ['0'] = "3c~6c6867~6333~030708~0c3c",
    ['1'] = "1a3c33 1353",
    ['2'] = "0a~1c3c~6c69~68460363",
    ['3'] = "0b~1c3c~6c6a~6838~6865~6333~1304",
    ['4'] = "535c0666",
    ['5'] = "5c1c08~1939~6966~6333~1304",
    ['6'] = "5c~0c06~0333~6366~6838~0806",
    ['7'] = "0c6c23",
    ['8'] = "38~181a~1c3c~5c5a~5838~0805~0333~6365~6838",
    ['9'] = "13~6369~6c3c~0c09~0737~6769",
    ['a'] = "1939~595753 5626~0605~0323~4355",
    ['b'] = "0c03 06~0939~6966~6333~0306",
    ['c'] = "58~4939~0906~0333~4354",
    ['d'] = "6c63 66~6939~0906~0333~6366",
    ['e'] = "0666~6939~0906~0333~4354",
    ['f'] = "5c~2c2923 0959",
    ['g'] = "6963~603010 66~6939~0906~0333~6366",
    ['h'] = "0c03 06~0939~696663",
    ['i'] = "193933 1353 3c3c",
    ['j'] = "294943~4010 4c4c",
    ['k'] = "1c13 5915 2663",
    ['l'] = "1c3c35~3353",
    ['m'] = "0309 08~2a3733 37~5b6763",
    ['n'] = "0903 06~0939~696663",
    ['o'] = "39~6966~6333~0306~0939",
    ['p'] = "0900 06~0939~6966~6333~0306",
    ['q'] = "6960 66~6939~0906~0333~6366",
    ['r'] = "1913 16~194959",
    ['s'] = "5929~0908~0636~6664~634303",
    ['t'] = "2b25~234353 0959",
    ['u'] = "0906~0333~6366 6963",
    ['v'] = "093369",
    ['w'] = "0913385369",
    ['x'] = "0963 0369",
    ['y'] = "0933 6921~2000",
    ['z'] = "09690363",
    ['.'] = "3333",
    [','] = "3421",
    ['-'] = "1757",
    ['+'] = "0767 343a",
    ['='] = "0868 0565",
    ['_'] = "0262",
    ['('] = "4d~1742",
    [')'] = "2d~5722",
};

typedef struct {
    double x, y;
} point;

typedef struct {
    int count;
    point from[MAX_SEGMENTS], to[MAX_SEGMENTS];
} outline;

static point read_point(const char **code)
{
    double digit[2];
    for (int d = 0; d < 2; d++) {
        char c = *(*code)++;
        digit[d] = c <= '9' ? c - '0' : c - 'a' + 10;
    }
    return (point){digit[0], digit[1] - BASELINE};
}

static point between(point a, point b, double t)
{
    return (point){a.x + t * (b.x - a.x), a.y + t * (b.y - a.y)};
}

static void add_segment(outline *shape, point *pen, point to)
{
    shape->from[shape->count] = *pen;
    shape->to[shape->count++] = *pen = to;
}

static void trace(const char *code, outline *shape)
{
    point pen = read_point(&code);
    while (*code) {
        if (*code == ' ') {
            code++;
            pen = read_point(&code);
        } else if (*code == '~') {
            code++;
            point start = pen, control = read_point(&code), end = read_point(&code);
            for (int piece = 1; piece <= CURVE_PIECES; piece++) {
                double t = (double)piece / CURVE_PIECES;
                add_segment(shape, &pen,
                            between(between(start, control, t), between(control, end, t), t));
            }
        } else {
            add_segment(shape, &pen, read_point(&code));
        }
    }
}

/* How far `p` lies outside the ink. A segment without length is a dot, and is drawn bolder. */
static double distance_to_ink(const outline *shape, point p)
{
    double least = INFINITY;
    for (int s = 0; s < shape->count; s++) {
        point a = shape->from[s], b = shape->to[s];
        double dx = b.x - a.x, dy = b.y - a.y, square = dx * dx + dy * dy;
        double t = square > 0 ? ((p.x - a.x) * dx + (p.y - a.y) * dy) / square : 0;
        point nearest = between(a, b, t < 0 ? 0 : t > 1 ? 1 : t);
        double x = p.x - nearest.x, y = p.y - nearest.y;
        double distance = sqrt(x * x + y * y) - (square > 0 ? 0.5 : 0.8);
        least = distance < least ? distance : least;
    }
    return least;
}

double cop_text_width(const char *text, double size)
{
    return (double)strlen(text) * ADVANCE * size / DIGIT_HEIGHT;
}

void cop_canvas_text(cop_canvas *canvas, double x, double y, double size, const char *text,
                     cop_colour colour)
{
    double unit = size / DIGIT_HEIGHT;
    for (int n = 0; text[n]; n++) {
        unsigned char c = (unsigned char)text[n];
        if (c >= 128 || !glyphs[tolower(c)])
            continue;
        outline shape = {0};
        trace(glyphs[tolower(c)], &shape);
        double left = x + (n * ADVANCE + 1) * unit;
        for (int j = (int)(y - 12 * unit); j <= (int)(y + 5 * unit); j++)
            for (int i = (int)(left - 2 * unit); i <= (int)(left + 8 * unit); i++) {
                point centre = {(i + 0.5 - left) / unit, (y - j - 0.5) / unit};
                double cover = 0.5 - unit * distance_to_ink(&shape, centre);
                if (cover > 0)
                    cop_canvas_blend(canvas, i, j, colour, fmin(cover, 1));
            }
    }
}
