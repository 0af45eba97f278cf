/* From lines and overrides to entries. Every bad line is reported. */
#include "src/input/entries.h"
#include "src/input/hints.h"
#include "src/input/keys.h"

#include <string.h>

/* What is read of a line, and the section that it lies in. */
typedef struct {
    cop_document *document;
    cop_entry entry;
    const char *section; /* NULL before the first header, "" after a bad one */
} line_parser;

static const struct {
    const char *open, *close;
} quotes[] = {{"\"", "\""}, {"'", "'"}, {"\u201C", "\u201D"}, {"\u2018", "\u2019"}};

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* Cuts off a comment: # or ; after a blank or at the end, # before a blank, or Fortran's ! after a
 * blank, unless it is a formula's != . */
static char *without_comment(char *text)
{
    for (char *c = text; *c != '\0'; c++) {
        bool after_blank = c == text || c[-1] == ' ';
        bool last = (*c == '#' || *c == ';') && c[1 + strspn(c + 1, " ")] == '\0';
        if (last || (*c == '#' && (after_blank || c[1] == ' ')) || (*c == ';' && after_blank) ||
            (*c == '!' && after_blank && (c == text || c[1] != '='))) {
            *c = '\0';
            break;
        }
    }
    return cop_trim(text);
}

/* Removes the quotes around `*text` in place; a doubled closing quote stands for itself.
 * Returns what follows them, or NULL if they are not closed. */
static char *unquote(char *text, const char *open, const char *close)
{
    size_t step = strlen(close);
    char *out = text;
    for (char *in = text + strlen(open); *in != '\0'; *out++ = *in++) {
        if (!starts_with(in, close))
            continue;
        in += step;
        if (!starts_with(in, close)) {
            *out = '\0';
            return in;
        }
    }
    return NULL;
}

/* Whether `text` is a list of quoted words, 'outflow', 'reflect'; if so, drops the quotes. */
static bool unquote_list(char *text)
{
    int count = 0;
    for (const char *c = text; *c != '\0'; c++) {
        if (*c == text[0])
            count++;
        else if (count % 2 == 0 ? *c != ' ' && *c != ',' : *c == ' ')
            return false;
        if (count % 2 == 0 && *c == text[0] && c[1] == text[0])
            return false;
    }
    if (count < 4 || count % 2 != 0)
        return false;
    char quote = text[0];
    char *out = text;
    for (const char *c = text; *c != '\0'; c++)
        if (*c != quote)
            *out++ = *c;
    *out = '\0';
    return true;
}

/* The value without quotes and comment, or NULL with a complaint. */
static char *clean_value(cop_document *document, const cop_entry *entry, char *text)
{
    bool comments = entry->layer != COP_FROM_OVERRIDE;
    text = cop_trim(text);
    for (size_t q = 0; q < sizeof quotes / sizeof *quotes; q++) {
        if (!starts_with(text, quotes[q].open))
            continue;
        char *list = without_comment(cop_format(document->arena, "%s", text));
        if (strlen(quotes[q].open) == 1 && unquote_list(list))
            return list;
        char *rest = unquote(text, quotes[q].open, quotes[q].close);
        if (rest != NULL)
            rest = comments ? without_comment(rest) : cop_trim(rest);
        if (rest != NULL && (*rest == '\0' || strcmp(rest, ",") == 0))
            return text;
        cop_complain(document, entry, "%s.%s: %s", entry->section, entry->key,
                     rest == NULL ? "the quote is not closed" : "text follows the closing quote");
        return NULL;
    }
    return comments ? without_comment(text) : text;
}

static void add_value(cop_document *document, cop_entry *entry, char *text)
{
    entry->value = clean_value(document, entry, text);
    const char *fault = NULL;
    if (entry->value != NULL && entry->value[strspn(entry->value, " ")] == '\0')
        fault = "has no value; give one, or leave the key out";
    else if (entry->value != NULL && strlen(entry->value) > COP_MAX_LINE_BYTES)
        fault = cop_format(document->arena, "is too long: the limit is %d bytes, comment aside",
                           COP_MAX_LINE_BYTES);
    if (fault != NULL) {
        cop_complain(document, entry, "%s.%s %s", entry->section, entry->key, fault);
        entry->value = NULL;
    }
    cop_add_entry(document, entry);
}

/* The name that a key without a known section may stand for, or NULL. */
static const char *meant_name(cop_arena *arena, const char *section, const char *key)
{
    const char *translated = cop_translate_key(arena, section, key);
    const char *home = cop_section_of(key);
    if (translated != NULL || home == NULL)
        return translated;
    return cop_format(arena, "%s.%s", home, key);
}

/* `key` is "" in a header. */
static bool check_section(cop_document *document, const cop_entry *entry, const char *section,
                          const char *key)
{
    cop_arena *arena = document->arena;
    const char *names = cop_section_names(arena);
    if (cop_find_word(names, section) >= 0)
        return true;
    const char *meant = *key != '\0' ? cop_translate_key(arena, section, key) : NULL;
    const char *near = cop_meant_word(arena, names, section);
    if (meant == NULL)
        meant = near != NULL ? cop_format(arena, "[%s]", near) : meant_name(arena, "", key);
    const char *list = cop_format(arena, " The sections are %s", cop_with_commas(arena, names));
    return cop_complain(document, entry, "unknown section [%s]%s%s", cop_excerpt(arena, section),
                        cop_did_you_mean(arena, meant), meant == NULL ? list : "");
}

/* Sets the entry's section and key from "section.key", or from "key" within `section`. */
static bool set_names(cop_document *document, cop_entry *entry, char *name, const char *section)
{
    name = cop_lower(cop_trim(name));
    char *dot = strpbrk(name, "./");
    if (dot != NULL) {
        *dot = '\0';
        section = cop_trim(name);
        name = cop_trim(dot + 1);
        if (!check_section(document, entry, section, name))
            return false;
    }
    if (*name == '\0')
        return cop_complain(document, entry, "the key is missing before the =");
    if (section == NULL) {
        const char *meant = meant_name(document->arena, "", name);
        if (meant != NULL && strchr(meant, '.') == NULL)
            return cop_complain(document, entry, "%s is no key; use %s", name, meant);
        return cop_complain(document, entry, "%s needs a section, as in %s",
                            cop_excerpt(document->arena, name),
                            meant != NULL ? meant : "section.key");
    }
    if (strlen(name) >= COP_NAME_SIZE)
        return cop_complain(document, entry, "the key %s is too long: the limit is %d bytes",
                            cop_excerpt(document->arena, name), COP_NAME_SIZE - 1);
    entry->section = section;
    entry->key = name;
    return *section != '\0';
}

static void read_header(line_parser *parser, char *line)
{
    cop_document *document = parser->document;
    parser->section = "";
    char *end = strchr(line, ']');
    if (end == NULL) {
        cop_complain(document, &parser->entry, "the ] is missing in '%s'",
                     cop_excerpt(document->arena, line));
        return;
    }
    *end = '\0';
    const char *section = cop_lower(cop_trim(line + 1));
    if (!check_section(document, &parser->entry, section, ""))
        return;
    parser->section = section;
    const char *rest = without_comment(end + 1);
    if (*rest != '\0')
        cop_complain(document, &parser->entry, "put '%s' on a line of its own, after [%s]",
                     cop_excerpt(document->arena, rest), section);
}

static void refuse_line(line_parser *parser, char *line)
{
    cop_arena *arena = parser->document->arena;
    const char *shown = cop_excerpt(arena, without_comment(line));
    if (*line == '<' || *line == '&') { /* a block of Athena++, or a namelist */
        const char *name = cop_format(arena, "%.*s", (int)strcspn(shown + 1, "> "), shown + 1);
        const char *meant = cop_meant_word(arena, cop_section_names(arena), name);
        cop_complain(parser->document, &parser->entry,
                     "'%s': a section's name goes in square brackets, as in [%s]", shown,
                     meant != NULL ? meant : "section");
        parser->section = "";
    } else {
        cop_complain(parser->document, &parser->entry,
                     "'%s' is neither 'key = value' nor a [section]; a comment starts with #",
                     shown);
    }
}

/* The = or : after the key, or NULL if the line's first one lies in a comment or a formula. */
static char *find_equals(cop_arena *arena, char *line)
{
    size_t length = strcspn(line, "=:");
    char *name = cop_trim(cop_format(arena, "%.*s", (int)length, line));
    bool stray = strchr(name, ' ') != NULL && strpbrk(name, "#;!?.") != NULL;
    return line[length] != '\0' && !stray ? line + length : NULL;
}

static void read_line(line_parser *parser, char *line)
{
    char *equals = find_equals(parser->document->arena, line);
    if (*line == '[') {
        read_header(parser, line);
    } else if (equals == NULL) {
        refuse_line(parser, line);
    } else {
        *equals = '\0';
        if (set_names(parser->document, &parser->entry, line, parser->section))
            add_value(parser->document, &parser->entry, equals + 1);
    }
}

void cop_add_ini(cop_document *document, char *text, const char *name, cop_layer layer)
{
    line_parser parser = {.document = document};
    int count = 0;
    for (int number = 1; text != NULL && document->faults <= COP_MAX_COMPLAINTS; number++) {
        char *line = cop_trim(strsep(&text, "\n"));
        if (*line == '\0' || strchr("#;!", *line) != NULL)
            continue;
        parser.entry = (cop_entry){.origin = cop_format(document->arena, "%s:%d", name, number),
                                   .layer = layer,
                                   .line = number};
        if (++count > COP_MAX_ENTRIES) {
            cop_complain(document, &parser.entry,
                         "too many lines: the limit is %d, blank lines and comments aside",
                         COP_MAX_ENTRIES);
            return;
        }
        read_line(&parser, line);
    }
}

void cop_add_override(cop_document *document, const char *override, int number)
{
    char *text = cop_decode_string(document->arena, override);
    cop_entry entry = {
        .origin = cop_format(document->arena, "override '%s'", cop_excerpt(document->arena, text)),
        .layer = COP_FROM_OVERRIDE,
        .line = number};
    text = cop_trim(text);
    char *equals = strchr(text, '=');
    if (strchr(text, '\n') != NULL) {
        entry.origin = cop_format(document->arena, "override %d", number + 1);
        cop_complain(document, &entry, "a value must stay on one line");
    } else if (equals == NULL) {
        cop_complain(document, &entry,
                     "expected section.key=value; write a list as mesh.cells=64,64 or in quotes");
    } else {
        *equals = '\0';
        if (set_names(document, &entry, text, NULL))
            add_value(document, &entry, equals + 1);
    }
}
