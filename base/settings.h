/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The values of the settings, as typed fields that the engine reads, and as the text that users write. The table
 * itself is in base/settings/.
 */
#pragma once

#include <ssf/ssf.h>

#include "base/util.h"

#define MAX_OID_OCTETS 23

struct oid {
	uint8_t length;
	uint8_t data[MAX_OID_OCTETS];
};

struct oid_list {
	size_t count;
	struct oid items[16];
};

struct short_octets {
	size_t length;
	uint8_t data[64];
};

struct cause_set {
	bool holds[128];
};

/* Members that users name themselves, as in "announcement.7". The service that reads them checks their values. */
struct family_member {
	struct family_member *next;
	const char *key; /* the part of the name after the dot */
	const char *value;
	char name[];
};

/* The kinds of setting, by the type of their field. */
#define SETTING_TYPE_NUMBER int64_t  /* range "MIN..MAX" */
#define SETTING_TYPE_SECONDS int64_t /* the field is in ms; range "MIN..MAX" */
#define SETTING_TYPE_SWITCH bool
#define SETTING_TYPE_CHOICE int		   /* the index into the range "first|second|..." */
#define SETTING_TYPE_TEXT const char *	   /* the range says what it looks like */
#define SETTING_TYPE_PREFIXES const char * /* for prefixes_match() */
#define SETTING_TYPE_CAUSES struct cause_set
#define SETTING_TYPE_HEX struct short_octets
#define SETTING_TYPE_BER struct short_octets
#define SETTING_TYPE_OID struct oid
#define SETTING_TYPE_OIDS struct oid_list
#define SETTING_TYPE_FAMILY struct family_member * /* the default is lines of KEY=VALUE; range as for TEXT */

enum setting_index {
#define SETTING(kind, field, ...) SETTING_##field,
#include "base/settings/all.def"
#undef SETTING
	SETTING_COUNT
};

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the order is the manual's, and an engine has only one. */
struct settings {
#define SETTING(kind, field, ...) SETTING_TYPE_##kind field;
#include "base/settings/all.def"
#undef SETTING
	char *as_text[SETTING_COUNT];
};

/* Fills zeroed settings with the defaults. Whether or not memory suffices, settings_free() undoes it. */
bool settings_init(struct settings *settings);
void settings_free(struct settings *settings);

/* These four do the work of the public functions that ssf.h describes. */
const struct ssf_setting *settings_describe(size_t index);
bool settings_set(struct settings *settings, const char *name, const char *value, struct ssf_error *error);
const char *settings_get(const struct settings *settings, const char *name);
void settings_each(const struct settings *settings, void (*visit)(void *user, const char *name, const char *value),
		   void *user);

/* The value of a family's member, or NULL. */
const char *family_get(const struct family_member *family, const char *key);

/* For a service to read a member that is from 0.001 to 86400 seconds. */
bool settings_read_seconds(const char *text, int64_t *ms);

#define OCTETS_OF(value) ((struct octets){ (value).data, (value).length })
