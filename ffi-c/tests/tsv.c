#include "tsv.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_COLUMNS = 32 };

struct tsv_row {
    const tsv_row *names;
    int line;
    char *text;
    size_t capacity, count;
    libauth_str fields[MOST_COLUMNS];
};

static void require(bool condition, const char *subject, const char *complaint) {
    if (condition) return;
    fprintf(stderr, "%s: %s\n", subject, complaint);
    exit(1);
}

static libauth_str decode(char *field) {
    size_t len = 0;
    for (const char *next = field; *next; next++) {
        unsigned char byte = (unsigned char)*next;
        if (byte == '%') {
            require(strspn(next + 1, "0123456789ABCDEFabcdef") >= 2, next, "bad escape");
            sscanf(next + 1, "%2hhx", &byte);
            next += 2;
        }
        field[len++] = (char)byte;
    }
    field[len] = '\0';
    return libauth_bytes(field, len);
}

static bool read_row(FILE *file, tsv_row *row) {
    if (getline(&row->text, &row->capacity, file) < 0) return false;
    row->text[strcspn(row->text, "\n")] = '\0';
    row->line++;
    row->count = 0;
    for (char *field = row->text, *rest; field; field = rest) {
        rest = strchr(field, '\t');
        if (rest) *rest++ = '\0';
        require(row->count < MOST_COLUMNS, field, "too many columns");
        row->fields[row->count++] = decode(field);
    }
    return true;
}

void tsv_each(const char *path, void (*visit)(const tsv_row *)) {
    FILE *file = fopen(path, "r");
    tsv_row names = {0}, row = {.names = &names, .line = 1};
    require(file && read_row(file, &names), path, "cannot be read");
    while (read_row(file, &row)) {
        require(row.count == names.count, path, "a row has the wrong number of fields");
        visit(&row);
    }
    require(row.line > 1, path, "has no rows");
    free(names.text);
    free(row.text);
    fclose(file);
}

libauth_str tsv_field(const tsv_row *row, const char *column) {
    size_t index = 0;
    while (index < row->count && strcmp(row->names->fields[index].ptr, column) != 0) index++;
    require(index < row->count, column, "no such column");
    return row->fields[index];
}

int tsv_line(const tsv_row *row) { return row->line; }
