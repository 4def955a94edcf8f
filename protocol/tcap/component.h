/* SPDX-License-Identifier: GPL-2.0-or-later */
/* TCAP components (Q.773), read one at a time so that a bad one leaves those before it standing. */
#pragma once

#include "base/ber.h"

/* The first octet of the component. */
enum tcap_component_type {
	TCAP_INVOKE = 0xa1,
	TCAP_RESULT = 0xa2,
	TCAP_ERROR = 0xa3,
	TCAP_REJECT = 0xa4,
	TCAP_RESULT_NOT_LAST = 0xa7,
};

/* The kind of problem times 256, plus its code. */
enum tcap_problem {
	TCAP_UNRECOGNIZED_COMPONENT = 0x000,
	TCAP_MISTYPED_COMPONENT,
	TCAP_BADLY_STRUCTURED_COMPONENT,

	TCAP_DUPLICATE_INVOKE_ID = 0x100,
	TCAP_UNRECOGNIZED_OPERATION,
	TCAP_MISTYPED_ARGUMENT,
	TCAP_INVOKE_RESOURCE_LIMITATION,
	TCAP_INITIATING_RELEASE,
	TCAP_UNRECOGNIZED_LINKED_ID,
	TCAP_LINKED_RESPONSE_UNEXPECTED,
	TCAP_UNEXPECTED_LINKED_OPERATION,

	TCAP_RESULT_UNRECOGNIZED_ID = 0x200,
	TCAP_RESULT_UNEXPECTED,
	TCAP_MISTYPED_RESULT,

	TCAP_ERROR_UNRECOGNIZED_ID = 0x300,
	TCAP_ERROR_UNEXPECTED,
	TCAP_UNRECOGNIZED_ERROR,
	TCAP_UNEXPECTED_ERROR,
	TCAP_MISTYPED_ERROR_PARAMETER,

	TCAP_PROBLEM_END = 0x400,
};

/* Invoke ids run from -128 to 127. */
#define TCAP_NO_ID 128
/* Stands for an operation or error code that is absent, an OID, or too large; INAP has none such. */
#define TCAP_NO_CODE INT32_MIN

struct tcap_component {
	enum tcap_component_type type;
	int invoke_id;
	bool is_linked;
	int linked_id;
	int32_t code;		 /* of the operation or the error */
	struct octets parameter; /* one whole element, or nothing */
	enum tcap_problem problem;
};

/*
 * Takes the next component off a component portion. On failure `problem` is the general problem to reject it with, and
 * the type and invoke id are filled in as far as they could be derived.
 */
bool tcap_component_read(struct octets *input, struct tcap_component *component);
void tcap_component_write(struct ber_writer *writer, const struct tcap_component *component);

/* The kind and the name, as in "invoke mistypedParameter"; NULL if Q.773 has no such problem. */
const char *tcap_problem_name(enum tcap_problem problem);
