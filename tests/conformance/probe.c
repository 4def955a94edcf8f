/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The table of parameters is true. Each optional parameter is sent with and without, in each edition that has it, by
 * the scripts of probes.txt. One that is acted on or passed must make a difference outside; one that is ignored must
 * make none, and be logged. One that no probe tries fails too.
 */
#include <stdlib.h>

#include "tester/arena.h"
#include "tester/complaint.h"
#include "tests/conformance/script.h"
#include "tests/conformance/sets.h"
#include "tests/tap.h"

#define MAX_LINES 64
#define MAX_BLOCKS 256
#define MAX_TRIED 4096

/* A step or a probe of the file. */
struct block {
	const char *name;
	struct lines script, bases, tries;
	enum edition since;
	bool is_refused; /* that is what its parameters are to cause */
};

static struct block steps[MAX_BLOCKS], probes[MAX_BLOCKS];
static size_t step_count, probe_count;

static struct tried {
	const struct parameter *row;
	enum edition edition;
} tried[MAX_TRIED];
static size_t tried_count;

/* Reading the file */

static void add_line(struct lines *lines, const char *line)
{
	if (!lines->items)
		lines->items = arena_alloc(MAX_LINES * sizeof(*lines->items));
	if (lines->count == MAX_LINES)
		die("a probe has over %d lines", MAX_LINES);
	lines->items[lines->count++] = format("%s", line);
}

/* What follows the word, if the line starts with it; or NULL. */
static const char *after(const char *line, const char *word)
{
	size_t length = strlen(word);

	return !strncmp(line, word, length) && (!line[length] || line[length] == ' ') ? line + length + !!line[length]
										      : NULL;
}

static void use_step(struct block *block, const char *name)
{
	const struct block *step = steps;

	while (step < steps + step_count && strcmp(step->name, name) != 0)
		step++;
	if (step == steps + step_count)
		die("there is no step %s", name);
	for (size_t i = 0; i < step->script.count; i++)
		add_line(&block->script, step->script.items[i]);
}

static struct block *start_block(const char *line)
{
	char name[80], edition[4] = "cs1";
	struct block *block = after(line, "step") ? &steps[step_count++] : &probes[probe_count++];

	if (sscanf(line, "%*s %79s %3s", name, edition) < 1 || step_count == MAX_BLOCKS || probe_count == MAX_BLOCKS)
		die("cannot take the line '%s'", line);
	*block = (struct block){ .name = format("%s", name), .since = edition[2] - '1' };
	return block;
}

static void read_probes(const char *path)
{
	FILE *file = fopen(path, "r");
	struct block *block = NULL;
	const char *rest;
	char line[1024];

	if (!file)
		die("cannot read %s", path);
	while (fgets(line, sizeof(line), file)) {
		line[strcspn(line, "\n")] = '\0';
		if (!*line || *line == '#')
			continue;
		if (*line != '\t' || !block)
			block = start_block(line);
		else if ((rest = after(line + 1, "use")))
			use_step(block, rest);
		else if ((rest = after(line + 1, "base")))
			add_line(&block->bases, rest);
		else if ((rest = after(line + 1, "try")))
			add_line(&block->tries, rest);
		else if (after(line + 1, "refused"))
			block->is_refused = true;
		else
			add_line(&block->script, line + 1);
	}
	fclose(file);
}

/* Values that no probe gives */

static const char *sample(const struct inap_type *type)
{
	const char *members = "";
	int64_t length;

	switch (type->kind) {
	case INAP_BOOLEAN:
		return "true";
	case INAP_INTEGER:
		return "2";
	case INAP_ENUMERATED:
		return type->values[0].name;
	case INAP_NULL:
		return "";
	case INAP_OID:
		return "1.2.3";
	case INAP_ANY:
		return "'020102'H";
	case INAP_IA5:
	case INAP_PRINTABLE:
		return "'656e67'H";
	case INAP_SEQUENCE_OF:
	case INAP_SET_OF:
		return format("[ %s ]", sample(type->element));
	case INAP_CHOICE:
		return format("{ %s %s }", type->fields[0].name, sample(type->fields[0].type));
	case INAP_SEQUENCE:
		for (const struct inap_field *field = type->fields; field < type->fields + type->count; field++) {
			if (!field->optional)
				members = format("%s%s%s %s", members, *members ? ", " : "", field->name,
						 sample(field->type));
		}
		return format("{ %s }", members);
	default:
		length = type->max < 4 ? type->max : 4;
		return length == 1 ? "'02'H" : format("'%.*s'H", (int)(2 * length), "03102143");
	}
}

/* One trial */

struct trial {
	const struct block *probe;
	const struct parameter *row;
	const char *path;
	const char *with, *without; /* what takes the place of the % */
	enum edition edition;
	bool is_withdrawn;
};

static void show(const char *heading, const char *text)
{
	printf("# %s\n", heading);
	for (size_t length; *text; text += length + 1) {
		length = strcspn(text, "\n");
		printf("#   %.*s\n", (int)length, text);
	}
}

static void judge(void *context)
{
	const struct trial *trial = context;
	const struct parameter *row = trial->row;
	struct observation with = script_play(&trial->probe->script, trial->with, trial->edition);
	struct observation without = script_play(&trial->probe->script, trial->without, trial->edition);
	bool differs = strcmp(with.output, without.output) != 0, is_ignored = row->use == USE_IGNORED;
	bool is_logged = strstr(with.log, format("ignoring %s: ", row->name));
	const char *key = parameter_key(row);
	bool good = CHECK(differs == !(is_ignored || row->moot_in & BIT(trial->edition)));

	good &= CHECK(is_logged == is_ignored);
	good &= CHECK((with.refusals > 0) == trial->probe->is_refused);
	if (row->use == USE_SUPPLIED && trial->is_withdrawn && trial->edition == EDITION_CS3)
		good &= CHECK(!strstr(with.output, format(" %s ", row->name)));
	else if (row->use == USE_SUPPLIED)
		good &= CHECK(strstr(with.output, format(" %s ", row->name)) &&
			      (*trial->without || !strstr(without.output, format(" %s ", row->name))));
	else if (key)
		good &= CHECK(strstr(with.output, format(" %s=", key)));
	if (good)
		return;
	show(format("with %s:", trial->with), format("%s%s", with.output, with.log));
	show("without:", format("%s%s", without.output, without.log));
}

/* In the edition before its own, a parameter is a field that we do not know. */
static void judge_too_early(void *context)
{
	const struct trial *trial = context;
	struct observation with = script_play(&trial->probe->script, trial->with, trial->edition);

	CHECK_TEXT(with.output, script_play(&trial->probe->script, trial->without, trial->edition).output);
	CHECK(strstr(with.log, "ignoring a field with the tag"));
}

static void run_trial(struct trial *trial, enum edition since)
{
	for (trial->edition = since; trial->edition < EDITION_COUNT; trial->edition++) {
		const char *complaint = catch_complaint(judge, trial);

		if (!CHECK(!complaint && tried_count < MAX_TRIED))
			printf("# %s: %s\n", trial->with, complaint ? complaint : "too many trials");
		else
			tried[tried_count++] = (struct tried){ trial->row, trial->edition };
		tap_result(format("%s in CS%d", trial->path, trial->edition + 1));
	}
}

/* A probe */

static bool must_be_tried(const struct parameter_set *set, size_t index)
{
	enum parameter_use use = set->rows[index].use;

	for (const struct parameter_set *const *sent = sent_sets; *sent; sent++) {
		if (*sent == set)
			return use == USE_SUPPLIED;
	}
	return use == USE_IGNORED || set->type->fields[index].optional;
}

static bool is_all_optional(const struct parameter_set *set)
{
	for (size_t i = 0; set && i < set->count; i++) {
		if (!set->type->fields[i].optional)
			return false;
	}
	return set;
}

static const char *joined(const char *one, const char *other)
{
	return format("%s%s%s", one, *one && *other ? ", " : "", other);
}

/* Without a value, a record of optional members is tried with each of them. `frame` has a % for the member. */
static void try_member(struct trial trial, const struct parameter_set *set, size_t index, const char *frame,
		       const char *value, enum edition since)
{
	const struct parameter *row = &set->rows[index];
	const char *before = format("%.*s", (int)(strchr(frame, '%') - frame), frame), *behind = strchr(frame, '%') + 1;
	const char *bases = trial.without;

	since = member_since(set, index) > since ? member_since(set, index) : since;
	trial.row = row;
	trial.path = format("%s.%s", trial.path, row->name);
	if (!*value && is_all_optional(row->parts)) {
		for (size_t i = 0; i < row->parts->count; i++)
			try_member(trial, row->parts, i, format("%s%s { %% }%s", before, row->name, behind), "", since);
		for (enum edition edition = since; !parameter_key(row) && edition < EDITION_COUNT; edition++)
			tried[tried_count++] = (struct tried){ row, edition };
		if (!parameter_key(row))
			return;
	}
	if (*value == '=') {
		size_t length = strcspn(value, "|");

		trial.with = joined(bases, format("%.*s", (int)length - 2, value + 2));
		trial.without = joined(bases, value[length] ? value + length + 2 : "");
	} else if (row->use == USE_SUPPLIED) {
		trial.with = format("%s=%s", parameter_key(row), *value ? value : "1234");
	} else {
		trial.with = joined(bases, format("%s%s %s%s", before, row->name,
						  *value ? value : sample(set->type->fields[index].type), behind));
	}
	trial.is_withdrawn = set->type->fields[index].is_withdrawn;
	run_trial(&trial, since);
	if (row->use == USE_SUPPLIED || *before || since != set->type->fields[index].since || since <= set_since(set) ||
	    since <= trial.probe->since)
		return;
	trial.edition = since - 1;
	CHECK(!catch_complaint(judge_too_early, &trial));
	tap_result(format("%s is unknown in CS%d", trial.path, trial.edition + 1));
}

/* What follows the member's name in the first of these lines that is about it; or NULL. */
static const char *given_for(const struct lines *lines, const char *member)
{
	const char *rest = NULL;

	for (size_t i = 0; !rest && i < lines->count; i++)
		rest = after(lines->items[i], member);
	return rest;
}

static bool is_tried_by_name(const struct parameter_set *set, const char *member)
{
	for (const struct block *probe = probes; probe < probes + probe_count; probe++) {
		if (!strcmp(probe->name, set->name) && given_for(&probe->tries, member))
			return true;
	}
	return false;
}

static void run_probe(const struct block *probe, const struct parameter_set *set)
{
	for (size_t i = 0; i < set->count; i++) {
		const char *member = set->rows[i].name, *base = given_for(&probe->bases, member);
		const char *value = given_for(&probe->tries, member);
		struct trial trial = { .probe = probe, .path = set->name, .without = "" };

		if (!value && given_for(&probe->tries, "*") && must_be_tried(set, i) && !is_tried_by_name(set, member))
			value = "";
		if (!value)
			continue;
		for (size_t n = 0; n < probe->bases.count; n++) {
			if (!after(probe->bases.items[n], member))
				trial.without = joined(trial.without, probe->bases.items[n]);
		}
		try_member(trial, set, i, "%", !*value && base ? base : value, probe->since);
	}
}

static bool was_tried(const struct parameter *row, enum edition edition)
{
	for (size_t i = 0; i < tried_count; i++) {
		if (tried[i].row == row && tried[i].edition == edition)
			return true;
	}
	return false;
}

static void run_probes(const struct parameter_set *const *sets)
{
	for (const struct parameter_set *const *set = sets; *set; set++) {
		for (const struct block *probe = probes; probe < probes + probe_count; probe++) {
			if (!strcmp(probe->name, (*set)->name))
				run_probe(probe, *set);
		}
	}
	for (const struct parameter_set *const *set = sets; *set; set++) {
		for (size_t i = 0; i < (*set)->count; i++) {
			for (enum edition edition = member_since(*set, i); edition < EDITION_COUNT; edition++) {
				if (must_be_tried(*set, i) && !CHECK(was_tried(&(*set)->rows[i], edition)))
					printf("# no probe tries %s.%s in CS%d\n", (*set)->name, (*set)->rows[i].name,
					       edition + 1);
			}
		}
	}
	tap_result("each of these parameters has been tried");
}

int main(void)
{
	const char *top = getenv("SRCDIR");

	read_probes(format("%s/tests/conformance/probes.txt", top ? top : "."));
	run_probes(received_sets);
	run_probes(sent_sets);
	return tap_finish();
}
