/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ssf-tester decode and encode. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "tester/commands.h"
#include "tester/complaint.h"
#include "tester/files.h"
#include "tester/wire/exact.h"
#include "tester/wire/packets.h"
#include "tester/wire/transcript.h"

/* Reads on to the next line that is neither empty nor a comment. NULL at the end. */
static const char *next_line(FILE *file, unsigned long *number)
{
	const char *found = NULL;
	char *line = NULL;
	size_t size = 0;

	while (!found && getline(&line, &size, file) > 0) {
		const char *start = line + strspn(line, " \t\r\n");

		++*number;
		if (*start && *start != '#')
			found = arena_text(start, strcspn(start, "\r\n"));
	}
	free(line);
	return found;
}

static const char *joined(int argc, char **argv)
{
	struct buffer all = { 0 };

	for (int i = 0; i < argc; i++)
		buffer_print(&all, "%s%s", i ? " " : "", argv[i]);
	return buffer_text(&all);
}

/* As people paste it: with spaces, colons, commas or 0x, or as '...'H. Empty if it is not hex. */
static struct octets octets_in(const char *text)
{
	char *digits = arena_alloc(strlen(text) + 1), *end = digits;
	uint8_t *octets = arena_alloc(strlen(text));
	int length;

	for (; *text && *text != '#'; text++) {
		if (!strncasecmp(text, "0x", 2) || !strncasecmp(text, "'H", 2))
			text++;
		else if (!strchr(" \t\r\n:,'", *text))
			*end++ = *text;
	}
	length = text_to_octets(digits, octets, end - digits);
	return (struct octets){ octets, length < 0 ? 0 : length };
}

static void decode_capture(struct transcript *transcript, FILE *file, const char *path)
{
	struct packet_reader reader = { .sccp = transcript_add_sccp, .user = transcript };
	const char *fault = packets_read(&reader, file);

	if (reader.passed_over)
		fprintf(stderr,
			"ssf-tester: %s: %lu fragments, or frames of a link type that is not read, were passed over\n",
			path, reader.passed_over);
	if (fault)
		fprintf(stderr, "ssf-tester: %s: %s\n", path, fault);
	transcript->faults += fault != NULL;
}

/* No text of hex starts as a capture does. */
static void decode_file(struct transcript *transcript, FILE *file, const char *path)
{
	int first = ungetc(getc(file), file);
	unsigned long number = 0;
	uint8_t start[4];

	if (first == 0xd4 || first == 0xa1 || first == 0x4d ||
	    (first == '\n' && (pread(fileno(file), start, sizeof(start), 0) < 0 ||
			       is_capture((struct octets){ start, sizeof(start) })))) {
		decode_capture(transcript, file, path);
		return;
	}
	for (const char *line; (line = next_line(file, &number));) {
		if (!octets_in(line).length)
			die("%s:%lu: expected a capture, or a message in hex on each line", path, number);
		transcript_add(transcript, octets_in(line));
	}
}

static void decode_path(struct transcript *transcript, const char *path)
{
	FILE *file = strcmp(path, "-") ? fopen(path, "re") : stdin;

	if (!file)
		die("%s is neither pairs of hex digits nor a file: %s", printable(path), strerror(errno));
	decode_file(transcript, file, path);
	if (ferror(file))
		die("%s: %s", path, strerror(errno));
	if (file != stdin)
		fclose(file);
}

int command_decode(int argc, char **argv)
{
	struct transcript transcript = { 0 };
	struct words inputs = { 0 };
	struct octets octets;

	for (int i = 0; i < argc; i++) {
		if (!strcmp(argv[i], "--hex"))
			transcript.shows_hex = true;
		else if (!strncmp(argv[i], "--", 2))
			die("decode has no option %s; see ssf-tester(1)", argv[i]);
		else
			words_add(&inputs, argv[i]);
	}
	if (!inputs.count)
		words_add(&inputs, "-");
	/* Hex with spaces that was not put in quotes is one message. */
	octets = strlen(inputs.items[0]) <= strlen("0x00,") && access(inputs.items[0], F_OK)
			 ? octets_in(joined(inputs.count, (char **)inputs.items))
			 : (struct octets){ 0 };
	if (octets.length)
		transcript_add(&transcript, octets);
	for (size_t i = 0; !octets.length && i < inputs.count; i++) {
		if (access(inputs.items[i], F_OK) && octets_in(inputs.items[i]).length)
			transcript_add(&transcript, octets_in(inputs.items[i]));
		else
			decode_path(&transcript, inputs.items[i]);
	}
	transcript_finish(&transcript);
	if (!transcript.messages)
		fputs("ssf-tester: there is no TCAP message in that\n", stderr);
	return transcript.messages && !transcript.faults ? EXIT_SUCCESS : EXIT_FAILURE;
}

static void encode(void *line)
{
	puts(hex_text(component_from_line(line)));
}

int command_encode(int argc, char **argv)
{
	unsigned long number = 0;

	if (argc) {
		encode((void *)joined(argc, argv));
		return EXIT_SUCCESS;
	}
	for (;;) {
		size_t mark = arena_mark();
		const char *line = next_line(stdin, &number), *complaint;

		if (!line)
			return EXIT_SUCCESS;
		complaint = catch_complaint(encode, (void *)line);
		if (complaint)
			die("line %lu: %s", number, printable(complaint));
		arena_release(mark);
	}
}
