/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Reads CSV as spreadsheets save it: RFC 4180, with any separator and line end, in UTF-8, UTF-16 or an 8-bit code.
 * Cells come without the spaces round them, and without the marks that make a spreadsheet keep them as text: '0800 and
 * ="0800" both give 0800. Rows are numbered as a spreadsheet shows them.
 */
#pragma once

#include "base/text.h"

#define CSV_MAX_CELLS 256
#define CSV_MAX_ROW_OCTETS 65536

struct csv_reader {
	struct octets input; /* as UTF-8, without a byte order mark */
	uint8_t *converted;
	size_t position;
	char separator;

	/* The row that was read last */
	size_t row;
	size_t count;	 /* of cells, without any empty ones past CSV_MAX_CELLS */
	bool terminated; /* it had a line end */
	const char *cells[CSV_MAX_CELLS];
	char text[CSV_MAX_ROW_OCTETS];
};

enum csv_status {
	CSV_ROW,
	CSV_END,
	CSV_BAD, /* the error says why, and `row` where */
};

/* The input must outlive the reader. Whether or not this succeeds, csv_close() undoes it. */
bool csv_open(struct csv_reader *reader, struct octets input, struct ssf_error *error);
void csv_close(struct csv_reader *reader);
/* Goes back to the first row. The separator is a comma until this says otherwise. */
void csv_rewind(struct csv_reader *reader, char separator);
/* Reads the next row that has anything in it. */
enum csv_status csv_next(struct csv_reader *reader, struct ssf_error *error);
