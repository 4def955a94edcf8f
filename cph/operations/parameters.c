/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/operations/parameters.h"

#include "bcsm/party_info.h"
#include "bcsm/processing.h"

/* Restricting the calling number (TS 29.078, table A.4) */

/* The last two bits of callingPartyRestrictionIndicator. */
#define RESTRICTION_MASK 0x03
#define RESTRICTION_RESTRICTED 0x02

/* In the second octet of a number. The other values say that there is no number to show, and stay. */
#define PRESENTATION_MASK 0x0c
#define PRESENTATION_RESTRICTED 0x04

static bool is_restricted(const struct call_info *info)
{
	struct octets indicator = call_info_get(info, CALL_CALLING_RESTRICTION);

	return indicator.data && (indicator.data[0] & RESTRICTION_MASK) == RESTRICTION_RESTRICTED;
}

static void restrict_number(struct octets number, size_t indicators_at)
{
	uint8_t *octets = (uint8_t *)number.data;

	if (number.length > indicators_at && !(octets[indicators_at] & PRESENTATION_MASK))
		octets[indicators_at] |= PRESENTATION_RESTRICTED;
}

/* The table names only the calling party number. It is ours that the additional ones go with it, as they name the
 * caller too. */
static bool restrict_caller(struct call_info *info)
{
	const uint8_t restricted = RESTRICTION_RESTRICTED;
	struct octets number;

	restrict_number(call_info_get(info, CALL_CALLING), 1);
	restrict_number(call_info_get(info, CALL_ADDITIONAL_CALLING), 2);
	for (size_t i = 0; (number = call_info_at(info, CALL_GENERIC_NUMBER, i)).data; i++) {
		if (number.data[0] == QUALIFIER_ADDITIONAL_CALLING)
			restrict_number(number, 2);
	}
	return is_restricted(info) || call_info_set(info, CALL_CALLING_RESTRICTION, (struct octets){ &restricted, 1 });
}

bool inherit_restriction(struct call_info *info, const struct csa *csa)
{
	const struct leg *calling = csa_calling_leg(csa);
	const struct call_info *caller = calling ? &calling->attempt.info : &csa->left_by_caller;

	return !is_restricted(caller) ||
	       strcmp(call_info_number(info, CALL_CALLING).digits, call_info_number(caller, CALL_CALLING).digits) !=
		       0 ||
	       restrict_caller(info);
}

void segment_keep_restriction(const struct segment *segment, const struct call_info *info)
{
	struct leg *leg;

	if (!is_restricted(info))
		return;
	for_each_leg(leg, segment) {
		const struct leg *beyond = leg->is_calling ? NULL : leg_beyond(leg);

		if (!restrict_caller(&leg->attempt.info))
			runtime_out_of_memory(leg_runtime(leg));
		if (beyond && beyond->is_calling)
			segment_keep_restriction(beyond->segment, info);
	}
}

/* Taking parameters */

/* The list tells later services which have had the call. When it is full, the oldest entry goes. */
static bool add_service(struct call_info *info, struct octets entry)
{
	struct octets known;
	size_t count = 0;

	for (; (known = call_info_at(info, CALL_SERVICE_COMPATIBILITY, count)).data; count++) {
		if (known.length == entry.length && !memcmp(known.data, entry.data, entry.length))
			return true;
	}
	call_info_remove(info, CALL_SERVICE_COMPATIBILITY, count == CALL_MAX_VALUES);
	return call_info_add(info, CALL_SERVICE_COMPATIBILITY, entry);
}

/* No service can lift a restriction: the indicator's other value is "no IN impact". */
static bool take(struct call_info *info, const struct call_info *given)
{
	struct octets entry = call_info_get(given, CALL_SERVICE_COMPATIBILITY);
	bool restricts = is_restricted(info) || is_restricted(given);

	return call_info_update(info, given, CALL_PARAMS(CALL_CALLED, CALL_SERVICE_COMPATIBILITY - 1)) &&
	       call_info_update(info, given, CALL_PARAMS(CALL_SERVICE_COMPATIBILITY + 1, PARAMS_FOR_SWITCH.last)) &&
	       (!entry.data || add_service(info, entry)) && (!restricts || restrict_caller(info));
}

bool op_take_parameters(const struct op *op, struct call_info *info)
{
	return take(info, &op->given);
}

bool op_keep_parameters(const struct op *op, struct leg *party)
{
	if (!op->given.length || !party || !party->is_calling || party->half->side != HALF_O)
		return true;
	if (!op_take_parameters(op, &party->attempt.info))
		return false;
	call_info_leave_destination(&party->attempt.info);
	return true;
}

bool leg_take_backward(struct leg *leg, const struct call_info *given)
{
	struct call_info backward = { 0 };
	bool good;

	if (leg->is_calling && !leg_was_answered(leg))
		return call_info_update(&leg->attempt.info, given, PARAMS_BACKWARD);
	good = call_info_update(&backward, given, PARAMS_BACKWARD);
	if (leg->port)
		port_send_parameters(leg->port, &backward);
	call_info_free(&backward);
	return good;
}

/* ContinueWithArgument */

/*
 * As in ANSI ISUP's generic name, the first octet says whether there is a name and whether it may be shown, and the
 * characters follow. That layout is inferred. A calling name's first octet is below 0x40 there, so one that starts
 * with a letter is taken for the bare characters of Q.931's Display.
 */
static struct octets name_to_show(struct octets name)
{
	const uint8_t not_available = 0x10, presentation = 0x03, restricted = 0x01;

	if (name.length && name.data[0] >= 'A' && name.data[0] <= 'z')
		return name;
	if (name.length > 1 && !(name.data[0] & not_available) && (name.data[0] & presentation) != restricted)
		return (struct octets){ name.data + 1, name.length - 1 };
	return (struct octets){ 0 };
}

/* In all the halves that the attempt passes through, since the last of them sends SetupReq and runs the timers. */
static bool change_attempt(struct leg *leg, const struct call_info *given, bool hides_name, bool *is_yet_to_call)
{
	for (; leg && !leg->is_calling; leg = leg_further_on(leg)) {
		if (hides_name)
			call_info_remove(&leg->attempt.info, CALL_DISPLAY, SIZE_MAX);
		if (!take(&leg->attempt.info, given))
			return false;
		if (BIT(leg->bcsm.pic) & PICS_SUSPENDED)
			leg_supervise(leg);
		*is_yet_to_call |= !leg->port && leg_is_pending(leg) && !leg_has_ended(leg);
	}
	return true;
}

/* The operation also gives a user information while the call goes on (CS3's ASN.1). What we act on is not for them. */
static void tell_parties(const struct segment *segment, const struct leg *named, struct call_info *given)
{
	const struct leg *leg;

	call_info_remove(given, CALL_CALLING_RESTRICTION, SIZE_MAX);
	call_info_remove(given, CALL_SUSPEND_TIMER, SIZE_MAX);
	for_each_leg(leg, segment) {
		if (leg->is_calling && !leg_was_answered(leg))
			call_info_remove_all(given, PARAMS_BACKWARD);
	}
	for_each_leg(leg, segment) {
		if (leg->port && (leg == named || !named || !named->port))
			port_send_parameters(leg->port, given);
	}
}

bool op_change_parameters(const struct op *op, const struct segment *segment, const struct leg *named)
{
	const ContinueWithArgumentArg_t *arg = op->argument;
	struct octets name = name_to_show(inap_octets(arg->genericName));
	bool hides_name = arg->genericName && !name.data, is_yet_to_call = false;
	struct call_info given = { 0 };
	bool good = call_info_update(&given, &op->given, ALL_PARAMS) &&
		    (!name.data || call_info_set(&given, CALL_DISPLAY, name));
	struct leg *leg;

	for_each_leg(leg, segment)
		good = good &&
		       (!(given.length || hides_name) || change_attempt(leg, &given, hides_name, &is_yet_to_call));
	for_each_leg(leg, segment)
		good = good && (!is_yet_to_call || op_keep_parameters(op, leg));
	if (good)
		segment_keep_restriction(segment, &given);
	if (good && given.length && !is_yet_to_call)
		tell_parties(segment, named, &given);
	call_info_free(&given);
	return good;
}
