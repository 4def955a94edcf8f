/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Writes CSV that is safe to open in a spreadsheet. The caller checks the stream for errors. */
#pragma once

#include <stdio.h>

/* A cell that would be taken for a formula gets an apostrophe before it, which csv_next() takes off again. */
void csv_write_row(FILE *out, const char *const *cells, size_t count);
