/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "db/csv_writer.h"

#include <stdbool.h>
#include <string.h>

static void write_cell(FILE *out, const char *cell)
{
	char first = cell[strspn(cell, " \t\r\n")];
	/* Some spreadsheets split at semicolons or tabs, where a formula could then begin. */
	bool quoted = strpbrk(cell, ",;\t\"\r\n");

	if (quoted)
		putc('"', out);
	if (first && strchr("=+-@'", first))
		putc('\'', out);
	for (; *cell; cell++) {
		if (*cell == '"')
			putc('"', out);
		putc(*cell, out);
	}
	if (quoted)
		putc('"', out);
}

void csv_write_row(FILE *out, const char *const *cells, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (i)
			putc(',', out);
		write_cell(out, cells[i]);
	}
	putc('\n', out);
}
