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
	return sccp_party_from_text(value, &link->scfs.addresses[0], error);
}

static bool set_backup_scf_address(struct ssf_sigtran *link, const char *value, struct ssf_error *error)
{
	if (*value && !sccp_party_from_text(value, &link->scfs.addresses[1], error))
		return false;
	link->scfs.count = *value ? 2 : 1;
	return true;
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

static bool set_local_subsystems(struct ssf_sigtran *link, const char *value, struct ssf_error *error)
{
	bool served[ARRAY_SIZE(link->sclc.further_ssns)] = { false };
	char item[32];
	int64_t ssn;

	while (text_next_item(&value, item, sizeof(item))) {
		if (!take_number(item, SCCP_SSN_MANAGEMENT + 1, UINT8_MAX, &ssn, error))
			return false;
		served[ssn] = true;
	}
	memcpy(link->sclc.further_ssns, served, sizeof(served));
	return true;
}

static bool set_audit_timer(struct ssf_sigtran *link, const char *value, struct ssf_error *error)
{
	int64_t seconds;

	if (!take_number(value, 1, 86400, &seconds, error))
		return false;
	link->sclc.test_ms = seconds * 1000;
	return true;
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
	    "another SSN are refused, unless it is in local-subsystems."),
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
	    "How much may wait for an IPA or M3UA peer to read it. Beyond that, the peer counts as unreachable."),
	ROW(LINK_LOCAL_SUBSYSTEMS, set_local_subsystems, "local-subsystems", "a list of numbers in 2..255", "",
	    "The SSNs that we serve besides that of local-address. A dialogue is answered from the one that was called."),
	ROW(LINK_BACKUP_SCF_ADDRESS, set_backup_scf_address, "backup-scf-address", ADDRESS ", or nothing", "",
	    "Where a dialogue is opened while scf-address is unavailable or prohibited, or if its Begin comes back."),
	ROW(LINK_SCF_BY_KEY, scfs_set_by_key, "scf-by-key", "KEY[-KEY]: ADDRESS [or BACKUP]; ...", "",
	    "The SCF, and its backup, for the triggers with these service keys, as in 100-199: pc=3,ssn=241 or "
	    "pc=4,ssn=241; 800: gt=4930200,ssn=12. An address without a point code is sent to scf-point-code."),
	ROW(LINK_AUDIT_TIMER, set_audit_timer, "audit-timer", "whole seconds in 1..86400", "10",
	    "How often a prohibited subsystem is tested with SST, and an unavailable point code audited with DAUD."),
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
	free(link->scfs_by_key);
}
