/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The options of an SSF that a message depends on. */
#include <string.h>
#include <strings.h>

#include "base/isup.h"
#include "base/text.h"
#include "tester/notation/spelling.h"
#include "tester/selection/needs.h"

#define CHARGES "ApplyCharging|FurnishChargingInformation|SendChargingInformation"
#define INTERACTIONS "PlayAnnouncement|PromptAndCollectUserInformation|PromptAndReceiveMessage"
#define RESOURCE_OPERATIONS                                                                                            \
	INTERACTIONS "|ConnectToResource|EstablishTemporaryConnection|ScriptRun|ScriptInformation|ScriptClose|"        \
		     "RequestReportUTSI|SendSTUI"
#define STATUS_REQUESTS "RequestCurrentStatusReport|RequestEveryStatusChangeReport|RequestFirstStatusMatchReport"

/* A message with one of these names, and with or without a field at any depth, needs one of these values. */
static const struct option_rule {
	const char *names, *with, *without;
	const char *setting, *values;
} option_rules[] = {
	{ "ConnectToResource", NULL, "ipRoutingAddress", "predefined-resource", "yes" },
	{ "EstablishTemporaryConnection", NULL, "correlationID", "explicit-correlation", "no" },
	{ "EstablishTemporaryConnection", NULL, "scfID", "explicit-correlation", "no" },
	{ "ResetTimer", NULL, NULL, "use-tssf", "yes" },
	{ "InitialDP", "createdCallSegmentAssociation", NULL, "send-csa-id", "yes" },
	{ CHARGES, "Charging", NULL, "charging-octets", "auto|strict" },
	{ CHARGES, NULL, "Charging", "charging-octets", "auto|opaque" },
	{ CHARGES "|ApmInd", "currencyFactor", NULL, "currency-time-unit", "1" },
	{ "ApplyCharging", NULL, "Charging", "opaque-call-result", "ours" },
	{ "ServiceFilteringResponse", "counterID", NULL, "counter-ids-by-digits", "no" },
	{ "CallGap", "scfID", NULL, "gap-scf-id", "" },
	{ "ApplyCharging", NULL, "sendCalculationToSCPIndication", "edition", "cs2|cs3" },
	{ "End|NoEnd|PAbort", NULL, NULL, "wait-for-end", "0" },
};

/* The number in this field must, or must not, have one of the setting's prefixes. */
static const struct number_rule {
	const char *names, *field;
	const char *setting;
	bool must_match;
} number_rules[] = {
	{ "SetupInd", "called", "assist-prefixes", false },
	{ "SetupInd", "called", "hand-off-prefixes", false },
	{ "SetupInd", "called", "peripheral-prefixes", false },
	{ "SetupInd", "calling", "deny-origination", false },
	{ "SetupInd|SetupReq", "called", "unroutable", false },
	{ "SetupInd|SetupReq", "called", "deny-route", false },
	{ "SetupInd|SetupReq", "called", "deny-termination", false },
	{ "ConnectToResource", "ipRoutingAddress", "resource-addresses", true },
	{ STATUS_REQUESTS, "lineID", "status-lines", true },
};

static bool is_named(const struct deed *deed, const char *names)
{
	return text_to_choice(deed->name, names) >= 0;
}

static const struct value *find_field(const struct value *value, const char *name)
{
	for (size_t i = 0; i < value->count; i++) {
		const struct member *member = &value->members[i];
		const struct value *inner = find_field(member->value, name);

		if (member->name && text_same(member->name, name) && !matches_absent(member->value))
			return member->value;
		if (inner)
			return inner;
	}
	return NULL;
}

static const char *doing(const struct deed *deed)
{
	return format("%s %s", deed->is_send ? "sends" : "expects", deed->name);
}

static bool has_value(const char *text, const char *values)
{
	bool on, wanted;

	if (text_to_switch(values, &wanted) && text_to_switch(text, &on))
		return on == wanted;
	return *values ? text_to_choice(text, values) >= 0 : !*text;
}

static void apply_option_rule(struct run *run, const struct deed *deed, const struct option_rule *rule)
{
	const char *field = rule->with ? rule->with : rule->without;

	if (!is_named(deed, rule->names) || !needs_concern(run, rule->setting) ||
	    map_get(run->needs->read, rule->setting) || (field && !find_field(deed->value, field) == !!rule->with))
		return;
	needs_add(run, has_value(setting_in_force(run, rule->setting), rule->values),
		  format("%s=%s", rule->setting, *rule->values ? rule->values : "\"\""),
		  field ? format("%s with%s %s", doing(deed), rule->with ? "" : "out", field) : doing(deed), NULL);
}

static void apply_number_rule(struct run *run, const struct deed *deed, const struct number_rule *rule)
{
	const struct value *number = is_named(deed, rule->names) ? find_field(deed->value, rule->field) : NULL;

	if (number && number->kind == VALUE_RECORD)
		number = value_get(number, "digits");
	/* That an SSF serves a number in the plain way goes without saying in a description. */
	if (!number || number->kind != VALUE_WORD || !needs_concern(run, rule->setting) ||
	    prefixes_match(setting_in_force(run, rule->setting), number->text + (*number->text == '+')) ==
		    rule->must_match)
		return;
	needs_add(run, false,
		  format("%s that %s %s", rule->setting, rule->must_match ? "covers" : "leaves out", number->text),
		  format("%s with that number", doing(deed)), NULL);
}

static void need_not_listed(struct run *run, const char *setting, const char *operation, const char *why)
{
	if (needs_concern(run, setting))
		needs_add(run, !text_list_holds(setting_in_force(run, setting), operation),
			  format("%s without %s", setting, operation), why, operation);
}

static void need_script(struct run *run, const struct deed *deed)
{
	const struct value *id = find_field(deed->value, "uIScriptId");
	const char *setting, *usual;

	while (id && id->count == 1)
		id = id->members[0].value;
	if (!id || id->kind != VALUE_WORD)
		return;
	setting = format("script.%s", id->text);
	usual = settings_get(&run->options->defaults, setting);
	if (usual && needs_concern(run, setting))
		needs_add(run, !strcasecmp(usual, setting_in_force(run, setting)), format("%s=\"%s\"", setting, usual),
			  "runs that script", NULL);
}

/* The longest prefix decides, and the TP must not meet a tariff that it has not set. */
static void need_no_tariff(struct run *run, const char *number)
{
	for (int length = number ? strlen(number) : 0; length; length--) {
		const char *setting = format("tariff.%.*s", length, number);
		const char *tariff = settings_get(&run->options->settings, setting);

		if (map_get(run->settings, lower_case(setting)))
			return;
		if (tariff && *tariff)
			needs_add(run, false, format("no %s", setting),
				  format("has the SSF look for a tariff for %s", number), NULL);
	}
}

static void follow_tariffs(struct run *run, const struct deed *deed)
{
	const struct value *called = is_named(deed, "SetupInd|SetupReq") ? find_field(deed->value, "called") : NULL;
	const struct value *basis =
		is_named(deed, "SendChargingInformation") ? find_field(deed->value, "sSFdetermination") : NULL;
	struct needs *needs = run->needs;

	if (called && called->kind == VALUE_WORD)
		*(deed->is_send ? &needs->dialled : &needs->routed) = called->text;
	if (basis)
		needs->tariff_basis = value_is(basis, "noDetermination") ? NULL : basis;
	if (needs->tariff_basis && (basis || called))
		need_no_tariff(run, value_is(needs->tariff_basis, "destinationRoutingAddress") ? needs->routed
											       : needs->dialled);
}

void derive_from_deed(struct run *run, const struct deed *deed)
{
	struct needs *needs = run->needs;

	if (is_named(deed, RESOURCE_OPERATIONS))
		need_not_listed(run, "omitted-srf-operations", deed->name, "sends it");
	if (!needs->assumes_defaults)
		return;
	if (is_named(deed, INTERACTIONS))
		needs->last_interaction = deed->name;
	if (is_named(deed, "Cancel") && needs->last_interaction)
		need_not_listed(run, "uninterruptible-operations", needs->last_interaction, "cancels it");
	if (is_named(deed, "ScriptRun"))
		need_script(run, deed);
	if (!deed->is_send && value_is(value_get(deed->options, "in"), "End"))
		derive_from_deed(run, &(struct deed){ deed->subject, "End", false, &value_null, &value_null });
	follow_tariffs(run, deed);
	for (size_t i = 0; i < ARRAY_SIZE(option_rules); i++)
		apply_option_rule(run, deed, &option_rules[i]);
	for (size_t i = 0; i < ARRAY_SIZE(number_rules); i++)
		apply_number_rule(run, deed, &number_rules[i]);
}
