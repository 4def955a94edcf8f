/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/files.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tester/arena.h"
#include "tester/complaint.h"

#define MAX_FILE_SIZE (4 << 20)

const char *program_folder(void)
{
	char path[PATH_MAX] = "", *slash;

	if (readlink("/proc/self/exe", path, sizeof(path) - 1) < 0)
		return ".";
	slash = strrchr(path, '/');
	return slash ? arena_text(path, slash - path) : ".";
}

bool same_file(const char *a, const char *b)
{
	struct stat first, second;

	return !stat(a, &first) && !stat(b, &second) && first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

const char *read_text_file(const char *path, const char **text)
{
	FILE *file = fopen(path, "re");
	struct buffer all = { 0 };
	char piece[16384];
	size_t length;
	int error;

	if (!file)
		return strerror(errno);
	while (all.length <= MAX_FILE_SIZE && (length = fread(piece, 1, sizeof(piece), file)))
		buffer_add(&all, piece, length);
	error = ferror(file) ? errno : 0;
	fclose(file);
	if (error)
		return strerror(error);
	if (all.length > MAX_FILE_SIZE)
		return "the file is larger than 4 MB";
	*text = buffer_text(&all);
	if (strlen(*text) != all.length)
		return "the file holds NUL octets; it must be text in UTF-8, not UTF-16";
	/* Without this, a file of such lines would be one long comment. */
	if (strchr(*text, '\r') && !strchr(*text, '\n'))
		return "the lines end with CR alone; they must end with LF or CRLF";
	*text += strncmp(*text, "\xef\xbb\xbf", 3) ? 0 : 3;
	return NULL;
}

FILE *create_file(const char *path)
{
	FILE *file = fopen(path, "we");

	if (!file)
		die("cannot write %s: %s", path, strerror(errno));
	return file;
}

void close_file(FILE *file, const char *path)
{
	bool failed = ferror(file);

	if (fclose(file) || failed)
		die("cannot write %s: %s", path, strerror(errno));
}

/* The length of the character that the text starts with; 0 unless it is one that terminals and XML take as text. */
static size_t character_length(const unsigned char *text)
{
	static const uint32_t least[] = { [2] = 0xa0, [3] = 0x800, [4] = 0x10000 };
	size_t length = *text >= 0xf0 ? 4 : *text >= 0xe0 ? 3 : 2;
	uint32_t code = *text & 0x7f >> length;

	if (*text < 0xc0 || *text > 0xf4)
		return (*text >= ' ' && *text < 0x7f) || *text == '\n' || *text == '\t';
	for (size_t i = 1; i < length; i++) {
		if ((text[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (text[i] & 0x3f);
	}
	if (code < least[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff) || (code | 1) == 0xffff)
		return 0;
	return length;
}

const char *printable(const char *text)
{
	char *copy = arena_text(text, strlen(text));

	for (char *at = copy; *at;) {
		size_t length = character_length((const unsigned char *)at);

		if (length)
			at += length;
		else
			*at++ = '?';
	}
	return copy;
}

void print_prefixed(FILE *file, const char *prefix, const char *text)
{
	for (text = printable(text); *text;) {
		int length = strcspn(text, "\n");

		fprintf(file, "%s%.*s\n", prefix, length, text);
		text += length + (text[length] == '\n');
	}
}
