#include "src/input/entries.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

cop_entry *cop_find_entry(const cop_document *document, const char *section, const char *key)
{
    for (size_t i = 0; i < document->entries.count; i++) {
        cop_entry *entry = document->entries.item[i];
        if (strcmp(entry->key, key) == 0 && strcmp(entry->section, section) == 0)
            return entry;
    }
    return NULL;
}

const cop_entry *cop_first_override(const cop_document *document, const char *section)
{
    for (size_t i = 0; i < document->entries.count; i++) {
        const cop_entry *entry = document->entries.item[i];
        if (entry->layer == COP_FROM_OVERRIDE && strcmp(entry->section, section) == 0)
            return entry;
    }
    return NULL;
}

void cop_add_entry(cop_document *document, const cop_entry *entry)
{
    cop_entry *held = cop_find_entry(document, entry->section, entry->key);
    if (held == NULL) {
        held = cop_arena_keep(document->arena, cop_alloc(1, sizeof *held));
        COP_APPEND(document->entries, held);
    } else if (held->layer > entry->layer) {
        return;
    } else if (held->layer == entry->layer && entry->layer != COP_FROM_OVERRIDE) {
        cop_complain(document, entry, "%s.%s is given twice, first on line %d; keep one of them",
                     entry->section, entry->key, held->line);
        return;
    }
    *held = *entry;
}

static bool comes_before(const cop_complaint *a, const cop_complaint *b)
{
    return a->layer != b->layer ? a->layer < b->layer : a->line < b->line;
}

bool cop_complain(cop_document *document, const cop_entry *entry, const char *format, ...)
{
    if (++document->faults > COP_MAX_COMPLAINTS)
        return false;
    va_list arguments;
    va_start(arguments, format);
    const char *cause = cop_format_list(document->arena, format, arguments);
    va_end(arguments);

    const char *origin = entry != NULL ? entry->origin : document->name;
    char *text = cop_format(document->arena, "%s%s%s", origin, *origin != '\0' ? ": " : "", cause);
    for (char *c = text; *c != '\0'; c++)
        if ((unsigned char)*c < ' ' && *c != '\n') /* which a terminal would obey */
            *c = '?';
    cop_complaint complaint = {COP_FROM_OVERRIDE, INT_MAX, text};
    if (entry != NULL)
        complaint = (cop_complaint){entry->layer, entry->line, text};

    size_t place = document->complaints.count;
    COP_APPEND(document->complaints, complaint);
    cop_complaint *sorted = document->complaints.item;
    for (; place > 0 && comes_before(&complaint, &sorted[place - 1]); place--)
        sorted[place] = sorted[place - 1];
    sorted[place] = complaint;
    return false;
}

char *cop_join_complaints(const cop_document *document)
{
    static const char more[] = "... and further errors\n";
    size_t size = sizeof more;
    for (size_t i = 0; i < document->complaints.count; i++)
        size += strlen(document->complaints.item[i].text) + 1;
    char *text = cop_alloc(size, 1);
    size_t length = 0;
    for (size_t i = 0; i < document->complaints.count; i++)
        length += snprintf(text + length, size - length, "%s\n", document->complaints.item[i].text);
    if (document->faults > COP_MAX_COMPLAINTS)
        memcpy(text + length, more, sizeof more);
    return text;
}

void cop_document_free(cop_document *document)
{
    free(document->entries.item);
    free(document->complaints.item);
}
