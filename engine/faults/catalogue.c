/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The list of faults, worked out from the tables of operations, errors, fields, primitives and settings. What is added
 * to those gets its faults unasked, unless unprovokable.def says that they could never show.
 */
#include "engine/faults/fault.h"

#include <stdio.h>
#include <string.h>

#include <asn1_all.h>

#include "base/text.h"
#include "protocol/sigcon/call_info.h"
#include "protocol/sigcon/signal.h"

#define TEXT_SIZE 160
#define MAX_FIELD_FAULTS 256

static const struct {
	const char *name;
	const char *effect;
} kinds[FAULT_KIND_COUNT] = {
	[FAULT_DROP] = { "drop", "is not sent" },
	[FAULT_DUPLICATE] = { "duplicate", "is sent twice" },
	[FAULT_SWAP] = { "swap", "is sent after what should follow it" },
	[FAULT_IGNORE] = { "ignore", "has no effect" },
	[FAULT_WRONG] = { "wrong", "is wrong" },
	[FAULT_MISSING] = { "missing", "is left out" },
	[FAULT_LEAVE_OPEN] = { "leave-open", "is not sent, so the SCF's dialogue stays open" },
	[FAULT_EARLY] = { "early", "expires a quarter early" },
	[FAULT_LATE] = { "late", "expires a quarter late" },
};

struct catalogue {
	fault_visitor visit;
	void *user;

	/* The subject at hand: what it is, its name in a spec, and its name in a sentence. */
	struct target target;
	char name[TEXT_SIZE];
	char words[TEXT_SIZE];

	/* A field's name may occur at several places in a parameter, and one fault covers them all. */
	size_t listed_count;
	struct {
		enum fault_kind kind;
		const char *field;
	} listed[MAX_FIELD_FAULTS];
};

/* A star stands for any text. */
static bool fits(const char *pattern, const char *text)
{
	if (*pattern != '*')
		return *pattern == *text && (!*text || fits(pattern + 1, text + 1));
	while (!fits(pattern + 1, text)) {
		if (!*text++)
			return false;
	}
	return true;
}

bool is_unprovokable(const char *spec)
{
	static const char *const patterns[] = {
#include "engine/faults/unprovokable.def"
	};

	for (size_t i = 0; i < ARRAY_SIZE(patterns); i++) {
		if (fits(patterns[i], spec))
			return true;
	}
	return false;
}

/* In `name` and `words`, %s stands for `own_name`. */
#define TURN_TO(catalogue, name_format, words_format, own_name, ...)                                                   \
	do {                                                                                                           \
		(catalogue)->target = (struct target){ __VA_ARGS__ };                                                  \
		(catalogue)->listed_count = 0;                                                                         \
		snprintf((catalogue)->name, TEXT_SIZE, name_format, own_name);                                         \
		snprintf((catalogue)->words, TEXT_SIZE, words_format, own_name);                                       \
	} while (0)

/* False if the fault is not to be listed. */
static bool make(const struct catalogue *catalogue, enum fault_kind kind, const char *part, struct fault *fault)
{
	*fault = (struct fault){ .kind = kind, .target = catalogue->target };
	text_append(fault->spec, sizeof(fault->spec), "%s:%s%s%s", kinds[kind].name, catalogue->name, part ? "." : "",
		    part ? part : "");
	return !is_unprovokable(fault->spec);
}

static void publish(const struct catalogue *catalogue, const struct fault *fault)
{
	const struct target *target = &fault->target;
	char help[2 * TEXT_SIZE] = "";

	if (target->field)
		text_append(help, sizeof(help), "%s in ", target->field);
	text_append(help, sizeof(help), "%s", catalogue->words);
	if (target->event)
		text_append(help, sizeof(help), " for %s", target->event);
	text_append(help, sizeof(help), " %s", kinds[fault->kind].effect);
	catalogue->visit(catalogue->user, fault, help);
}

static void list(const struct catalogue *catalogue, enum fault_kind kind)
{
	struct fault fault;

	if (make(catalogue, kind, NULL, &fault))
		publish(catalogue, &fault);
}

static void list_output(const struct catalogue *catalogue)
{
	/* The outputs that one input can cause together with others, and that then have their place. */
	static const char ordered[] = "applyChargingReport|callInformationReport|eventReportBCSM|"
				      "specializedResourceReport|CallProgressReq|SetupResp";

	list(catalogue, FAULT_DROP);
	list(catalogue, FAULT_DUPLICATE);
	if (text_to_choice(catalogue->name, ordered) >= 0)
		list(catalogue, FAULT_SWAP);
}

static void list_event(const struct catalogue *catalogue, const char *event)
{
	struct fault fault;

	if (!make(catalogue, FAULT_DROP, event, &fault))
		return;
	fault.target.event = event;
	publish(catalogue, &fault);
}

static void list_field(struct catalogue *catalogue, enum fault_kind kind, const char *field)
{
	struct fault fault;

	for (size_t i = 0; i < catalogue->listed_count; i++) {
		if (catalogue->listed[i].kind == kind && !strcmp(catalogue->listed[i].field, field))
			return;
	}
	if (catalogue->listed_count == MAX_FIELD_FAULTS || !make(catalogue, kind, field, &fault))
		return;
	catalogue->listed[catalogue->listed_count].kind = kind;
	catalogue->listed[catalogue->listed_count++].field = field;
	fault.target.field = field;
	publish(catalogue, &fault);
}

/* INAP */

/* Whether a value is one thing to the reader, whatever its structure. */
static bool is_simple(const struct inap_type *type)
{
	if (type->element)
		return is_simple(type->element);
	return (type->kind != INAP_SEQUENCE && type->kind != INAP_CHOICE) || type == &inap_type_LegID ||
	       type == &inap_type_Code || type == &inap_type_USIServiceIndicator ||
	       type == &inap_type_ChargingMessageType;
}

static void list_fields(struct catalogue *catalogue, const struct inap_type *type)
{
	if (type && contained_type(type))
		type = contained_type(type);
	while (type && type->element)
		type = type->element;
	for (size_t i = 0; type && type->fields && i < type->count; i++) {
		const struct inap_field *field = &type->fields[i];
		char any_kind[2 * TEXT_SIZE] = "";

		text_append(any_kind, sizeof(any_kind), ":%s.%s", catalogue->name, field->name);
		if (is_unprovokable(any_kind))
			continue;
		if (field_may_be_missing(field))
			list_field(catalogue, FAULT_MISSING, field->name);
		if (!is_simple(field->type))
			list_fields(catalogue, field->type);
		else if (field->type->kind != INAP_NULL)
			list_field(catalogue, FAULT_WRONG, field->name);
	}
}

static void list_operation(struct catalogue *catalogue, const struct inap_operation *operation)
{
	TURN_TO(catalogue, "%s", "%s", operation->name, .component = TCAP_INVOKE, .operation = operation);
	if (operation->direction == INAP_UP) {
		list_output(catalogue);
		for (size_t i = 0; operation->code == OP_eventReportBCSM && i < inap_type_EventTypeBCSM.count; i++)
			list_event(catalogue, inap_type_EventTypeBCSM.values[i].name);
		list_fields(catalogue, target_type(&catalogue->target));
		return;
	}
	list(catalogue, FAULT_IGNORE);
	if (inap_reports_success(operation)) {
		TURN_TO(catalogue, "%s.result", "the result of %s", operation->name, .component = TCAP_RESULT,
			.operation = operation);
		list_output(catalogue);
		list_fields(catalogue, target_type(&catalogue->target));
	}
	if (operation->errors) {
		TURN_TO(catalogue, "%s.error", "the code of any error for %s", operation->name, .component = TCAP_ERROR,
			.operation = operation);
		list(catalogue, FAULT_WRONG);
	}
}

static void list_error(struct catalogue *catalogue, const struct inap_error *error)
{
	TURN_TO(catalogue, "%s", "the error %s", error->name, .component = TCAP_ERROR, .error = error);
	list(catalogue, FAULT_DROP);
	list(catalogue, FAULT_WRONG);
	list_fields(catalogue, error->parameter);
}

/* TCAP */

static void list_tcap(struct catalogue *catalogue)
{
	TURN_TO(catalogue, "%s", "any %s", "error", .component = TCAP_ERROR);
	list(catalogue, FAULT_DUPLICATE);
	list(catalogue, FAULT_IGNORE);
	TURN_TO(catalogue, "%s", "any %s", "reject", .component = TCAP_REJECT);
	list(catalogue, FAULT_DROP);
	list(catalogue, FAULT_DUPLICATE);
	list(catalogue, FAULT_WRONG);
	list(catalogue, FAULT_IGNORE);

	TURN_TO(catalogue, "%s", "a %s", "Begin", ON_MESSAGE, .message = TCAP_BEGIN);
	list_field(catalogue, FAULT_MISSING, "context");
	list_field(catalogue, FAULT_WRONG, "context");
	TURN_TO(catalogue, "%s", "an %s", "End", ON_MESSAGE, .message = TCAP_END);
	list(catalogue, FAULT_LEAVE_OPEN);
	TURN_TO(catalogue, "%s", "an %s without components", "End", ON_MESSAGE, .message = TCAP_END);
	list(catalogue, FAULT_IGNORE);
	TURN_TO(catalogue, "%s", "a user's %s", "Abort", ON_MESSAGE, .message = TCAP_ABORT);
	list(catalogue, FAULT_LEAVE_OPEN);
	list(catalogue, FAULT_IGNORE);
	TURN_TO(catalogue, "%s", "a %s", "PAbort", ON_MESSAGE, .message = TCAP_ABORT, .from_provider = true);
	list(catalogue, FAULT_LEAVE_OPEN);
	list(catalogue, FAULT_IGNORE);
	list_field(catalogue, FAULT_WRONG, "cause");
}

/* SigCon */

static void list_key(struct catalogue *catalogue, const char *key)
{
	list_field(catalogue, FAULT_MISSING, key);
	list_field(catalogue, FAULT_WRONG, key);
}

/* The engine has a table only of what comes in. These are from ssf-sigcon(7). */
static void list_progress(struct catalogue *catalogue)
{
	static const char *const events[] = { "alerting",     "progress", "inband", "more-digits",
					      "announcement", "collect",  "record", "replay",
					      "stop",	      "stui",	  "utsi" };
	static const char *const keys[] = { "message", "variables", "text", "repetitions", "interval-ms", "tone",
					    "display", "ms",	    "min",  "max",	   "service",	  "usi" };

	for (size_t i = 0; i < ARRAY_SIZE(events); i++)
		list_event(catalogue, events[i]);
	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		list_key(catalogue, keys[i]);
}

static void list_signal(struct catalogue *catalogue, enum signal_type type)
{
	const struct signal_info *info = &signal_infos[type];

	if (info->in) {
		TURN_TO(catalogue, "%s", "%s", info->in, ON_PRIMITIVE, .name = info->in);
		list(catalogue, FAULT_IGNORE);
	}
	if (!info->out || type == SIGNAL_INBAND) /* which shares its primitive with SIGNAL_PROGRESS */
		return;
	TURN_TO(catalogue, "%s", "%s", info->out, ON_PRIMITIVE, .name = info->out);
	list_output(catalogue);
	if (type == SIGNAL_SETUP) {
		for (enum call_param param = 0; param <= PARAMS_FOR_SWITCH.last; param++)
			list_key(catalogue, call_param_key(param));
	} else if (type == SIGNAL_PROGRESS) {
		list_progress(catalogue);
	} else if (type == SIGNAL_TOPOLOGY) {
		list_key(catalogue, "hears");
	} else {
		for (const struct signal_key *key = info->keys + 1; key->name; key++) /* all but the ref */
			list_key(catalogue, key->name);
	}
}

/* Settings */

static void list_timers(struct catalogue *catalogue)
{
	static const struct {
		const char *kind;
		const char *name;
		size_t offset;
	} settings[] = {
#define SETTING(kind, field, name, ...) { #kind, name, offsetof(struct settings, field) },
#include "base/settings/all.def"
#undef SETTING
	};

	for (size_t i = 0; i < ARRAY_SIZE(settings); i++) {
		if (strcmp(settings[i].kind, "SECONDS") != 0)
			continue;
		TURN_TO(catalogue, "%s", "the timer of the setting %s", settings[i].name, ON_TIMER,
			.name = settings[i].name, .offset = settings[i].offset);
		list(catalogue, FAULT_EARLY);
		list(catalogue, FAULT_LATE);
	}
}

void catalogue_each(fault_visitor visit, void *user)
{
	struct catalogue catalogue = { .visit = visit, .user = user };

	for (int32_t code = 0; code < OPCODE_LIMIT; code++) {
		if (inap_operation(code))
			list_operation(&catalogue, inap_operation(code));
	}
	for (int32_t code = 0; code < ERROR_CODE_LIMIT; code++) {
		if (inap_error(code))
			list_error(&catalogue, inap_error(code));
	}
	list_tcap(&catalogue);
	for (enum signal_type type = 0; type < SIGNAL_COUNT; type++)
		list_signal(&catalogue, type);
	list_timers(&catalogue);
	model_faults_each(visit, user);
}
