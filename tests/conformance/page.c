/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes docs/conformance.md: copies its frame from standard input, and fills in the table of parameters. */
#include <ctype.h>
#include <stdio.h>

#include "tests/conformance/sets.h"

static const char *const edition_names[] = { "CS1", "CS2", "CS3" };
static const char *const directions[] = {
	[INAP_UP] = "to the SCF", [INAP_DOWN] = "from the SCF", [INAP_BOTH] = "both"
};
static const char *const sources[] = { "", "TP", "ASN.1", "29.078", "ours" };

static void put_link(const struct parameter_set *set)
{
	printf("[%s](#", set->name);
	for (const char *at = set->name; *at; at++)
		putchar(tolower(*at));
	putchar(')');
}

/* Operations */

static void put_operation(const struct inap_operation *operation)
{
	const struct operation_use *use = &operation_uses[operation->code];

	printf("| %s | %d | %s | %s | %s | ", operation->name, operation->code, edition_names[operation->since],
	       directions[operation->direction], use->text);
	if (use->argument)
		put_link(use->argument);
	if (use->result) {
		fputs(", ", stdout);
		put_link(use->result);
	}
	printf(" | %s |\n", use->clause ? use->clause : "");
}

static void put_operations(void)
{
	static const enum opcode order[] = {
#define OPERATION(name, ...) OP_##name,
#define ABSENT(...)
#include "cph/parameters/operations.def"
#undef OPERATION
#undef ABSENT
	};

	for (size_t i = 0; i < ARRAY_SIZE(order); i++)
		put_operation(inap_operation(order[i]));
}

static void put_absent(void)
{
	static const struct {
		const char *name;
		int code;
		enum inap_direction direction;
	} absent[] = {
#define OPERATION(...)
#define ABSENT(name, code, direction) { #name, code, INAP_##direction },
#include "cph/parameters/operations.def"
	};

	for (size_t i = 0; i < ARRAY_SIZE(absent); i++)
		printf("| %s | %d | %s |\n", absent[i].name, absent[i].code, directions[absent[i].direction]);
}

/* Parameters */

static void put_use(const struct parameter *row)
{
	static const char *const verbs[] = {
		[USE_PARTS] = "",	   [USE_ACTED] = "acts",	   [USE_PASSED] = "passed",
		[USE_KEYED] = "passed",	   [USE_IGNORED] = "**ignored**",  [USE_FILLED] = "ssfd",
		[USE_SUPPLIED] = "switch", [USE_NEVER] = "**never sent**",
	};
	const char *key = parameter_key(row);

	printf("%s | ", verbs[row->use]);
	if (key)
		printf("`%s`%s", key, row->text || row->parts ? ". " : "");
	if (row->text)
		printf("%c%s", toupper(*row->text), row->text + 1);
	if (row->parts) {
		fputs("See ", stdout);
		put_link(row->parts);
	}
}

static void put_sets(const struct parameter_set *const *sets, const char *heading)
{
	for (; *sets; sets++) {
		const struct parameter_set *set = *sets;

		printf("\n### %s\n\n", set->name);
		if (strcmp(set->name, set->type->name) != 0)
			printf("The type is %s.\n\n", set->type->name);
		printf("| %s | From | %s | How | Source |\n|---|---|---|---|---|\n",
		       set->type->kind == INAP_CHOICE ? "One of" : "Parameter", heading);
		for (size_t i = 0; i < set->count; i++) {
			printf("| %s | %s | ", set->rows[i].name, edition_names[member_since(set, i)]);
			put_use(&set->rows[i]);
			printf(" | %s |\n", sources[set->rows[i].source]);
		}
	}
}

static bool is_extensions(const struct parameter_set *set, size_t index)
{
	return set->type->fields[index].type == &inap_type_Extensions;
}

static void put_ignored(void)
{
	for (const struct parameter_set *const *set = received_sets; *set; set++) {
		for (size_t i = 0; i < (*set)->count; i++) {
			const struct parameter *row = &(*set)->rows[i];

			if (row->use != USE_IGNORED || is_extensions(*set, i))
				continue;
			printf("| %s | ", row->name);
			put_link(*set);
			printf(" | %s | %c%s |\n", edition_names[member_since(*set, i)], toupper(*row->text),
			       row->text + 1);
		}
	}
}

static void count_uses(const struct parameter_set *const *set, enum edition edition, size_t counts[])
{
	for (; *set; set++) {
		for (size_t i = 0; i < (*set)->count; i++)
			counts[(*set)->rows[i].use] += member_since(*set, i) <= edition && !is_extensions(*set, i);
	}
}

static void put_totals(void)
{
	for (enum edition edition = 0; edition < EDITION_COUNT; edition++) {
		size_t counts[USE_NEVER + 1] = { 0 }, operations = 0;

		for (int32_t code = 0; code < OPCODE_LIMIT; code++)
			operations += inap_operation(code) && inap_operation(code)->since <= edition;
		count_uses(received_sets, edition, counts);
		count_uses(sent_sets, edition, counts);
		printf("| %s | %zu | %zu | %zu | %zu | %zu | %zu | %zu |\n", edition_names[edition], operations,
		       counts[USE_ACTED], counts[USE_PASSED] + counts[USE_KEYED], counts[USE_IGNORED],
		       counts[USE_FILLED], counts[USE_SUPPLIED], counts[USE_NEVER]);
	}
}

int main(void)
{
	char line[1024];

	while (fgets(line, sizeof(line), stdin)) {
		if (!strcmp(line, "@TOTALS@\n"))
			put_totals();
		else if (!strcmp(line, "@IGNORED@\n"))
			put_ignored();
		else if (!strcmp(line, "@OPERATIONS@\n"))
			put_operations();
		else if (!strcmp(line, "@ABSENT@\n"))
			put_absent();
		else if (!strcmp(line, "@RECEIVED@\n"))
			put_sets(received_sets, "In ssfd");
		else if (!strcmp(line, "@SENT@\n"))
			put_sets(sent_sets, "Given by");
		else
			fputs(line, stdout);
	}
	return fflush(stdout) || ferror(stdin);
}
