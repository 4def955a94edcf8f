/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/serve/catalogue.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "tester/complaint.h"
#include "tester/files.h"

static bool survey_all(struct catalogue *catalogue, const struct options *options)
{
	const struct suite *suite = &catalogue->suite;
	const struct service **end = &catalogue->services;
	bool all_well = true;

	for (const struct suite_entry *entry = suite->services ? suite->services : suite->tps; entry;
	     entry = entry->next) {
		struct service *service = NEW(struct service);
		const char *problem;

		if (!words_match(&options->patterns, entry->tp->name))
			continue;
		*service = (struct service){ .suite = suite, .definition = entry->tp };
		problem = service_survey(service, options);
		for (const struct service *other = catalogue->services; other && !problem; other = other->next)
			problem = service_clash(service, other);
		if (problem) {
			print_prefixed(stderr, "", problem);
		} else {
			*end = service;
			end = &service->next;
		}
		all_well &= !problem;
	}
	if (all_well && !catalogue->services)
		fputs("ssf-tester: there is no such service in these files\n", stderr);
	return all_well && catalogue->services;
}

struct catalogue *catalogue_read(const struct options *options)
{
	struct catalogue *catalogue = must_have(malloc(sizeof(*catalogue)));
	struct arena *outer;
	bool is_sound;

	*catalogue = (struct catalogue){ .arena.chunk_size = ARENA_CHUNK_SIZE, .users = 1 };
	outer = arena_use(&catalogue->arena);
	for (size_t i = 0; i < options->paths.count; i++)
		suite_read(&catalogue->suite, options->paths.items[i]);
	suite_read_library(&catalogue->suite);
	is_sound = !catalogue->suite.mistakes && survey_all(catalogue, options);
	catalogue->last_resort = service_of_last_resort(&catalogue->suite);
	arena_use(outer);
	if (is_sound)
		return catalogue;
	catalogue_release(catalogue);
	return NULL;
}

struct catalogue *catalogue_of(const struct service *service)
{
	return container_of((struct suite *)service->suite, struct catalogue, suite);
}

void catalogue_release(struct catalogue *catalogue)
{
	if (--catalogue->users)
		return;
	suite_free(&catalogue->suite);
	arena_free(&catalogue->arena);
	free(catalogue);
}

static uint64_t add_stamp(uint64_t stamp, const char *path)
{
	struct stat status = { 0 };

	stat(path, &status);
	return hash_text(stamp, format("%lld %ld %lld", (long long)status.st_ctim.tv_sec, status.st_ctim.tv_nsec,
				       (long long)status.st_size));
}

uint64_t catalogue_stamp(const struct catalogue *catalogue, const struct options *options)
{
	uint64_t stamp = 0;

	for (size_t i = 0; i < options->paths.count; i++)
		stamp = add_stamp(stamp, options->paths.items[i]);
	for (const struct source *source = catalogue->suite.sources; source; source = source->next) {
		if (!source->is_library)
			stamp = add_stamp(stamp, source->path);
	}
	return stamp;
}
