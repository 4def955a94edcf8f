/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/tcap/component.h"

#define TAG_LINKED_ID BER_ID(0x80)

static bool read_id(struct octets *input, uint32_t tag, int *id)
{
	struct octets rest = *input;
	struct ber_element element;
	int64_t value;

	if (!ber_read_tagged(&rest, tag, &element) || !ber_integer(element.contents, &value) || value < INT8_MIN ||
	    value > INT8_MAX)
		return false;
	*input = rest;
	*id = value;
	return true;
}

static bool read_code_and_parameter(struct octets *input, struct tcap_component *component)
{
	struct ber_element element;
	int64_t code;

	if (ber_read_tagged(input, BER_INTEGER, &element)) {
		if (!ber_integer(element.contents, &code))
			return false;
		if (code >= INT32_MIN && code <= INT32_MAX)
			component->code = code;
	} else if (!ber_read_tagged(input, BER_OID, &element)) {
		return false;
	}
	if (ber_read(input, &element))
		component->parameter = element.whole;
	return !input->length;
}

static bool read_problem(struct octets *input, struct tcap_component *component)
{
	struct ber_element element;
	int64_t code;

	for (unsigned int kind = 0; kind < TCAP_PROBLEM_END >> 8; kind++) {
		if (!ber_read_tagged(input, BER_CONTEXT(kind), &element))
			continue;
		if (!ber_integer(element.contents, &code) || code < 0 || code > UINT8_MAX)
			return false;
		component->problem = kind << 8 | code;
		return !input->length;
	}
	return false;
}

/* What follows the invoke id. */
static bool read_fields(struct octets *input, struct tcap_component *component)
{
	struct ber_element element;

	if (component->invoke_id == TCAP_NO_ID &&
	    (component->type != TCAP_REJECT || !ber_read_tagged(input, BER_NULL, &element)))
		return false;
	switch (component->type) {
	case TCAP_INVOKE:
		component->is_linked = read_id(input, TAG_LINKED_ID, &component->linked_id);
		return read_code_and_parameter(input, component);
	case TCAP_ERROR:
		return read_code_and_parameter(input, component);
	case TCAP_REJECT:
		return read_problem(input, component);
	case TCAP_RESULT:
	case TCAP_RESULT_NOT_LAST:
		if (ber_read_tagged(input, BER_SEQUENCE, &element) &&
		    !read_code_and_parameter(&element.contents, component))
			return false;
		return !input->length;
	}
	return false;
}

static bool faulty(struct tcap_component *component, enum tcap_problem problem)
{
	component->problem = problem;
	return false;
}

bool tcap_component_read(struct octets *input, struct tcap_component *component)
{
	struct ber_element whole, element;
	bool complete = ber_read(input, &whole);

	*component = (struct tcap_component){ .invoke_id = TCAP_NO_ID, .code = TCAP_NO_CODE };
	if (!complete && !ber_read_partial(input, &whole))
		return faulty(component, TCAP_BADLY_STRUCTURED_COMPONENT);
	component->type = whole.whole.data[0];
	if ((component->type < TCAP_INVOKE || component->type > TCAP_REJECT) && component->type != TCAP_RESULT_NOT_LAST)
		return faulty(component, TCAP_UNRECOGNIZED_COMPONENT);
	read_id(&whole.contents, BER_INTEGER, &component->invoke_id);
	if (complete && read_fields(&whole.contents, component))
		return true;
	while (ber_read(&whole.contents, &element))
		;
	return faulty(component,
		      complete && !whole.contents.length ? TCAP_MISTYPED_COMPONENT : TCAP_BADLY_STRUCTURED_COMPONENT);
}

static void write_code_and_parameter(struct ber_writer *writer, const struct tcap_component *component)
{
	ber_put_integer(writer, BER_INTEGER, component->code);
	ber_put_raw(writer, component->parameter);
}

void tcap_component_write(struct ber_writer *writer, const struct tcap_component *component)
{
	size_t whole = ber_open(writer, BER_ID(component->type));

	if (component->invoke_id == TCAP_NO_ID)
		ber_put(writer, BER_NULL, (struct octets){ 0 });
	else
		ber_put_integer(writer, BER_INTEGER, component->invoke_id);
	if (component->is_linked)
		ber_put_integer(writer, TAG_LINKED_ID, component->linked_id);

	if (component->type == TCAP_REJECT) {
		ber_put_integer(writer, BER_CONTEXT(component->problem >> 8), component->problem & 0xff);
	} else if (component->type == TCAP_INVOKE || component->type == TCAP_ERROR) {
		write_code_and_parameter(writer, component);
	} else if (component->parameter.length) {
		size_t result = ber_open(writer, BER_SEQUENCE);

		write_code_and_parameter(writer, component);
		ber_close(writer, result);
	}
	ber_close(writer, whole);
}

const char *tcap_problem_name(enum tcap_problem problem)
{
	static const char *const names[][8] = {
		{ "general unrecognizedComponent", "general mistypedComponent", "general badlyStructuredComponent" },
		{ "invoke duplicateInvokeID", "invoke unrecognizedOperation", "invoke mistypedParameter",
		  "invoke resourceLimitation", "invoke initiatingRelease", "invoke unrecognizedLinkedID",
		  "invoke linkedResponseUnexpected", "invoke unexpectedLinkedOperation" },
		{ "result unrecognizedInvokeID", "result returnResultUnexpected", "result mistypedParameter" },
		{ "error unrecognizedInvokeID", "error returnErrorUnexpected", "error unrecognizedError",
		  "error unexpectedError", "error mistypedParameter" },
	};
	size_t kind = problem >> 8, code = problem & 0xff;

	return kind < ARRAY_SIZE(names) && code < ARRAY_SIZE(names[0]) ? names[kind][code] : NULL;
}
