/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ssfd/ssfd.h"

struct undo {
	struct undo *next;
	const char *value;
	char name[];
};

/* As in 0900* or *, but not in a service code such as *21*. */
static bool has_wildcard(const char *list)
{
	for (; *list; list += strcspn(list, ", ")) {
		size_t decimals, stars;

		list += strspn(list, ", ");
		decimals = strspn(list, "0123456789");
		stars = strspn(list + decimals, "*");
		if (stars && strcspn(list, ", ") == decimals + stars)
			return true;
	}
	return false;
}

/* Only prefixes can hold a star: those in a list, and that in the name of a tariff. */
bool settings_doubt(const char *name, const char *value, struct ssf_error *warning)
{
	const char *dot = strchr(name, '.');

	if (!*value || !has_wildcard(dot ? dot + 1 : value))
		return false;
	snprintf(warning->text, sizeof(warning->text),
		 "%.80s: a * matches only if that key is dialled; a prefix needs no wildcard", name);
	return true;
}

bool settings_change(struct ssfd *ssfd, const char *name, const char *value, struct ssf_error *error)
{
	struct ssf_error warning;

	if (ssf_sigtran_get(ssfd->link, name))
		return ssf_sigtran_set(ssfd->link, name, value, error);
	if (!ssf_set(ssfd->ssf, name, value, error))
		return false;
	if (settings_doubt(name, value, &warning))
		LOGP(DMAIN, LOGL_NOTICE, "%s\n", warning.text);
	return true;
}

const char *settings_value(const struct ssfd *ssfd, const char *name)
{
	const char *value = ssf_sigtran_get(ssfd->link, name);

	return value ? value : ssf_get(ssfd->ssf, name);
}

void settings_visit(const struct ssfd *ssfd, void (*visit)(void *user, const char *name, const char *value), void *user)
{
	const struct ssf_setting *setting;

	for (size_t i = 0; (setting = ssf_sigtran_setting_at(i)); i++)
		visit(user, setting->name, ssf_sigtran_get(ssfd->link, setting->name));
	ssf_each_setting(ssfd->ssf, visit, user);
}

static bool remember(struct undo **list, const char *name, const char *value)
{
	size_t name_size = strlen(name) + 1, value_size = strlen(value) + 1;
	struct undo *undo = malloc(sizeof(*undo) + name_size + value_size);

	if (!undo)
		return false;
	memcpy(undo->name, name, name_size);
	undo->value = memcpy(undo->name + name_size, value, value_size);
	undo->next = *list;
	*list = undo;
	return true;
}

/* Empties the list. A value that was good once can only be refused for lack of memory. */
static bool restore(struct ssfd *ssfd, struct undo **list, struct ssf_error *error)
{
	bool good = true;

	for (struct undo *undo; (undo = *list); free(undo)) {
		*list = undo->next;
		good &= settings_change(ssfd, undo->name, undo->value, error);
	}
	return good;
}

/* Only the first value of each setting is kept, so the list cannot outgrow the settings. */
static void keep(struct ssfd *ssfd, struct undo *undo)
{
	for (const struct undo *kept = ssfd->undo; kept; kept = kept->next) {
		if (!strcasecmp(kept->name, undo->name)) {
			free(undo);
			return;
		}
	}
	undo->next = ssfd->undo;
	ssfd->undo = undo;
}

bool settings_try(struct ssfd *ssfd, const struct ssf_primitive *pairs, struct ssf_error *error)
{
	struct undo *changed = NULL;
	bool good = true;

	for (size_t i = 0; good && i < pairs->count; i++) {
		const struct ssf_param *pair = &pairs->params[i];
		const char *old = settings_value(ssfd, pair->key);

		if (old && !remember(&changed, pair->key, old))
			good = refuse(error, "out of memory");
		else
			good = settings_change(ssfd, pair->key, pair->value, error);
	}
	if (!good)
		restore(ssfd, &changed, NULL);
	for (struct undo *undo; (undo = changed); keep(ssfd, undo))
		changed = undo->next;
	return good;
}

bool settings_undo(struct ssfd *ssfd, struct ssf_error *error)
{
	return restore(ssfd, &ssfd->undo, error);
}
