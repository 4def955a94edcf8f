/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The components that we send: each is encoded whole, and then made to fit its dialogue's edition and the bounds. */
#include "protocol/inap/dialogue.h"

static struct runtime *runtime_of(const struct dialogue *dialogue)
{
	return dialogue->tc.tcap->runtime;
}

/* The SCF would wait for the component, or go on without knowing of it. So the relationship ends; this rule is ours. */
static bool cannot_send(struct dialogue *dialogue, const struct inap_type *type, const char *reason)
{
	LOG_DIALOGUE(dialogue, ERROR, "cannot send %s in %s: %s", type->name, dialogue_rules(dialogue)->name, reason);
	dialogue_abort(dialogue, "a component cannot be sent");
	return false;
}

static bool encode(struct dialogue *dialogue, const struct inap_type *type, const void *value, struct ber_writer *out)
{
	return !type || !value || inap_encode(type, EDITION_CS3, value, out) ||
	       cannot_send(dialogue, type, "it is incomplete or too long");
}

static bool encode_with_extension(struct dialogue *dialogue, const struct inap_type *type, void *argument,
				  struct ber_writer *out)
{
	struct settings *settings = &runtime_of(dialogue)->settings;
	ExtensionField_t field = {
		.type = { .present = Code_PR_local, .choice.local = settings->extension_type },
		.value = { .buf = settings->extension_value.data, .size = settings->extension_value.length },
	};
	ExtensionField_t *fields[] = { &field };
	Extensions_t extensions = { .list = { .array = fields, .count = 1 } };
	Extensions_t **slot = type && argument && settings->extension_type ? inap_extensions_of(type, argument) : NULL;
	bool good;

	if (slot)
		*slot = &extensions;
	good = encode(dialogue, type, argument, out);
	if (slot)
		*slot = NULL;
	return good;
}

static void log_loss(void *dialogue, const char *what)
{
	LOG_DIALOGUE((struct dialogue *)dialogue, NOTICE, "leaving out %s", what);
}

static bool make_fit(struct dialogue *dialogue, const struct inap_type *type, struct octets whole,
		     struct ber_writer *out)
{
	const struct printer losses = { log_loss, dialogue };
	const struct inap_rules rules = { dialogue->edition, INAP_ANY_EXTENSION, .trim = true,
					  .bounds = runtime_of(dialogue)->settings.bounds, .losses = &losses };
	struct ssf_error why;

	return !whole.length || !inap_normalise(type, &rules, whole, out, &why) ||
	       cannot_send(dialogue, type, why.text);
}

/*
 * Nearly every call sends these two, and looking them over would cost it a twentieth of its time. CS3 has all their
 * fields but one among the service interaction indicators, and their values come from the switch or the SCF, and were
 * checked on the way in.
 */
static bool fits_as_it_is(const struct dialogue *dialogue, enum opcode operation, const void *argument)
{
	if (dialogue->edition != EDITION_CS3 || runtime_of(dialogue)->settings.bounds)
		return false;
	if (operation == OP_initialDP)
		return !((const InitialDPArg_t *)argument)->serviceInteractionIndicatorsTwo;
	return operation == OP_eventReportBCSM;
}

static void invoke(struct dialogue *dialogue, const struct inap_operation *about, int linked_id, struct octets argument)
{
	LOG_DIALOGUE(dialogue, INFO, "sending %s", about->name);
	runtime_of(dialogue)->counters.operations_out++;
	tcap_invoke(&dialogue->tc, about->code, about->operation_class, linked_id, argument);
	dialogue_touch(dialogue);
}

void dialogue_invoke_encoded(struct dialogue *dialogue, enum opcode operation, int linked_id, struct octets argument)
{
	const struct inap_operation *about = inap_operation(operation);
	uint8_t octets[INAP_MAX_OCTETS];
	struct ber_writer fitting = BER_WRITER(octets);

	if (make_fit(dialogue, about->argument.type, argument, &fitting))
		invoke(dialogue, about, linked_id, ber_written(&fitting));
}

void dialogue_invoke_linked(struct dialogue *dialogue, enum opcode operation, int linked_id, void *argument)
{
	const struct inap_operation *about = inap_operation(operation);
	uint8_t octets[INAP_MAX_OCTETS];
	struct ber_writer whole = BER_WRITER(octets);

	if (!dialogue_is_open(dialogue) || about->since > dialogue->edition)
		return;
	if (!dialogue_allows(dialogue, operation)) {
		LOG_DIALOGUE(dialogue, NOTICE, "not sending %s, which is not in the application context", about->name);
		return;
	}
	if (!encode_with_extension(dialogue, about->argument.type, argument, &whole))
		return;
	if (dialogue->tc.state == TCAP_IDLE)
		retry_keep(dialogue, operation, ber_written(&whole));
	if (fits_as_it_is(dialogue, operation, argument))
		invoke(dialogue, about, linked_id, ber_written(&whole));
	else
		dialogue_invoke_encoded(dialogue, operation, linked_id, ber_written(&whole));
}

void dialogue_invoke(struct dialogue *dialogue, enum opcode operation, void *argument)
{
	dialogue_invoke_linked(dialogue, operation, TCAP_NO_ID, argument);
}

static void answer(struct dialogue *dialogue, struct tcap_component component, const struct inap_type *type,
		   const void *value)
{
	uint8_t whole_octets[INAP_MAX_OCTETS], fitting_octets[INAP_MAX_OCTETS];
	struct ber_writer whole = BER_WRITER(whole_octets), fitting = BER_WRITER(fitting_octets);

	if (!dialogue_is_open(dialogue) || !encode(dialogue, type, value, &whole) ||
	    !make_fit(dialogue, type, ber_written(&whole), &fitting))
		return;
	component.parameter = ber_written(&fitting);
	tcap_answer(&dialogue->tc, &component);
	dialogue_touch(dialogue);
}

void dialogue_result(struct dialogue *dialogue, enum opcode operation, int invoke_id, const void *result)
{
	answer(dialogue, (struct tcap_component){ .type = TCAP_RESULT, .invoke_id = invoke_id, .code = operation },
	       inap_operation(operation)->result.type, result);
}

void dialogue_error(struct dialogue *dialogue, enum opcode operation, int invoke_id, enum inap_error_code error,
		    const void *parameter, const char *reason)
{
	const long general =
		error == ERR_requestedInfoError ? RequestedInfoErrorParameter_requestedInfoNotAvailable : 0;
	const CancelFailedParameter_t unknown = { CancelProblem_unknownOperation, invoke_id, { 0 } };

	if (!dialogue)
		return;
	if (!parameter)
		parameter = error == ERR_cancelFailed ? (const void *)&unknown : &general;
	runtime_of(dialogue)->counters.errors_out++;
	LOG_DIALOGUE(dialogue, NOTICE, "%s fails with %s: %s", inap_operation(operation)->name, inap_error(error)->name,
		     reason);
	answer(dialogue, (struct tcap_component){ .type = TCAP_ERROR, .invoke_id = invoke_id, .code = error },
	       inap_error(error)->parameter, parameter);
}
