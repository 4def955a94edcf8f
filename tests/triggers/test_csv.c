/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Triggers in CSV as spreadsheets save it, and cells that must not become formulas. */
#include <stdlib.h>

#include "db/csv_writer.h"
#include "db/tool/sheet.h"
#include "tests/tap.h"

#define CLEAN "dp=oAnswer mode=request called=0800 key=1 active=yes\ndp=tBusy mode=request key=2 active=yes\n"

/* The triggers in a file, a line each; or the error. */
static const char *read_octets(const void *input, size_t length)
{
	static struct sheet sheet;
	static struct ssf_error error;
	static char lines[1000];
	enum csv_status status = CSV_BAD;
	char line[TRIGGER_LINE_SIZE];
	struct ssf_trigger trigger;

	*lines = '\0';
	if (sheet_open(&sheet, (struct octets){ input, length }, &error)) {
		while ((status = sheet_next(&sheet, &trigger, &error)) == CSV_ROW)
			text_append(lines, sizeof(lines), "%s\n", trigger_describe(&trigger, line));
	}
	sheet_close(&sheet);
	return status == CSV_END ? lines : error.text;
}

#define READ(literal) read_octets(literal, sizeof(literal) - 1)

static void every_form_gives_the_same_triggers(void)
{
	CHECK_TEXT(READ("dp,called,key\noAnswer,0800,1\ntBusy,,2\n"), CLEAN);
	CHECK_TEXT(READ("\xef\xbb\xbf\"DP\";\"Called\";\"Key\"\r\n\"oAnswer\";\"0800\";1\r\n\"tBusy\";\"\";2"), CLEAN);
	CHECK_TEXT(READ("Service Key\tdetection_point\tCALLED\r1\toAnswer\t0800\r2\ttBusy\r\x1a"), CLEAN);
	CHECK_TEXT(READ("sep=;\nOur triggers, by key;;\n;;\n\ndp;called;key\n\noAnswer;0800;1\n ; ;\ntBusy;;2\n;;\n"),
		   CLEAN);
	CHECK_TEXT(READ(",dp , called,key,,\n, oAnswer, \"0800\" ,1\xc2\xa0,,\n,tBusy,,2,,\n"), CLEAN);
	CHECK_TEXT(READ("dp,called,key\noAnswer,'0800,1\ntBusy,,2\n"), CLEAN);
	CHECK_TEXT(READ("dp,called,key\noAnswer,\"=\"\"0800\"\"\",1\ntBusy,=\"\",2\n"), CLEAN);
	CHECK_TEXT(READ("dp,Notes,called,key,#owner\noAnswer,\"two\nlines, \"\"so\"\"\",0800,1,M\xfcller\ntBusy,,,2\n"),
		   CLEAN);
}

static void utf16_is_read_in_both_orders_with_or_without_a_mark(void)
{
	static const uint16_t text[] =
		u"\ufeffT\u00e4\u20ac\U0001F4DE\ndp\tcalled\tkey\r\noAnswer\t0800\u00a0\t1\r\ntBusy\t\t2\r\n";
	uint8_t octets[sizeof(text)];

	for (size_t high = 0; high < 2; high++) {
		for (size_t i = 0; i < ARRAY_SIZE(text); i++) {
			octets[2 * i + high] = text[i] >> 8;
			octets[2 * i + !high] = text[i] & 0xff;
		}
		CHECK_TEXT(read_octets(octets, sizeof(octets) - 2), CLEAN);
		CHECK_TEXT(read_octets(octets + 2, sizeof(octets) - 4), CLEAN);
		CHECK_TEXT(read_octets(octets, sizeof(octets) - 3), "is UTF-16 that ends in the middle of a character");
	}
}

static void errors_name_row_and_column(void)
{
	CHECK_TEXT(READ("Title\n\ndp,called,key\noAnswer,8.00E+09,1\n"),
		   "row 4, column B (called): \"8.00E+09\" is in scientific notation, so a spreadsheet has lost its "
		   "digits; format the column as text and enter it again");
	CHECK(strstr(READ("dp;called;key\noAnswer;8,00E+09;1\n"), "\"8,00E+09\" is in scientific notation"));
	CHECK(strstr(READ("dp;called;key\noAnswer;8e+09;1\n"), "\"8e+09\" is in scientific notation"));
	CHECK_TEXT(READ("dp,key\noAnswer,\n"), "row 2, column B (key): must not be empty");
	CHECK_TEXT(READ("dp,key\noAnswer,1,800\n"), "row 2, column C: \"800\" stands in a column without a name");
	CHECK_TEXT(READ("dp,key,Key\n"), "row 1, column C (key): this name comes twice");
	CHECK_TEXT(READ("dp,called\n"), "row 1: the header lacks the column \"key\"");
	CHECK_TEXT(READ("dp,key\n\"oAnswer,1\ntBusy,2\n"), "row 2: has a quote that is never closed");
	CHECK_TEXT(READ("dp,key\noAnswer,1\0\n"), "row 2: holds a NUL character, so this is not a text file");
	CHECK_TEXT(READ("oAnswer,1\n"), "has no header: a row that names the columns, among them dp and key");
	CHECK_TEXT(READ("PK\3\4..."), "is a workbook or an archive; save it as CSV");
	CHECK_TEXT(READ("\n"), "is empty");
}

static void nothing_is_dropped_in_silence(void)
{
	CHECK_TEXT(READ("dp,key,caled\noAnswer,1,800\n"),
		   "row 1, column C: a trigger has no \"caled\"; to have a column ignored, begin its name with #");
	CHECK_TEXT(READ("callAccepted,1\ndp,key\noAnswer,2\n"), "row 1: a trigger stands above the header in row 2");
	CHECK_TEXT(READ("dp,key,called\noAnswer,1"),
		   "row 2, column C (called): the file ends before this cell; is it cut short?");
}

static void stray_quotes_hide_neither_rows_nor_cells(void)
{
	CHECK_TEXT(READ("dp,key,note,called,#\noAnswer,1,\"Gold,0800,the \"old\" range\n"),
		   "row 2: has a quote that is not closed at the end of a cell");
	CHECK(strstr(READ("dp,key,note\noAnswer,1,\"Gold\ntBusy,2,disk of 5\"\n"),
		     "row 2: a cell in quotes runs over"));
	CHECK(strstr(READ("key;note;dp\r1;\"Gold;oAnswer\r2;x; tBusy\r3;5\";tAnswer\r"),
		     "row 2: a cell in quotes runs"));
	CHECK(strstr(READ("dp,key,\"#note\noAnswer,1,5\"\ntBusy,2\n"), "row 1: a cell in quotes runs over"));
	CHECK_TEXT(READ("dp,called,key,note\noAnswer,0800,1,\"Gold\" tier\ntBusy,,2,\"a, b\nwas at\noAnswer\" \n"),
		   CLEAN);
}

static const char *read_called(const char *cell)
{
	char text[200];

	return read_octets(text, snprintf(text, sizeof(text), "dp;called;key\noAnswer;%s;1\ntBusy;;2\n", cell));
}

static void numbers_may_be_grouped(void)
{
	static const char *const cells[] = { "0 800",	 "08-00",      "08 - 00",   "(08)00",
					     "0 (80) 0", "08\u00a000", "0\u2013800" };

	for (size_t i = 0; i < ARRAY_SIZE(cells); i++)
		CHECK_TEXT(read_called(cells[i]), CLEAN);
}

static void numbers_with_two_readings_are_refused(void)
{
	static const char *const cells[] = {
		"0800-0899",   "0800 0900 0700", "+49 (0)30 1", "2026-01-05", "1/2/26", "800.0", "0800,0900",
		"0900 # 0137", "1-800-CAB",	 "-800",	"0800-",      "(08",	"+",	 "4+9",
		"0800x"
	};

	for (size_t i = 0; i < ARRAY_SIZE(cells); i++) {
		const char *result = read_called(cells[i]);

		CHECK(strstr(result, "row 2, column B (called): ") && strstr(result, cells[i]));
	}
}

static void rows_have_limits(void)
{
	static char text[2 * CSV_MAX_ROW_OCTETS] = "dp,key\noAnswer,1";
	size_t start = strlen(text);

	memset(text + start, ',', sizeof(text) - start);
	CHECK_TEXT(read_octets(text, sizeof(text)), "dp=oAnswer mode=request key=1 active=yes\n");
	text[sizeof(text) - 1] = 'x';
	CHECK_TEXT(read_octets(text, sizeof(text)), "row 2: has more than 256 columns");
	memset(text + start, '1', sizeof(text) - start);
	CHECK_TEXT(read_octets(text, sizeof(text)), "row 2: is too long");
}

static void no_written_cell_is_a_formula(void)
{
	static const char *const cells[] = { "=1+1", "+49", "-2", "@SUM(A1)", "'x", "a;=b", "say \"hi\"", "", "0800" };
	static struct csv_reader reader;
	size_t length;
	char *text;
	FILE *out = open_memstream(&text, &length);

	csv_write_row(out, cells, ARRAY_SIZE(cells));
	csv_write_row(out, (const char *[]){ "\t=1" }, 1);
	fclose(out);
	CHECK_TEXT(text, "'=1+1,'+49,'-2,'@SUM(A1),''x,\"a;=b\",\"say \"\"hi\"\"\",,0800\n\"'\t=1\"\n");
	CHECK(csv_open(&reader, (struct octets){ (uint8_t *)text, length }, NULL) &&
	      csv_next(&reader, NULL) == CSV_ROW);
	for (size_t i = 0; CHECK(reader.count == ARRAY_SIZE(cells)) && i < reader.count; i++)
		CHECK_TEXT(reader.cells[i], cells[i]);
	csv_close(&reader);
	free(text);
}

int main(void)
{
	RUN(every_form_gives_the_same_triggers);
	RUN(utf16_is_read_in_both_orders_with_or_without_a_mark);
	RUN(errors_name_row_and_column);
	RUN(nothing_is_dropped_in_silence);
	RUN(stray_quotes_hide_neither_rows_nor_cells);
	RUN(numbers_may_be_grouped);
	RUN(numbers_with_two_readings_are_refused);
	RUN(rows_have_limits);
	RUN(no_written_cell_is_a_formula);
	return tap_finish();
}
