/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "db/tool/sheet.h"

#include <ctype.h>
#include <string.h>

#include "bcsm/dp.h"

#define SEPARATORS ",;\t|"
#define MAX_TITLE_ROWS 50

enum {
	COLUMN_UNNAMED = -1,
	COLUMN_REMARK = -2,
	COLUMN_UNKNOWN = -3,
};

#define REMARKS "comment|comments|note|notes|remark|remarks|description"

static int column_named(const char *heading)
{
	char name[32];
	size_t length = 0;

	if (!*heading || *heading == '#')
		return *heading ? COLUMN_REMARK : COLUMN_UNNAMED;
	for (; *heading && length < sizeof(name) - 1; heading++) {
		if (!strchr(" _-", *heading))
			name[length++] = (char)tolower((unsigned char)*heading);
	}
	name[length] = '\0';
	if (text_to_choice(name, REMARKS) >= 0)
		return COLUMN_REMARK;
	if (!strcmp(name, "detectionpoint"))
		return TRIGGER_DP;
	if (!strcmp(name, "servicekey"))
		return TRIGGER_KEY;
	return trigger_field_by_name(name) < TRIGGER_FIELDS ? (int)trigger_field_by_name(name) : COLUMN_UNKNOWN;
}

/* Names the column as a spreadsheet does, and by its field if it has one. */
static bool fail_at(const struct sheet *sheet, size_t index, struct ssf_error *error, const char *why)
{
	const char *field = sheet->columns[index] < 0 ? NULL : ssf_trigger_field_name(sheet->columns[index]);
	char letters[3] = { (char)('A' + index / 26 - 1), (char)('A' + index % 26) };

	return fail(error, "row %zu, column %s%s%s%s: %s", sheet->csv.row, letters + (index < 26), field ? " (" : "",
		    field ? field : "", field ? ")" : "", why);
}

/* Whether a line of a cell, after its first, has a detection point as one of several cells. */
static bool holds_a_row(const char *cell, char separator)
{
	const char ends[] = { separator, '\r', '\n', '\0' };

	for (const char *end = strpbrk(cell, "\r\n"); end && *end;) {
		const char *start = end + 1 + strspn(end + 1, " \"");
		bool follows_cell = *end == separator;
		size_t length = strcspn(start, ends);
		char word[64] = "";

		end = start + length;
		while (length && strchr(" \"", start[length - 1]))
			length--;
		if (length < sizeof(word))
			memcpy(word, start, length);
		if ((follows_cell || *end == separator) && dp_by_name(word) != DP_NONE)
			return true;
	}
	return false;
}

/* A stray quote that a later one closes, as in 5", is good CSV, and makes one remark of all the rows between. */
static bool swallows_rows(const struct csv_reader *csv)
{
	for (size_t i = 0; i < csv->count; i++) {
		if (holds_a_row(csv->cells[i], csv->separator))
			return true;
	}
	return false;
}

static bool check_quotes(const struct csv_reader *csv, struct ssf_error *error)
{
	return !swallows_rows(csv) ||
	       fail(error,
		    "row %zu: a cell in quotes runs over what looks like further triggers; is a closing quote missing?",
		    csv->row);
}

static enum csv_status next_row(struct sheet *sheet, struct ssf_error *error)
{
	struct ssf_error why;
	enum csv_status status = csv_next(&sheet->csv, &why);

	if (status == CSV_BAD)
		fail(error, "row %zu: %s", sheet->csv.row, why.text);
	return status == CSV_ROW && !check_quotes(&sheet->csv, error) ? CSV_BAD : status;
}

/* The header is the first row that names two fields. `stray` gets a row above it that looks like a trigger. */
static bool find_header(struct csv_reader *csv, char separator, size_t *stray)
{
	csv_rewind(csv, separator);
	*stray = 0;
	for (int rows = 0; rows <= MAX_TITLE_ROWS && csv_next(csv, NULL) == CSV_ROW; rows++) {
		size_t names = 0, points = 0, numbers = 0;
		int64_t number;

		for (size_t i = 0; i < csv->count; i++) {
			names += column_named(csv->cells[i]) >= 0;
			points += dp_by_name(csv->cells[i]) != DP_NONE;
			numbers += text_to_number(csv->cells[i], 0, INT32_MAX, &number);
		}
		if (names >= 2)
			return true;
		if (((points && numbers) || swallows_rows(csv)) && !*stray)
			*stray = csv->row;
	}
	return false;
}

/* An unknown column is refused: were it a misspelt prefix, its triggers would match every call. */
static bool read_header(struct sheet *sheet, struct ssf_error *error)
{
	struct ssf_error why;
	uint32_t named = 0;

	sheet->width = 0;
	for (size_t i = 0; i < CSV_MAX_CELLS; i++) {
		int column = sheet->columns[i] =
			i < sheet->csv.count ? column_named(sheet->csv.cells[i]) : COLUMN_UNNAMED;

		if (column == COLUMN_UNKNOWN) {
			fail(&why, "a trigger has no \"%.64s\"; to have a column ignored, begin its name with #",
			     sheet->csv.cells[i]);
			return fail_at(sheet, i, error, why.text);
		}
		if (column < 0)
			continue;
		if (named & BIT(column))
			return fail_at(sheet, i, error, "this name comes twice");
		named |= BIT(column);
		sheet->width = i + 1;
	}
	if (!(named & BIT(TRIGGER_DP)) || !(named & BIT(TRIGGER_KEY)))
		return fail(error, "row %zu: the header lacks the column \"%s\"", sheet->csv.row,
			    named & BIT(TRIGGER_DP) ? "key" : "dp");
	return true;
}

bool sheet_open(struct sheet *sheet, struct octets input, struct ssf_error *error)
{
	enum csv_status status;
	size_t stray;

	sheet->doubts = (struct number_doubts){ 0 };
	if (!csv_open(&sheet->csv, input, error))
		return false;
	for (const char *separator = SEPARATORS; *separator; separator++) {
		if (!find_header(&sheet->csv, *separator, &stray))
			continue;
		if (stray)
			return fail(error, "row %zu: a trigger stands above the header in row %zu", stray,
				    sheet->csv.row);
		return check_quotes(&sheet->csv, error) && read_header(sheet, error);
	}
	csv_rewind(&sheet->csv, ',');
	status = next_row(sheet, error);
	if (status == CSV_END)
		return fail(error, "is empty");
	return status == CSV_ROW && fail(error, "has no header: a row that names the columns, among them dp and key");
}

void sheet_close(struct sheet *sheet)
{
	csv_close(&sheet->csv);
}

/* As 8.00E+09, or with a decimal comma. 8E09 is not: E is a digit. */
static bool is_scientific(const char *cell)
{
	size_t mantissa = strspn(cell, "0123456789.,");

	return mantissa && toupper((unsigned char)cell[mantissa]) == 'E' && strpbrk(cell, ".,+");
}

static bool read_cell(struct sheet *sheet, size_t index, struct ssf_trigger *trigger, struct ssf_error *why)
{
	const char *cell = index < sheet->csv.count ? sheet->csv.cells[index] : "";
	int column = sheet->columns[index];
	char digits[SSF_TRIGGER_TEXT_SIZE];

	if (!*cell)
		return (column != TRIGGER_DP && column != TRIGGER_KEY) || fail(why, "must not be empty");
	if (column < 0)
		return column == COLUMN_REMARK || fail(why, "\"%.64s\" stands in a column without a name", cell);
	if (is_scientific(cell))
		return fail(why,
			    "\"%.64s\" is in scientific notation, so a spreadsheet has lost its digits; "
			    "format the column as text and enter it again",
			    cell);
	cell = number_as_digits(column, cell, digits, &sheet->doubts, why);
	return cell && trigger_set_field(trigger, column, cell, why);
}

static bool read_trigger(struct sheet *sheet, struct ssf_trigger *trigger, struct ssf_error *error)
{
	struct ssf_error why;

	/* Spreadsheets may leave out empty cells at the end of a row, but then they end the row. */
	if (sheet->csv.count < sheet->width && !sheet->csv.terminated)
		return fail_at(sheet, sheet->csv.count, error, "the file ends before this cell; is it cut short?");
	*trigger = (struct ssf_trigger){ .active = true };
	sheet->doubts.row = sheet->csv.row;
	for (size_t i = 0; i < sheet->csv.count || i < sheet->width; i++) {
		if (!read_cell(sheet, i, trigger, &why))
			return fail_at(sheet, i, error, why.text);
	}
	return true;
}

enum csv_status sheet_next(struct sheet *sheet, struct ssf_trigger *trigger, struct ssf_error *error)
{
	enum csv_status status = next_row(sheet, error);

	return status == CSV_ROW && !read_trigger(sheet, trigger, error) ? CSV_BAD : status;
}
