/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/isup/compatibility.h"

#include "protocol/isup/application.h"
#include "protocol/isup/mapping.h"

/* The instruction indicators */
#define END_NODE 0x01 /* even an exchange that only passes the call on is to obey the next four */
#define RELEASE_CALL 0x02
#define SEND_NOTIFICATION 0x04
#define DISCARD_MESSAGE 0x08
#define DISCARD_PARAMETER 0x10
#define MESSAGE_MAY_BE_LOST 0x10 /* for a message; if it is clear, the call is released */
#define IF_NOT_POSSIBLE 0x60
#define THEN_DISCARD_PARAMETER 0x40
#define LAST_OCTET 0x80
/* An exchange that knows no compatibility information has no codes from here on. */
#define FIRST_NEWER_CODE 64

static uint8_t instruction_for(struct octets information, uint8_t code)
{
	for (size_t at = 0; at + 1 < information.length; at++) {
		if (information.data[at++] == code)
			return information.data[at] | LAST_OCTET;
		while (at < information.length && !(information.data[at] & LAST_OCTET))
			at++;
	}
	return 0;
}

static bool is_known(const struct isup_message *message, const struct isup_parameter *parameter, unsigned int own_code)
{
	struct application application;

	if (parameter->code == own_code)
		return true;
	switch (parameter->code) {
	case ISUP_APPLICATION:
		return !application_read(parameter->value, &application) || application.context == CONTEXT_CHARGING;
	case ISUP_CONNECTION:
	case ISUP_SUBSEQUENT:
	case ISUP_BACKWARD:
	case ISUP_OPTIONAL_BACKWARD:
	case ISUP_CAUSE:
	case ISUP_SUSPENSION:
	case ISUP_EVENT:
	case ISUP_HOP_COUNTER:
	case ISUP_UID_ACTION:
	case ISUP_UID_CAPABILITY:
	case ISUP_MESSAGE_COMPATIBILITY:
	case ISUP_PARAMETER_COMPATIBILITY:
		return true;
	default:
		return (message->type == ISUP_IAM || message->type == ISUP_ANM || message->type == ISUP_CON) &&
		       mapping_knows(parameter->code, message->type == ISUP_IAM);
	}
}

static enum fate fate_by(uint8_t instruction)
{
	if (!(instruction & END_NODE))
		return FATE_PASS_ON;
	return instruction & RELEASE_CALL	 ? FATE_RELEASE
	       : instruction & DISCARD_MESSAGE	 ? FATE_DISCARD_MESSAGE
	       : instruction & DISCARD_PARAMETER ? FATE_DISCARD_PARAMETER
						 : FATE_PASS_ON;
}

static void keep(struct passing *passing, const struct isup_parameter *parameter, uint8_t instruction)
{
	uint8_t *at = passing->data + passing->length;

	*at++ = parameter->code;
	*at++ = instruction;
	*at++ = parameter->value.length;
	memcpy(at, parameter->value.data, parameter->value.length);
	passing->length += 3 + parameter->value.length;
}

struct verdict compatibility_of_parameters(const struct isup_message *message, unsigned int own_code,
					   struct passing *passing)
{
	struct octets information = isup_find(message, ISUP_PARAMETER_COMPATIBILITY);
	struct verdict verdict = { .fate = FATE_PASS_ON };

	passing->length = 0;
	for (const struct isup_parameter *each = message->parameters; each < message->parameters + message->count;
	     each++) {
		uint8_t instruction;
		enum fate fate;

		if (is_known(message, each, own_code))
			continue;
		instruction = instruction_for(information, each->code);
		fate = fate_by(instruction);
		if (fate == FATE_PASS_ON && passing->length + 3 + each->value.length <= sizeof(passing->data)) {
			keep(passing, each, instruction);
			if (instruction && (instruction & IF_NOT_POSSIBLE) != THEN_DISCARD_PARAMETER)
				verdict.must_go_on = each->code;
		} else if (fate > verdict.fate || (fate == verdict.fate && !verdict.notifies)) {
			verdict = (struct verdict){ fate, instruction & SEND_NOTIFICATION, each->code,
						    verdict.must_go_on };
		}
	}
	return verdict;
}

struct verdict compatibility_of_message(const struct isup_message *message)
{
	struct octets information = isup_find(message, ISUP_MESSAGE_COMPATIBILITY);
	uint8_t instruction = information.length ? information.data[0] : DISCARD_MESSAGE | SEND_NOTIFICATION;
	bool releases = instruction & RELEASE_CALL || !(instruction & (DISCARD_MESSAGE | MESSAGE_MAY_BE_LOST));

	return (struct verdict){ releases ? FATE_RELEASE : FATE_DISCARD_MESSAGE, instruction & SEND_NOTIFICATION,
				 message->type, 0 };
}

struct instructions {
	uint8_t data[2 * ISUP_MAX_PARAMETERS];
	size_t length;
};

static void instruct(struct instructions *instructions, uint8_t code, uint8_t instruction)
{
	if (instruction && !instruction_for((struct octets){ instructions->data, instructions->length }, code)) {
		instructions->data[instructions->length++] = code;
		instructions->data[instructions->length++] = instruction;
	}
}

bool compatibility_add(struct isup_message *message, const struct passing *passing)
{
	size_t own = message->count;
	struct instructions instructions;
	bool all_fit = true;

	instructions.length = 0;
	for (size_t i = 0; i < own; i++) {
		if (message->parameters[i].code >= FIRST_NEWER_CODE)
			instruct(&instructions, message->parameters[i].code,
				 LAST_OCTET | THEN_DISCARD_PARAMETER | DISCARD_PARAMETER);
	}
	for (size_t at = 0; passing && at < passing->length; at += 3 + passing->data[at + 2]) {
		const uint8_t *entry = passing->data + at;

		if (isup_add_leaving(message, entry[0], (struct octets){ entry + 3, entry[2] },
				     instructions.length + 4))
			instruct(&instructions, entry[0], entry[1]);
		else
			all_fit = false;
	}
	return (!instructions.length || isup_add(message, ISUP_PARAMETER_COMPATIBILITY,
						 (struct octets){ instructions.data, instructions.length })) &&
	       all_fit;
}
