/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "protocol/sigtran/link.h"

static bool set_local_address(struct ssf_sigtran *link, const char *value, struct ssf_error *error)
{
	if (!sccp_party_from_text(value, &link->local, error))
		return false;
	link->sclc.ssn = sccp_party_ssn(&link->local);
	return true;
}

static bool set_scf_address(struct ssf_sigtran *link, const char *value, struct ssf_error *error)
{
	return sccp_party_from_text(value, &link->scf, error);
}

static bool set_scf_point_code(struct ssf_sigtran *link, const char *value, struct ssf_error *error)
{
	int64_t point_code;

	if (!sccp_point_code_from_text(value, &point_code))
		return fail(error, "'%.80s' is not a point code, such as 2 or 0.0.2", value);
	link->scf_point_code = point_code;
	return true;
}

static bool take_number(const char *value, int64_t min, int64_t max, int64_t *number, struct ssf_error *error)
{
	return text_to_number(value, min, max, number) ||
	       fail(error, "'%.80s' is not a whole number from %lld to %lld", value, (long long)min, (long long)max);
}

static bool set_reassembly_timer(struct ssf_sigtran *link, const char *value, struct ssf_error *error)
{
	int64_t seconds;

	if (!take_number(value, 1, 86400, &seconds, error))
		return false;
	link->sclc.reassembly_ms = seconds * 1000;
	return true;
}

static bool set_max_reassemblies(struct ssf_sigtran *link, const char *value, struct ssf_error *error)
{
	int64_t count;

	if (!take_number(value, 0, 1000000, &count, error))
		return false;
	link->sclc.max_reassemblies = count;
	return true;
}

static bool set_max_queue(struct ssf_sigtran *link, const char *value, struct ssf_error *error)
{
	int64_t kib;

	if (!take_number(value, 64, 1048576, &kib, error))
		return false;
	link->max_queue = kib * 1024;
	return true;
}

#define ADDRESS "an SCCP address"
#define ROW(index, apply, name, syntax, default_value, help)                                                           \
	[index] = { { name, syntax, default_value, help, "", false }, apply }

static const struct {
	struct ssf_setting about;
	bool (*apply)(struct ssf_sigtran *link, const char *value, struct ssf_error *error);
} settings[LINK_SETTINGS] = {
	ROW(LINK_LOCAL_ADDRESS, set_local_address, "local-address", ADDRESS, "ssn=241",
	    "Our calling party address. If it is only an SSN, the point code of the cs7 instance is added. Messages for "
	    "another SSN are refused."),
	ROW(LINK_SCF_ADDRESS, set_scf_address, "scf-address", ADDRESS, "ssn=241",
	    "The called party address of dialogues that we open. If it is only an SSN, scf-point-code is added."),
	ROW(LINK_SCF_POINT_CODE, set_scf_point_code, "scf-point-code", "a number in 0..16383, or as 0.0.2", "2",
	    "Where dialogues that we open are sent, unless scf-address has a point code: the SCF, or the node that "
	    "translates its global title."),
	ROW(LINK_REASSEMBLY_TIMER, set_reassembly_timer, "reassembly-timer", "whole seconds in 1..86400", "10",
	    "How long the segments of an XUDT message may take to arrive."),
	ROW(LINK_MAX_REASSEMBLIES, set_max_reassemblies, "max-reassemblies", "a number in 0..1000000", "1000",
	    "With this many messages partly received, the first segment of another is refused. Each takes up to 4.3 KiB."),
	ROW(LINK_MAX_QUEUE, set_max_queue, "max-link-queue", "KiB in 64..1048576", "16384",
	    "How much may wait for an IPA or M3UA peer to read it. Beyond that, the peer counts as unreachable. An M3UA "
	    "message counts as 3 KiB."),
};

static enum link_setting find(const char *name)
{
	enum link_setting index = 0;

	while (index < LINK_SETTINGS && strcasecmp(name, settings[index].about.name) != 0)
		index++;
	return index;
}

const struct ssf_setting *ssf_sigtran_setting_at(size_t index)
{
	return index < LINK_SETTINGS ? &settings[index].about : NULL;
}

bool ssf_sigtran_set(struct ssf_sigtran *link, const char *name, const char *value, struct ssf_error *error)
{
	enum link_setting index = find(name);
	struct ssf_error cause;
	char *copy;

	if (index == LINK_SETTINGS)
		return fail(error, "there is no setting '%.80s'", name);
	copy = strdup(value);
	if (!copy)
		return fail(error, "out of memory");
	if (!settings[index].apply(link, value, &cause)) {
		free(copy);
		return fail(error, "%s: %s", settings[index].about.name, cause.text);
	}
	free(link->settings[index]);
	link->settings[index] = copy;
	return true;
}

const char *ssf_sigtran_get(const struct ssf_sigtran *link, const char *name)
{
	enum link_setting index = find(name);

	return index < LINK_SETTINGS ? link->settings[index] : NULL;
}

bool link_settings_init(struct ssf_sigtran *link, struct ssf_error *error)
{
	for (size_t i = 0; i < LINK_SETTINGS; i++) {
		if (!ssf_sigtran_set(link, settings[i].about.name, settings[i].about.default_value, error))
			return false;
	}
	return true;
}

void link_settings_free(struct ssf_sigtran *link)
{
	for (size_t i = 0; i < LINK_SETTINGS; i++)
		free(link->settings[i]);
}
