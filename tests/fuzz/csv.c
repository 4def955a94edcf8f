/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A table of triggers. Each that is read must come back the same from its exported row. */
#include <stdlib.h>
#include <string.h>

#include "db/csv_writer.h"
#include "db/tool/sheet.h"
#include "tests/fuzz/target.h"

static void check_export(const struct ssf_trigger *trigger)
{
	static struct sheet sheet;
	char texts[TRIGGER_FIELDS][SSF_TRIGGER_TEXT_SIZE], text[SSF_TRIGGER_TEXT_SIZE], csv[4096];
	const char *names[TRIGGER_FIELDS], *cells[TRIGGER_FIELDS];
	FILE *out = fmemopen(csv, sizeof(csv), "w");
	struct ssf_trigger again;
	struct ssf_error error;

	for (enum trigger_field field = 0; field < TRIGGER_FIELDS; field++) {
		names[field] = ssf_trigger_field_name(field);
		cells[field] = trigger_get_field(trigger, field, texts[field]);
	}
	MUST(out);
	csv_write_row(out, names, TRIGGER_FIELDS);
	csv_write_row(out, cells, TRIGGER_FIELDS);
	MUST(!fclose(out));
	MUST(sheet_open(&sheet, (struct octets){ (const uint8_t *)csv, strlen(csv) }, &error));
	MUST(sheet_next(&sheet, &again, &error) == CSV_ROW);
	for (enum trigger_field field = 0; field < TRIGGER_FIELDS; field++)
		MUST(!strcmp(trigger_get_field(&again, field, text), cells[field]));
	sheet_close(&sheet);
}

void fuzz_csv(struct octets input)
{
	static struct sheet sheet;
	struct ssf_error error = { "" };
	enum csv_status status = CSV_BAD;
	struct ssf_trigger trigger;

	if (sheet_open(&sheet, input, &error)) {
		while ((status = sheet_next(&sheet, &trigger, &error)) == CSV_ROW)
			check_export(&trigger);
	}
	MUST(status == CSV_END || error.text[0]);
	sheet_close(&sheet);
}
