/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A TP file. It is parsed, and then each of its TPs is evaluated and encoded, as ssf-tester check does. */
#include <stdlib.h>

#include "tests/fuzz/target.h"
#include "tester/complaint.h"
#include "tester/run.h"

static struct options options;
static struct suite suite;

struct reading {
	struct source source;
	const char *text;
};

static void read_common_steps(void)
{
	const char *top = getenv("SRCDIR");

	options_read(&options, 0, NULL);
	suite_read(&suite, format("%s/tests/tp/common.tp", top ? top : "."));
	MUST(!suite.mistakes);
}

static void parse(void *context)
{
	struct reading *reading = context;
	struct lexer lexer;

	lexer_start(&lexer, reading->text);
	parse_source(&lexer, &reading->source);
}

static void check_source(const struct source *source)
{
	struct definition *each;

	for (each = source->definitions; each; each = each->next)
		hash_insert(&suite.definitions, &each->node, hash_text(each->kind, each->name));
	for (each = source->definitions; each; each = each->next) {
		struct outcome outcome = { .tp = each };
		size_t mark = arena_mark();

		if (each->kind != DEFINITION_TP)
			continue;
		check_tp(&suite, &options, &outcome);
		MUST(outcome.verdict >= VERDICT_PASS || outcome.reason[0]);
		arena_release(mark);
	}
	for (each = source->definitions; each; each = each->next)
		hash_remove(&suite.definitions, &each->node);
}

void fuzz_tp(struct octets input)
{
	struct reading reading = { .source = { .path = "input.tp", .folder = "/" } };
	char *text = text_copy(input);
	size_t mark;

	if (!suite.seen)
		read_common_steps();
	mark = arena_mark();
	reading.text = text;
	if (!catch_complaint(parse, &reading))
		check_source(&reading.source);
	arena_release(mark);
	free(text);
}
