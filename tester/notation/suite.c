/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/notation/suite.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tester/complaint.h"
#include "tester/files.h"

struct seen_file {
	dev_t device;
	ino_t inode;
	struct seen_file *next;
};

struct reading {
	struct source *source;
	const char *text;
	struct lexer lexer;
};

const char *suite_default_folder(void)
{
	const char *folder = program_folder(), *beside = format("%s/../share/ssfd/tp", folder);

	if (same_file(folder, BUILD_BINDIR) || same_file(folder, BUILD_BINDIR "/.libs"))
		return SOURCE_TPDIR;
	return access(beside, F_OK) ? INSTALLED_TPDIR : beside;
}

PRINTF_LIKE(2, 3) static void mistake(struct suite *suite, const char *template, ...)
{
	va_list args;

	va_start(args, template);
	fprintf(stderr, "%s\n", printable(format_list(template, args)));
	va_end(args);
	suite->mistakes++;
}

/* 0 if it cannot be seen from there; otherwise the larger, the nearer. */
static size_t nearness(const struct definition *definition, const struct source *from)
{
	const char *folder = definition->source->folder;

	if (definition->visibility == VISIBLE_IN_FILE)
		return definition->source == from ? SIZE_MAX : 0;
	if (definition->visibility == VISIBLE_IN_FOLDER)
		return strncmp(from->folder, folder, strlen(folder)) ? 0 : 3 + strlen(folder);
	/* Installed steps go on using each other, but take the user's values, as they would a PIXIT's. */
	if (definition->source->is_library)
		return from->is_library && definition->kind == DEFINITION_STEP ? 3 : 1;
	return 2;
}

const struct definition *suite_find(const struct suite *suite, enum definition_kind kind, const char *name,
				    const struct source *from)
{
	const struct definition *best = NULL;

	for (struct hash_node *node = hash_find(&suite->definitions, hash_text(kind, name)); node;
	     node = hash_find_next(node)) {
		const struct definition *definition = container_of(node, struct definition, node);

		if (definition->kind == kind && !strcmp(definition->name, name) &&
		    nearness(definition, from) > (best ? nearness(best, from) : 0))
			best = definition;
	}
	return best;
}

static const char *folder_name(const struct source *source)
{
	const char *end = source->folder + strlen(source->folder) - 1, *start = end;

	while (start > source->folder && start[-1] != '/')
		start--;
	return arena_text(start, end - start);
}

const struct definition *suite_borrow_step(const struct suite *suite, const char *name)
{
	const char *slash = strchr(name, '/'), *own = slash ? slash + 1 : name;
	const struct definition *found = NULL;

	for (struct hash_node *node = hash_find(&suite->definitions, hash_text(DEFINITION_STEP, own)); node;
	     node = hash_find_next(node)) {
		const struct definition *step = container_of(node, struct definition, node);

		if (step->kind != DEFINITION_STEP || strcmp(step->name, own) != 0 ||
		    step->visibility != VISIBLE_IN_FOLDER || !step->source->is_library ||
		    (slash && strcmp(name, format("%s/%s", folder_name(step->source), own)) != 0))
			continue;
		if (found)
			complain("%s may be %s/%s or %s/%s; say which", own, folder_name(found->source), own,
				 folder_name(step->source), own);
		found = step;
	}
	return found;
}

static const struct definition *clash(const struct suite *suite, const struct definition *definition)
{
	for (struct hash_node *node = hash_find(&suite->definitions, hash_text(definition->kind, definition->name));
	     node; node = hash_find_next(node)) {
		const struct definition *other = container_of(node, struct definition, node);

		if (other->kind == definition->kind && !strcmp(other->name, definition->name) &&
		    other->source->is_library == definition->source->is_library &&
		    nearness(other, definition->source) == nearness(definition, definition->source))
			return other;
	}
	return NULL;
}

static void add_entry(struct suite_entry **first, struct suite_entry **last, const struct definition *definition)
{
	struct suite_entry *entry = NEW(struct suite_entry);

	entry->tp = definition;
	*(*last ? &(*last)->next : first) = entry;
	*last = entry;
}

static void define(struct suite *suite, struct definition *definition)
{
	const struct definition *other = clash(suite, definition);

	if (other) {
		mistake(suite, "%s:%u: %s is already defined at %s:%u", definition->source->path, definition->line,
			definition->name, other->source->path, other->line);
		return;
	}
	hash_insert(&suite->definitions, &definition->node, hash_text(definition->kind, definition->name));
	if (definition->kind == DEFINITION_TP)
		add_entry(&suite->tps, &suite->last_tp, definition);
	if (definition->kind == DEFINITION_SERVICE && !suite->reads_library)
		add_entry(&suite->services, &suite->last_service, definition);
}

static void parse(void *context)
{
	struct reading *reading = context;

	lexer_start(&reading->lexer, reading->text);
	parse_source(&reading->lexer, reading->source);
}

static void read_source(struct suite *suite, const char *path)
{
	struct reading reading = { .source = NEW(struct source) };
	const char *complaint = read_text_file(path, &reading.text);
	char absolute[PATH_MAX];

	if (complaint) {
		mistake(suite, "%s: %s", path, complaint);
		return;
	}
	reading.source->path = path;
	reading.source->text = reading.text;
	reading.source->is_library = suite->reads_library;
	reading.source->folder = "/";
	if (realpath(path, absolute))
		reading.source->folder = arena_text(absolute, strrchr(absolute, '/') + 1 - absolute);
	complaint = catch_complaint(parse, &reading);
	if (complaint) {
		mistake(suite, "%s:%u: %s", path, reading.lexer.line, complaint);
		return;
	}
	reading.source->next = suite->sources;
	suite->sources = reading.source;
	for (struct definition *definition = reading.source->definitions; definition; definition = definition->next) {
		if (!suite->reads_library || definition->kind != DEFINITION_TP)
			define(suite, definition);
	}
}

static void read_folder(struct suite *suite, const char *path)
{
	const char *slash = *path && path[strlen(path) - 1] == '/' ? "" : "/";
	struct dirent **entries;
	int count = scandir(path, &entries, NULL, alphasort);

	if (count < 0) {
		mistake(suite, "%s: %s", path, strerror(errno));
		return;
	}
	for (int i = 0; i < count; i++) {
		const char *name = entries[i]->d_name, *suffix = strrchr(name, '.');
		const char *inner = format("%s%s%s", path, slash, name);
		struct stat status;

		if (*name != '.' &&
		    ((suffix && !strcmp(suffix, ".tp")) || (!stat(inner, &status) && S_ISDIR(status.st_mode))))
			suite_read(suite, inner);
		free(entries[i]);
	}
	free(entries);
}

void suite_read(struct suite *suite, const char *path)
{
	struct seen_file *seen;
	struct stat status;

	if (stat(path, &status)) {
		mistake(suite, "%s: %s", path, strerror(errno));
		return;
	}
	for (seen = suite->seen; seen; seen = seen->next) {
		if (seen->device == status.st_dev && seen->inode == status.st_ino)
			return;
	}
	seen = NEW(struct seen_file);
	*seen = (struct seen_file){ status.st_dev, status.st_ino, suite->seen };
	suite->seen = seen;
	if (S_ISDIR(status.st_mode))
		read_folder(suite, path);
	else
		read_source(suite, path);
}

void suite_read_library(struct suite *suite)
{
	suite->reads_library = true;
	suite_read(suite, suite_default_folder());
	suite->reads_library = false;
}

void suite_free(struct suite *suite)
{
	hash_clear(&suite->definitions);
}
