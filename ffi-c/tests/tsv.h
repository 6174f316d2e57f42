/* Reads a file of tests/vectors: a line of column names, then rows of %XX-escaped fields. */
#ifndef TSV_H
#define TSV_H

#include <libauth.h>

typedef struct tsv_row tsv_row;

/* Calls `visit` with each row. A missing, empty or ragged file ends the program. */
void tsv_each(const char *path, void (*visit)(const tsv_row *));

/* The decoded field, followed by a NUL. An unknown column ends the program. */
libauth_str tsv_field(const tsv_row *row, const char *column);

/* The row's line in its file, for reports. */
int tsv_line(const tsv_row *row);

#endif
