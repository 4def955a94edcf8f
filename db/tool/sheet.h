/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A table of triggers in CSV: finds its header, and makes a trigger of each row. Errors name row and column. */
#pragma once

#include "db/csv_reader.h"
#include "db/tool/number.h"

struct sheet {
	struct csv_reader csv;
	size_t width;		    /* of the header, up to its last name */
	int columns[CSV_MAX_CELLS]; /* each one's enum trigger_field, or a negative number if it has none */
	struct number_doubts doubts;
};

/* The input must outlive the sheet. Whether or not this succeeds, sheet_close() undoes it. */
bool sheet_open(struct sheet *sheet, struct octets input, struct ssf_error *error);
void sheet_close(struct sheet *sheet);
enum csv_status sheet_next(struct sheet *sheet, struct ssf_trigger *trigger, struct ssf_error *error);
