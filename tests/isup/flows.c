/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Plays the flows of tests/isup/flows/ against an exchange with the point code 2. Each starts with "== TITLE", and with
 * the idle trunk "a": circuits 1 to 4 to point code 1, hunted upward. Everything that comes out must be expected.
 *
 *   far CIC TYPE HEX    a message from the far end       sent CIC TYPE HEX   the next one to it
 *   user PRIMITIVE      a line from ssfd                 told PRIMITIVE      the next to it has these keys; - is none
 *   wait SECONDS        set NAME VALUE                   shows PATTERN       a line of the status matches
 *   trunk TEXT          adds one, and makes it the one that the other lines are about; "on NAME" picks another
 *   link up|down        reset|block|unblock CICS
 *
 * With a folder as its argument, it also writes each flow's inputs there, as a seed for the fuzzer.
 */
#include <fnmatch.h>
#include <glob.h>
#include <stdlib.h>

#include "protocol/isup/exchange.h"
#include "tests/fuzz/isup.h"
#include "tests/tap.h"

#define LINE 5000
#define MOST 32

struct lines {
	char text[MOST][LINE];
	size_t first, end;
};

static struct exchange exchange;
static struct trunk *trunk;
static struct lines sent, told;
static FILE *seed;

static char *room(struct lines *lines)
{
	return lines->text[lines->end++ % MOST];
}

static char *next(struct lines *lines)
{
	return lines->first < lines->end ? lines->text[lines->first++ % MOST] : NULL;
}

static void send_message(void *user UNUSED, uint32_t point_code, uint8_t sls UNUSED, struct octets message)
{
	char hex[2 * ISUP_MAX_MESSAGE + 1];

	snprintf(room(&sent), LINE, "%u: %s", point_code, text_from_octets(message, hex, sizeof(hex)));
}

static void indicate(void *user UNUSED, const struct ssf_primitive *primitive)
{
	ssf_primitive_format(primitive, room(&told), LINE);
}

static void ignore_log(void *user UNUSED, enum ssf_log_level level UNUSED, const char *line UNUSED)
{
}

static void record(enum isup_input kind, const void *data, size_t length)
{
	if (!seed || length > UINT8_MAX)
		return;
	fputc(kind, seed);
	fputc((int)length, seed);
	fwrite(data, 1, length, seed);
}

/* A type that has no name is a number. "ab*3" is ababab. */
static struct octets message_of(char *text)
{
	static uint8_t octets[2 * ISUP_MAX_MESSAGE];
	unsigned long cic = strtoul(strsep(&text, " "), NULL, 10);
	const char *name = strsep(&text, " ");
	size_t length = 3;

	octets[0] = cic;
	octets[1] = cic >> 8;
	octets[2] = strtoul(name, NULL, 10);
	for (int type = 0; type <= UINT8_MAX; type++)
		octets[2] = isup_type_name(type) && !strcmp(isup_type_name(type), name) ? type : octets[2];
	for (char *times; (times = strsep(&text, " "));) {
		const char *hex = strsep(&times, "*");

		for (long left = times ? strtol(times, NULL, 10) : !!*hex; left; left--) {
			int more = text_to_octets(hex, octets + length, sizeof(octets) - length);

			length += CHECK(more > 0) ? more : 0;
		}
	}
	return (struct octets){ octets, length };
}

static void expect_primitive(char *text)
{
	struct ssf_param wanted_params[SSF_MAX_PARAMS], params[SSF_MAX_PARAMS];
	struct ssf_primitive wanted = { .name = "" }, got = { .name = "" };
	char *line = next(&told);

	if (!CHECK(ssf_primitive_parse(text, &wanted, wanted_params, NULL)) ||
	    !CHECK(line && ssf_primitive_parse(line, &got, params, NULL)) || !CHECK_TEXT(got.name, wanted.name))
		return;
	for (size_t i = 0; i < wanted.count; i++) {
		const char *value = ssf_primitive_get(&got, wanted.params[i].key);

		if (fnmatch(wanted.params[i].value, value ? value : "-", 0))
			CHECK_TEXT(value, wanted.params[i].value);
	}
}

static void match_line(void *pattern, const char *line)
{
	if (*(char **)pattern && !fnmatch(*(char **)pattern, line, 0))
		*(char **)pattern = NULL;
}

static void expect_status(char *unmatched)
{
	const struct printer printer = { match_line, &unmatched };

	exchange_print_trunks(&exchange, &printer);
	exchange_print_circuits(&exchange, NULL, &printer);
	exchange_print_counters(&exchange, &printer);
	CHECK(!unmatched);
}

static void expect_silence(void)
{
	for (const char *line; (line = next(&sent)) || (line = next(&told));)
		CHECK_TEXT(line, "nothing");
}

static void give_input(const char *verb, char *text)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	int maintenance = text_to_choice(verb, "reset|block|unblock");
	struct ssf_primitive primitive;
	unsigned int first = 0, last = 0;
	struct octets message;

	expect_silence();
	if (!strcmp(verb, "far")) {
		message = message_of(text);
		record(INPUT_MESSAGE, message.data, message.length);
		exchange_receive(&exchange, trunk->point_code, message);
	} else if (!strcmp(verb, "user")) {
		record(INPUT_PRIMITIVE, text, strlen(text));
		if (CHECK(ssf_primitive_parse(text, &primitive, params, NULL)))
			exchange_request(&exchange, &primitive);
	} else if (!strcmp(verb, "wait")) {
		record(INPUT_TIME, &(uint8_t){ strtoul(text, NULL, 10) }, 1);
		exchange_set_time(&exchange, exchange.timers.now + 1000 * strtoull(text, NULL, 10));
	} else if (!strcmp(verb, "set")) {
		const char *name = strsep(&text, " ");

		CHECK(exchange_set(&exchange, name, text, NULL));
	} else if (!strcmp(verb, "trunk")) {
		CHECK(exchange_add_trunk(&exchange, text, NULL));
		trunk = llist_last_entry(&exchange.trunks, struct trunk, node);
	} else if (!strcmp(verb, "link")) {
		record(INPUT_LINK, &(uint8_t){ !strcmp(text, "up") }, 1);
		trunk_set_reachable(trunk, !strcmp(text, "up"));
	} else if (CHECK(maintenance >= 0 && cics_from_text(text, &first, &last))) {
		record(INPUT_MAINTENANCE, (uint8_t[]){ maintenance, first, last }, 3);
		trunk_maintain(trunk, maintenance, first, last);
	}
}

static void play(const char *line)
{
	char copy[LINE], *text = copy, hex[4 * ISUP_MAX_MESSAGE + 1], wanted[LINE];
	const char *verb;

	snprintf(copy, sizeof(copy), "%s", line);
	verb = strsep(&text, " ");
	text += strspn(text, " ");
	if (!strcmp(verb, "sent")) {
		snprintf(wanted, sizeof(wanted), "%u: %s", trunk->point_code,
			 text_from_octets(message_of(text), hex, sizeof(hex)));
		CHECK_TEXT(next(&sent), wanted);
	} else if (!strcmp(verb, "told")) {
		expect_primitive(text);
	} else if (!strcmp(verb, "shows")) {
		expect_status(text);
	} else if (!strcmp(verb, "on")) {
		trunk = exchange_trunk(&exchange, text);
	} else {
		give_input(verb, text);
	}
}

static void begin(const char *seeds)
{
	static const struct exchange_user callbacks = { send_message, indicate, ignore_log, NULL };
	char path[LINE];

	exchange_init(&exchange, &callbacks, NULL);
	exchange.point_code = 2;
	play("trunk a point-code=1 cics=1-4 prefixes=any hunt=up");
	play("link up");
	play("sent 1 GRS 01 01 03");
	play("far 1 GRA 01 02 03 00");
	snprintf(path, sizeof(path), "%s/flow-%d", seeds ? seeds : "", tap_count);
	seed = seeds ? fopen(path, "w") : NULL;
}

static void end(const char *title)
{
	expect_silence();
	exchange_free(&exchange);
	if (seed)
		fclose(seed);
	seed = NULL;
	tap_result(title);
}

static void play_file(const char *path, const char *seeds)
{
	char line[LINE], title[LINE] = "";
	FILE *file = fopen(path, "r");

	for (int number = 1; CHECK(file) && fgets(line, sizeof(line), file); number++) {
		bool was_failing = tap_failing;

		line[strcspn(line, "\n")] = '\0';
		if (*line == '=' && *title)
			end(title);
		if (*line == '=') {
			snprintf(title, sizeof(title), "%s", line + 3);
			begin(seeds);
		} else if (*line && *line != '#' && !was_failing) {
			play(line);
			if (tap_failing)
				printf("# at %s:%d\n", path, number);
		}
	}
	end(title);
	if (file)
		fclose(file);
}

int main(int argc, char **argv)
{
	char pattern[LINE];
	glob_t files;

	snprintf(pattern, sizeof(pattern), "%s/tests/isup/flows/*", getenv("SRCDIR"));
	if (glob(pattern, 0, NULL, &files))
		return EXIT_FAILURE;
	for (size_t i = 0; i < files.gl_pathc; i++)
		play_file(files.gl_pathv[i], argc > 1 ? argv[1] : NULL);
	globfree(&files);
	return tap_finish();
}
