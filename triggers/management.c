/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An operation that may change triggers looks at them inside a transaction, so it sees what other writers have done,
 * and its result is sent only after the commit.
 */
#include "triggers/management.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/isup.h"
#include "base/text.h"
#include "triggers/fields.h"

/* The most triggers that one operation may be about. Their results fit one component. */
#define MAX_SELECTED 128
#define MAX_REGISTRATOR 255

struct selection {
	size_t count;
	struct selected {
		long id;
		const struct trigger_entry *entry; /* NULL if there is no such trigger; stale after the commit */
	} items[MAX_SELECTED];
};

static struct trigger_registry *registry_of(const struct op *op)
{
	return &((struct trigger_state *)op->state)->registry;
}

/* Transactions. These refuse the operation if the store fails. */

static bool store_failed(struct op *op, const struct ssf_error *why)
{
	return op_refuse(op, ERR_systemFailure, "%s", why->text);
}

static bool begin(struct op *op)
{
	struct ssf_error why;

	return registry_begin(registry_of(op), &why) || store_failed(op, &why);
}

static bool put(struct op *op, struct ssf_trigger *trigger)
{
	struct ssf_error why;

	return registry_put(registry_of(op), trigger, &why) || store_failed(op, &why);
}

static bool set_active(struct op *op, const struct trigger_entry *entry, bool active)
{
	struct ssf_trigger trigger;

	trigger_entry_read(entry, &trigger);
	trigger.active = active;
	return put(op, &trigger);
}

/* Unless all went well, the operation has been refused already. */
static bool end(struct op *op, bool all_well)
{
	struct ssf_error why;

	return registry_end(registry_of(op), all_well, &why) || (all_well && store_failed(op, &why));
}

/* Which triggers an operation is about */

static bool select_one(struct op *op, struct selection *selection, long id)
{
	if (selection->count == MAX_SELECTED)
		return op_refuse(op, ERR_taskRefused, "it is about more than %d triggers", MAX_SELECTED);
	for (size_t i = 0; i < selection->count; i++) {
		if (selection->items[i].id == id)
			return op_refuse(op, ERR_unexpectedDataValue, "trigger %ld is named twice", id);
	}
	selection->items[selection->count++] = (struct selected){ id, trigger_with_id(&registry_of(op)->table, id) };
	return true;
}

/* `dp` is where the SCF says that the trigger is, if it does. */
static bool select_at(struct op *op, struct selection *selection, long id, const long *dp)
{
	const struct trigger_entry *entry = trigger_with_id(&registry_of(op)->table, id);

	if (entry && dp && entry->dp != *dp)
		return op_refuse(op, ERR_unexpectedDataValue, "trigger %ld is at %s", id, dp_name(entry->dp));
	return select_one(op, selection, id);
}

static bool select_by_id(struct op *op, struct selection *selection, const TDPIdentifier_t *ids, const long *dp)
{
	if (ids->present == TDPIdentifier_PR_oneTrigger)
		return select_at(op, selection, ids->choice.oneTrigger, dp);
	for (int i = 0; i < ids->choice.triggers.list.count; i++) {
		const Trigger_t *trigger = ids->choice.triggers.list.array[i];

		if (!select_at(op, selection, trigger->tDPIdentifier, trigger->dpName ? trigger->dpName : dp))
			return false;
	}
	return true;
}

static bool read_profile(struct op *op, const ProfileIdentifier_t *profile, char subscriber[SSF_TRIGGER_TEXT_SIZE])
{
	struct number number;

	if (profile->present != ProfileIdentifier_PR_access)
		return op_refuse(op, ERR_unexpectedDataValue, "a profile must be an access, since calls have no group");
	if (!number_decode(inap_octets(&profile->choice.access), &number) || !*number.digits)
		return op_refuse(op, ERR_unexpectedDataValue, "the profile's access is not a number");
	memcpy(subscriber, number.digits, SSF_TRIGGER_TEXT_SIZE);
	return true;
}

/* Who owns a trigger. The standard leaves a registratorIdentifier to the operator, so this use of it is ours. */

/* No octets if nobody does. */
static struct octets registrator_of(const struct op *op, int32_t service_key, uint8_t octets[MAX_REGISTRATOR])
{
	char key[NUMBER_TEXT_SIZE];
	const char *hex = family_get(op->cph->runtime->settings.registrators, text_from_number(service_key, key));
	int length = hex ? text_to_octets(hex, octets, MAX_REGISTRATOR) : 0;

	return (struct octets){ octets, length > 0 ? length : 0 };
}

bool trigger_setting_valid(const char *name, const char *value, struct ssf_error *error)
{
	static const char family[] = "registrator.";
	uint8_t octets[MAX_REGISTRATOR];
	const char *key = name + strlen(family);
	int64_t number;

	if (strncasecmp(name, family, strlen(family)) != 0 || !*value)
		return true;
	if ((key[0] == '0' && key[1]) || !text_to_number(key, 0, INT32_MAX, &number))
		return fail(error, "%s: '%s' is not a service key", name, key);
	return text_to_octets(value, octets, sizeof(octets)) > 0 ||
	       fail(error, "%s must be 1 to %d octets in hex", name, MAX_REGISTRATOR);
}

static bool may_manage(struct op *op, const struct trigger_entry *entry)
{
	struct octets given = inap_octets(((const ManageTriggerDataArg_t *)op->argument)->registratorIdentifier);
	uint8_t octets[MAX_REGISTRATOR];
	struct octets owner = registrator_of(op, entry->service_key, octets);

	if (!owner.length && given.length)
		LOG_DIALOGUE(op->dialogue, NOTICE,
			     "any registratorIdentifier will do, since registrator.%" PRId32 " is not set",
			     entry->service_key);
	return !owner.length || (given.length == owner.length && !memcmp(given.data, owner.data, owner.length)) ||
	       op_refuse(op, ERR_taskRefused, "trigger %" PRId32 " has another registrator", trigger_entry_id(entry));
}

/* CreateOrRemoveTriggerData */

static bool read_prefix(struct op *op, struct ssf_trigger *trigger, enum trigger_field field,
			const OCTET_STRING_t *prefix)
{
	char text[SSF_TRIGGER_TEXT_SIZE] = "";

	if (!prefix)
		return true;
	if ((size_t)prefix->size < sizeof(text))
		memcpy(text, prefix->buf, prefix->size);
	if (strlen(text) == (size_t)prefix->size && trigger_set_field(trigger, field, text, NULL))
		return true;
	return op_refuse(op, ERR_unexpectedDataValue, "the %s prefix is not made of digits",
			 ssf_trigger_field_name(field));
}

static bool read_criteria(struct op *op, const TriggerData_t *data, struct ssf_trigger *trigger)
{
	const struct settings *settings = &op->cph->runtime->settings;
	const struct inap_rules rules = { .edition = op->dialogue->edition };
	const struct octets encoded = { data->triggerPar.buf, data->triggerPar.size };
	const TriggerCriteria_t *criteria;
	struct ssf_error why;
	void *decoded;
	bool good;

	if (data->triggerId != settings->trigger_criteria_id) {
		if (!settings->ignore_foreign_trigger_data)
			return op_refuse(op, ERR_unexpectedDataValue, "triggerId %ld is not ours", data->triggerId);
		LOG_DIALOGUE(op->dialogue, NOTICE, "triggerId %ld is not ours, so the profile is the only criterion",
			     data->triggerId);
		return true;
	}
	if (inap_decode(&inap_type_TriggerCriteria, &rules, encoded, &decoded, &why) != INAP_GOOD)
		return op_refuse(op, ERR_unexpectedDataValue, "triggerPar is not a TriggerCriteria: %s", why.text);
	criteria = decoded;
	good = read_prefix(op, trigger, TRIGGER_CALLED, criteria->calledPrefix) &&
	       read_prefix(op, trigger, TRIGGER_CALLING, criteria->callingPrefix);
	inap_free(&inap_type_TriggerCriteria, decoded);
	return good;
}

static void read_fault_handling(const DefaultFaultHandling_t *handling, struct ssf_trigger *trigger)
{
	const GapTreatment_t *treatment = handling->treatment;

	trigger->handling = handling->action == FaultAction_releaseCall ? SSF_TRIGGER_RELEASE : SSF_TRIGGER_CONTINUE;
	if (treatment && treatment->present == GapTreatment_PR_releaseCause)
		trigger->cause = cause_value(cause_decode(inap_octets(&treatment->choice.releaseCause)));
	else if (treatment && treatment->present == GapTreatment_PR_both)
		trigger->cause = cause_value(cause_decode(inap_octets(&treatment->choice.both.releaseCause)));
}

static bool send_creation(struct op *op, long status, int32_t id, int32_t service_key)
{
	uint8_t octets[MAX_REGISTRATOR];
	RegistratorIdentifier_t owner = inap_string(registrator_of(op, service_key, octets));

	return op_result(op,
			 &(CreateOrRemoveTriggerDataResultArg_t){
				 .triggerStatus = status,
				 .tDPIdentifier = { .present = TDPIdentifier_PR_oneTrigger, .choice.oneTrigger = id },
				 .registratorIdentifier = owner.size ? &owner : NULL });
}

/* A new trigger is inactive until ManageTriggerData activates it. */
static bool create(struct op *op, const CreateOrRemoveTriggerDataArg_t *argument)
{
	struct ssf_trigger trigger = { 0 };
	const struct trigger_entry *existing;
	long status;

	if (!argument->dPName || !argument->serviceKey || !argument->profile)
		return op_refuse(op, ERR_missingParameter, "creating needs dPName, serviceKey and profile");
	trigger.dp = (int32_t)*argument->dPName;
	trigger.service_key = (int32_t)*argument->serviceKey;
	if (!dp_name(trigger.dp))
		return op_refuse(op, ERR_unexpectedDataValue, "there is no detection point %" PRId32, trigger.dp);
	if (INAP_VALUE(argument->triggerDPType, TriggerDPType_tdp_r) == TriggerDPType_tdp_n)
		trigger.mode = SSF_TRIGGER_NOTIFICATION;
	if (argument->defaultFaultHandling)
		read_fault_handling(argument->defaultFaultHandling, &trigger);
	if (!read_profile(op, argument->profile, trigger.subscriber) ||
	    (argument->triggerData && !read_criteria(op, argument->triggerData, &trigger)) || !begin(op))
		return false;

	existing = trigger_with_criteria(&registry_of(op)->table, &trigger);
	status = existing ? TriggerStatus_alreadyExist : TriggerStatus_created;
	trigger.id = existing ? trigger_entry_id(existing) : 0;
	trigger.service_key = existing ? existing->service_key : trigger.service_key;
	return end(op, existing || put(op, &trigger)) && send_creation(op, status, trigger.id, trigger.service_key);
}

/* All of them or none. The identifier alone says which: dPName and the other parameters are not compared. */
static bool remove_named(struct op *op, const TDPIdentifier_t *ids, long *status)
{
	struct selection selection = { 0 };
	struct ssf_error why;

	if (!select_by_id(op, &selection, ids, NULL))
		return false;
	*status = TriggerStatus_unknownTrigger;
	for (const struct selected *item = selection.items; item < selection.items + selection.count; item++) {
		if (!item->entry)
			return true;
		if (item->entry->active)
			return op_refuse(op, ERR_taskRefused, "trigger %ld is active", item->id);
	}
	*status = TriggerStatus_deleted;
	for (size_t i = 0; i < selection.count; i++) {
		if (!registry_remove(registry_of(op), (int32_t)selection.items[i].id, &why))
			return store_failed(op, &why);
	}
	return true;
}

static bool create_or_remove_trigger_data(struct op *op)
{
	const CreateOrRemoveTriggerDataArg_t *argument = op->argument;
	long status = TriggerStatus_unknownTrigger;

	if (INAP_VALUE(argument->createOrRemove, CreateOrRemoveIndicator_create) == CreateOrRemoveIndicator_create)
		return create(op, argument);
	if (!argument->tDPIdentifier)
		return op_refuse(op, ERR_missingParameter, "removing needs a tDPIdentifier");
	return begin(op) && end(op, remove_named(op, argument->tDPIdentifier, &status)) &&
	       op_result(op, &(CreateOrRemoveTriggerDataResultArg_t){ .triggerStatus = status,
								      .tDPIdentifier = *argument->tDPIdentifier });
}

/* ManageTriggerData */

/* Indexed by the action, and by whether the trigger was active. */
static const long performed[][2] = {
	[ActionIndicator_activate] = { ActionPerformed_activated, ActionPerformed_alreadyActive },
	[ActionIndicator_deactivate] = { ActionPerformed_alreadyInactive, ActionPerformed_deactivated },
	[ActionIndicator_retrieve] = { ActionPerformed_isInactive, ActionPerformed_isActive },
};

struct outcome {
	size_t count;
	TriggerResult_t results[MAX_SELECTED];
	long points[MAX_SELECTED];
};

/* A list may span profiles (EN 301 933-1, 6.5.1.14), but of the triggers that exist, one must be the profile's own. */
static bool check_owner(struct op *op, const struct selection *selection, const char *subscriber)
{
	bool any_exists = false;

	for (size_t i = 0; i < selection->count; i++) {
		const struct trigger_entry *entry = selection->items[i].entry;

		if (entry && !strcmp(entry->digits, subscriber))
			return true;
		any_exists |= entry != NULL;
	}
	return !any_exists ||
	       op_refuse(op, ERR_unexpectedDataValue, "no trigger that is named belongs to the profile %s", subscriber);
}

static bool select_managed(struct op *op, struct selection *selection)
{
	const ManageTriggerDataArg_t *argument = op->argument;
	const TriggerSelection_t *named = &argument->triggerDataIdentifier;
	bool has_dp = named->present == TriggerSelection_PR_profileAndDP;
	const long *dp = has_dp ? &named->choice.profileAndDP.triggerID : NULL;
	char subscriber[SSF_TRIGGER_TEXT_SIZE];
	const struct trigger_entry *entry = NULL;

	if (!read_profile(op, has_dp ? &named->choice.profileAndDP.profile : &named->choice.profile, subscriber))
		return false;
	if (argument->tDPIdentifier)
		return select_by_id(op, selection, argument->tDPIdentifier, dp) &&
		       check_owner(op, selection, subscriber);
	while ((entry = trigger_next_of(&registry_of(op)->table, subscriber, entry))) {
		if ((!dp || entry->dp == *dp) && !select_one(op, selection, trigger_entry_id(entry)))
			return false;
	}
	/* CS2 has no tDPunknown. */
	return selection->count || op->dialogue->edition >= EDITION_CS3 ||
	       op_refuse(op, ERR_missingCustomerRecord, "the profile %s has no such trigger", subscriber);
}

static int by_id(const void *one, const void *other)
{
	long first = ((const struct selected *)one)->id, second = ((const struct selected *)other)->id;

	return (first > second) - (first < second);
}

static bool perform(struct op *op, long action, struct outcome *outcome)
{
	const ManageTriggerDataArg_t *argument = op->argument;
	struct selection selection = { 0 };

	if (!select_managed(op, &selection))
		return false;
	if (!argument->tDPIdentifier)
		qsort(selection.items, selection.count, sizeof(*selection.items), by_id);
	for (size_t i = 0; i < selection.count; i++) {
		const struct trigger_entry *entry = selection.items[i].entry;
		TriggerResult_t *result = &outcome->results[outcome->count++];

		*result = (TriggerResult_t){ .tDPIdentifer = selection.items[i].id,
					     .actionPerformed = ActionPerformed_tDPunknown };
		if (!entry)
			continue;
		if (!may_manage(op, entry))
			return false;
		outcome->points[i] = entry->dp;
		result->dPName = &outcome->points[i];
		result->actionPerformed = performed[action][entry->active];
		if (action != ActionIndicator_retrieve && !set_active(op, entry, action == ActionIndicator_activate))
			return false;
	}
	return true;
}

static bool send_outcome(struct op *op, struct outcome *outcome)
{
	ManageTriggerDataResultArg_t result = { .present = ManageTriggerDataResultArg_PR_oneTriggerResult };
	long *summary = &result.choice.oneTriggerResult.actionPerformed;
	TriggerResult_t *list[MAX_SELECTED];

	/* CS2 has one result for them all. The lowest value says the most: a change, or else an active trigger. */
	*summary = ActionPerformed_tDPunknown;
	for (size_t i = 0; i < outcome->count; i++) {
		list[i] = &outcome->results[i];
		if (list[i]->actionPerformed < *summary)
			*summary = list[i]->actionPerformed;
	}
	if (outcome->count > 1 && op->dialogue->edition >= EDITION_CS3)
		result = (ManageTriggerDataResultArg_t){
			.present = ManageTriggerDataResultArg_PR_severalTriggerResult,
			.choice.severalTriggerResult.results.list = { .array = list, .count = (int)outcome->count },
		};
	return op_result(op, &result);
}

static bool manage_trigger_data(struct op *op)
{
	long action = ((const ManageTriggerDataArg_t *)op->argument)->actionIndicator;
	struct outcome outcome = { 0 };

	/* Retrieving takes no lock, so it works whatever state the store is in. */
	if (action == ActionIndicator_retrieve)
		return perform(op, action, &outcome) && send_outcome(op, &outcome);
	return begin(op) && end(op, perform(op, action, &outcome)) && send_outcome(op, &outcome);
}

/* SetServiceProfile */

/* The operation is for the profile of a party in the call (its comment in Q.1238.2). */
static bool is_for_a_party(const struct csa *csa, const struct trigger_entry *entry)
{
	const struct segment *segment;
	const struct leg *leg;

	if (!entry->digits[0])
		return true; /* it has no subscriber, and is for all of them */
	for_each_segment(segment, csa) {
		for_each_leg(leg, segment) {
			if (!strcmp(entry->digits, call_info_number(&leg->attempt.info, CALL_CALLING).digits) ||
			    !strcmp(entry->digits, attempt_called(&leg->attempt).digits))
				return true;
		}
	}
	return false;
}

static bool set_profiles(struct op *op, const INprofiles_t *profiles)
{
	struct selection selection = { 0 };
	size_t done = 0;

	for (int i = 0; i < profiles->list.count; i++) {
		const INprofile_t *profile = profiles->list.array[i];

		if (!select_by_id(op, &selection, &profile->tDPIdentifier, profile->dPName))
			return false;
		for (; done < selection.count; done++) {
			const struct selected *item = &selection.items[done];

			if (!item->entry)
				return op_refuse(op, ERR_unexpectedDataValue, "there is no trigger %ld", item->id);
			if (!is_for_a_party(op->csa, item->entry))
				return op_refuse(op, ERR_unexpectedDataValue, "trigger %ld is of no party in the call",
						 item->id);
			if (!set_active(op, item->entry, profile->actionOnProfile == ActionOnProfile_activate))
				return false;
		}
	}
	return true;
}

static bool set_service_profile(struct op *op)
{
	return begin(op) && end(op, set_profiles(op, &((const SetServiceProfileArg_t *)op->argument)->iNprofiles));
}

const struct op_handler trigger_handlers[] = {
	{ OP_createOrRemoveTriggerData, IN_IDLE, create_or_remove_trigger_data },
	{ OP_manageTriggerData, IN_IDLE, manage_trigger_data },
	{ OP_setServiceProfile, IN_ANY_CALL, set_service_profile },
	{ 0 },
};
