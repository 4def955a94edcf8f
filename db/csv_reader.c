/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "db/csv_reader.h"

#include <stdlib.h>
#include <string.h>

#define END_OF_INPUT (-1)

static bool take_prefix(struct octets *input, const char *prefix)
{
	size_t length = strlen(prefix);

	if (input->length < length || memcmp(input->data, prefix, length) != 0)
		return false;
	*input = (struct octets){ input->data + length, input->length - length };
	return true;
}

/* Each half of a surrogate pair becomes "?": no cell that matters can hold one. */
static bool convert_utf16(struct csv_reader *reader, bool big_endian, struct ssf_error *error)
{
	struct octets input = reader->input;
	uint8_t *out;

	if (input.length % 2)
		return fail(error, "is UTF-16 that ends in the middle of a character");
	out = reader->converted = malloc(input.length / 2 * 3 + 1);
	if (!out)
		return fail(error, "out of memory");
	for (size_t i = 0; i < input.length; i += 2) {
		unsigned int code = input.data[i + !big_endian] << 8 | input.data[i + big_endian];

		if (code < 0x80 || (code >= 0xd800 && code < 0xe000)) {
			*out++ = code < 0x80 ? code : '?';
			continue;
		}
		if (code >= 0x800)
			*out++ = 0xe0 | code >> 12;
		*out++ = (code >= 0x800 ? 0x80 : 0xc0) | (code >> 6 & 0x3f);
		*out++ = 0x80 | (code & 0x3f);
	}
	reader->input = (struct octets){ reader->converted, out - reader->converted };
	return true;
}

bool csv_open(struct csv_reader *reader, struct octets input, struct ssf_error *error)
{
	bool unmarked_utf16 = input.length >= 2 && !input.data[0] != !input.data[1];

	reader->converted = NULL;
	reader->input = input;
	csv_rewind(reader, ',');
	if (take_prefix(&input, "PK\3\4") || take_prefix(&input, "\xd0\xcf\x11\xe0"))
		return fail(error, "is a workbook or an archive; save it as CSV");
	if (take_prefix(&reader->input, "\xff\xfe") || take_prefix(&reader->input, "\xfe\xff") || unmarked_utf16) {
		if (!convert_utf16(reader, input.data[0] == (unmarked_utf16 ? 0 : 0xfe), error))
			return false;
	}
	while (take_prefix(&reader->input, "\xef\xbb\xbf"))
		;
	/* DOS ends a file with this mark. */
	if (reader->input.length && reader->input.data[reader->input.length - 1] == 0x1a)
		reader->input.length--;
	return true;
}

void csv_close(struct csv_reader *reader)
{
	free(reader->converted);
	reader->converted = NULL;
}

void csv_rewind(struct csv_reader *reader, char separator)
{
	reader->position = reader->row = reader->count = 0;
	reader->separator = separator;
}

static int peek(const struct csv_reader *reader)
{
	return reader->position < reader->input.length ? reader->input.data[reader->position] : END_OF_INPUT;
}

static bool take(struct csv_reader *reader, char wanted)
{
	bool is_there = peek(reader) == wanted;

	reader->position += is_there;
	return is_there;
}

static bool ends_cell(const struct csv_reader *reader, int c)
{
	return c == reader->separator || c == '\r' || c == '\n';
}

static bool only_spaces_remain_in_cell(const struct csv_reader *reader)
{
	for (size_t at = reader->position; at < reader->input.length && !ends_cell(reader, reader->input.data[at]);
	     at++) {
		if (!strchr(" \t\xc2\xa0", reader->input.data[at]))
			return false;
	}
	return true;
}

/* Copies a cell to `*out`, without its quotes, and stops before the separator or line end. */
static bool copy_cell(struct csv_reader *reader, char **out, struct ssf_error *error)
{
	bool quoted, spans_cells = false;

	while (take(reader, ' '))
		;
	quoted = take(reader, '"');
	for (int c; (c = peek(reader)) != END_OF_INPUT;) {
		if (!quoted && ends_cell(reader, c))
			break;
		spans_cells |= ends_cell(reader, c);
		reader->position++;
		if (quoted && c == '"' && !take(reader, '"')) {
			/* RFC 4180 ends a cell at its closing quote. Otherwise two stray quotes have met. */
			if (spans_cells && !only_spaces_remain_in_cell(reader))
				return fail(error, "has a quote that is not closed at the end of a cell");
			quoted = false;
			continue;
		}
		if (!c)
			return fail(error, "holds a NUL character, so this is not a text file");
		/* There stays room to end every cell. */
		if (*out >= reader->text + sizeof(reader->text) - CSV_MAX_CELLS - 1)
			return fail(error, "is too long%s", quoted ? "; is a closing quote missing?" : "");
		*(*out)++ = (char)c;
	}
	**out = '\0';
	return !quoted || fail(error, "has a quote that is never closed");
}

/* The length of the space that the text starts with, or 0. Pasted text brings no-break and zero-width spaces. */
static size_t space_at(const char *text)
{
	static const char *const wide[] = { "\xc2\xa0", "\xe2\x80\x8b", "\xef\xbb\xbf" };

	if (*text == ' ' || (*text >= '\t' && *text <= '\r'))
		return 1;
	for (size_t i = 0; *text & 0x80 && i < ARRAY_SIZE(wide); i++) {
		if (!strncmp(text, wide[i], strlen(wide[i])))
			return strlen(wide[i]);
	}
	return 0;
}

static char *trim(char *cell)
{
	char *end;

	while (space_at(cell))
		cell += space_at(cell);
	end = cell;
	for (char *c = cell; *c;) {
		size_t space = space_at(c);

		c += space ? space : 1;
		if (!space)
			end = c;
	}
	*end = '\0';
	if (end - cell >= 3 && cell[0] == '=' && cell[1] == '"' && end[-1] == '"') {
		end[-1] = '\0';
		return cell + 2;
	}
	return cell + (*cell == '\'');
}

static bool read_row(struct csv_reader *reader, bool *is_blank, struct ssf_error *error)
{
	char *out = reader->text;

	reader->row++;
	reader->count = 0;
	*is_blank = true;
	do {
		char *start = out, *cell;

		if (!copy_cell(reader, &out, error))
			return false;
		cell = trim(start);
		*is_blank &= !*cell;
		if (reader->count < CSV_MAX_CELLS) {
			reader->cells[reader->count++] = cell;
			out++;
		} else if (*cell) {
			return fail(error, "has more than %d columns", CSV_MAX_CELLS);
		}
	} while (take(reader, reader->separator));
	reader->terminated = take(reader, '\r');
	reader->terminated |= take(reader, '\n');
	return true;
}

enum csv_status csv_next(struct csv_reader *reader, struct ssf_error *error)
{
	for (bool is_blank = true; is_blank;) {
		if (peek(reader) == END_OF_INPUT)
			return CSV_END;
		if (!read_row(reader, &is_blank, error))
			return CSV_BAD;
	}
	return CSV_ROW;
}
