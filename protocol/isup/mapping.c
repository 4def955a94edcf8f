/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/isup/mapping.h"

#include <stdio.h>

#define ODD 0x80
#define STOP 0x0f
#define DISPLAY_ELEMENT 0x28 /* of Q.931 */
#define LAST_OCTET 0x80
#define CHARGE_BITS 0x03
#define NO_CHARGE 1
#define CHARGE 2
#define TREATMENT_BITS 0x7f

enum shape {
	SAME,	    /* INAP has taken the parameter from ISUP */
	ADDITIONAL, /* a generic number with the qualifier of a further calling number */
	TREATMENT,  /* bits in an octet that says that it is the last */
	FLAG,
	DISPLAY,
	CHARGING, /* two bits of the backward call indicators */
};

// clang-format off
static const struct row {
	enum call_param param;
	enum isup_code code;
	enum shape shape;
	const char *name;
} rows[] = {
	{ CALL_CALLED,               ISUP_CALLED,               SAME,       "Called party number" },
	{ CALL_FORWARD_INDICATORS,   ISUP_FORWARD,              SAME,       "Forward call indicators" },
	{ CALL_CATEGORY,             ISUP_CATEGORY,             SAME,       "Calling party's category" },
	{ CALL_TMR,                  ISUP_TMR,                  SAME,       "Transmission medium requirement" },
	{ CALL_CALLING,              ISUP_CALLING,              SAME,       "Calling party number" },
	{ CALL_CORRELATION_ID,       ISUP_CORRELATION_ID,       SAME,       "Correlation id" },
	{ CALL_SCF_ID,               ISUP_SCF_ID,               SAME,       "SCF id" },
	{ CALL_LOCATION,             ISUP_LOCATION,             SAME,       "Location number" },
	{ CALL_ORIGINAL_CALLED,      ISUP_ORIGINAL_CALLED,      SAME,       "Original called number" },
	{ CALL_REDIRECTING,          ISUP_REDIRECTING,          SAME,       "Redirecting number" },
	{ CALL_REDIRECTION,          ISUP_REDIRECTION,          SAME,       "Redirection information" },
	{ CALL_ADDITIONAL_CALLING,   ISUP_GENERIC_NUMBER,       ADDITIONAL, "Generic number, with the qualifier 6" },
	{ CALL_GENERIC_NUMBER,       ISUP_GENERIC_NUMBER,       SAME,       "Generic number" },
	{ CALL_BEARER,               ISUP_USER_SERVICE,         SAME,       "User service information" },
	{ CALL_HLC,                  ISUP_TELESERVICE,          SAME,       "User teleservice information" },
	{ CALL_ACCESS_TRANSPORT,     ISUP_ACCESS_TRANSPORT,     SAME,       "Access transport" },
	{ CALL_FORWARD_GVNS,         ISUP_FORWARD_GVNS,         SAME,       "Forward GVNS" },
	{ CALL_DISPLAY,              ISUP_DISPLAY,              DISPLAY,    "Display information" },
	{ CALL_CCSS,                 ISUP_CCSS,                 FLAG,       "CCSS" },
	{ CALL_CONFERENCE_TREATMENT, ISUP_CONFERENCE_TREATMENT, TREATMENT,  "Conference treatment indicators" },
	{ CALL_DIVERSION_TREATMENT,  ISUP_DIVERSION_TREATMENT,  TREATMENT,  "Call diversion treatment indicators" },
	{ CALL_OFFERING_TREATMENT,   ISUP_OFFERING_TREATMENT,   TREATMENT,  "Call offering treatment indicators" },
	{ CALL_BACKWARD_GVNS,        ISUP_BACKWARD_GVNS,        SAME,       "Backward GVNS" },
	{ CALL_BACKWARD_CONFERENCE,  ISUP_CONFERENCE_TREATMENT, TREATMENT,  "Conference treatment indicators" },
	{ CALL_NO_CHARGE,            ISUP_BACKWARD,             CHARGING,   "Backward call indicators: charge" },
};
// clang-format on

#define for_each_row(row) for (const struct row *row = rows; row < rows + ARRAY_SIZE(rows); row++)

static bool is_backward(enum call_param param)
{
	return param >= PARAMS_BACKWARD.first && param <= PARAMS_BACKWARD.last;
}

static const struct row *row_of(enum call_param param)
{
	for_each_row(row) {
		if (row->param == param)
			return row;
	}
	return NULL;
}

static bool goes_as_own(enum call_param param, bool is_forward)
{
	return is_forward ? !row_of(param) || is_backward(param) : is_backward(param) && !row_of(param);
}

bool mapping_knows(uint8_t code, bool is_forward)
{
	for_each_row(row) {
		if (row->code == code && is_backward(row->param) != is_forward)
			return true;
	}
	return false;
}

bool mapping_has_key(const char *key)
{
	enum call_param param = call_param_of_key(key);

	return param < CALL_PARAM_COUNT && row_of(param);
}

bool digits_end_with_stop(struct octets value, size_t header)
{
	return value.length > header && (value.data[value.length - 1] >> (value.data[0] & ODD ? 0 : 4) & 0x0f) == STOP;
}

size_t digits_add_stop(uint8_t *value, size_t length, size_t header)
{
	if (value[0] & ODD && length > header)
		value[length - 1] |= STOP << 4;
	else
		value[length++] = STOP;
	value[0] ^= ODD;
	return length;
}

/* To ISUP */

static struct octets in_shape(const struct row *row, struct octets value, bool is_complete,
			      uint8_t buffer[UINT8_MAX + 2])
{
	switch (row->shape) {
	case TREATMENT:
		*buffer = LAST_OCTET | (value.data[0] & TREATMENT_BITS);
		return (struct octets){ buffer, 1 };
	case FLAG:
		*buffer = value.data[0] == '1';
		return (struct octets){ buffer, 1 };
	case DISPLAY:
		buffer[0] = DISPLAY_ELEMENT;
		buffer[1] = value.length;
		memcpy(buffer + 2, value.data, value.length);
		return (struct octets){ buffer, 2 + value.length };
	case CHARGING:
		buffer[0] = value.data[0] == '1' ? NO_CHARGE : CHARGE;
		buffer[1] = BACKWARD_ISUP_ALL_THE_WAY;
		return (struct octets){ buffer, 2 };
	default:
		if (row->code != ISUP_CALLED || !is_complete)
			return value;
		return (struct octets){ buffer,
					digits_add_stop(memcpy(buffer, value.data, value.length), value.length, 2) };
	}
}

static bool add_own(const struct call_info *info, const struct octets *values, uint8_t code,
		    struct isup_message *message)
{
	struct call_info own = { 0 };
	struct call_keys keys;
	char line[ISUP_MAX_MESSAGE];
	size_t length;
	bool all_fit = true;

	for (enum call_param param = PARAMS_WITH_KEYS.first; param <= PARAMS_WITH_KEYS.last; param++) {
		if (values[param].data && goes_as_own(param, message->type == ISUP_IAM))
			all_fit &= call_info_update(&own, info, CALL_PARAMS(param, param));
	}
	if (!own.length)
		return all_fit;
	all_fit &= !call_info_to_keys(&own, PARAMS_WITH_KEYS, 0, &keys);
	call_info_free(&own);
	length = ssf_primitive_format(&(struct ssf_primitive){ (char[]){ OWN_KEYS, '\0' }, keys.params, keys.count },
				      line, sizeof(line));
	return length < sizeof(line) &&
	       isup_add_leaving(message, code, (struct octets){ (uint8_t *)line, length }, ROOM_FOR_INSTRUCTIONS) &&
	       all_fit;
}

/* A national call that has been on ISUP all the way, from an ordinary subscriber, for speech. */
static void add_defaults(const struct octets *values, struct isup_message *message)
{
	if (!values[CALL_FORWARD_INDICATORS].data)
		ISUP_ADD(message, ISUP_FORWARD, 0x20, 0x00);
	if (!values[CALL_CATEGORY].data)
		ISUP_ADD(message, ISUP_CATEGORY, 10);
	if (!values[CALL_TMR].data)
		ISUP_ADD(message, ISUP_TMR, 0);
}

bool mapping_to_isup(const struct call_info *info, unsigned int own_code, bool is_complete,
		     struct isup_message *message)
{
	struct octets values[CALL_PARAM_COUNT];
	bool is_forward = message->type == ISUP_IAM, all_fit = true;
	uint8_t buffer[UINT8_MAX + 2];

	call_info_index(info, values);
	if (is_forward)
		add_defaults(values, message);
	for_each_row(row) {
		struct octets value = values[row->param];

		for (size_t index = 1; value.data && is_backward(row->param) != is_forward; index++) {
			all_fit &= isup_add_leaving(message, row->code, in_shape(row, value, is_complete, buffer),
						    ROOM_FOR_INSTRUCTIONS);
			value = row->param == CALL_GENERIC_NUMBER ? call_info_at(info, row->param, index)
								  : (struct octets){ 0 };
		}
	}
	return (!own_code || add_own(info, values, own_code, message)) && all_fit;
}

/* From ISUP */

/* Its `data` is NULL if the parameter is not for this row, or says nothing. */
static struct octets out_of_shape(const struct row *row, struct octets value, uint8_t *octet)
{
	switch (row->shape) {
	case ADDITIONAL:
		return value.data[0] == QUALIFIER_ADDITIONAL_CALLING ? value : (struct octets){ 0 };
	case TREATMENT:
		*octet = value.data[0] & TREATMENT_BITS;
		return (struct octets){ octet, 1 };
	case FLAG:
		return call_value_of_text(value.data[0] & 1 ? "1" : "0");
	case DISPLAY:
		if (value.length > 2 && value.data[0] == DISPLAY_ELEMENT && value.data[1] == value.length - 2)
			return (struct octets){ value.data + 2, value.length - 2 };
		return value;
	case CHARGING:
		return (value.data[0] & CHARGE_BITS) == NO_CHARGE ? call_value_of_text("1") : (struct octets){ 0 };
	default:
		/* An exchange of 1988 sends only the first octet. */
		if (row->code == ISUP_REDIRECTION && value.length == 1)
			return (struct octets){ memcpy(octet, (uint8_t[]){ value.data[0], 1 }, 2), 2 };
		return value;
	}
}

/* A generic number goes to the first of its two rows that has room for it. */
static bool take_parameter(const struct isup_parameter *parameter, bool is_forward, struct call_info *info)
{
	bool is_taken = true;
	uint8_t octets[2];

	if (!parameter->value.data || !parameter->value.length)
		return !mapping_knows(parameter->code, is_forward);
	for_each_row(row) {
		struct octets value;

		if (row->code != parameter->code || is_backward(row->param) == is_forward)
			continue;
		value = out_of_shape(row, parameter->value, octets);
		if (!value.data)
			continue;
		is_taken =
			call_value_is_valid(row->param, value) &&
			call_info_count(info, row->param) < (row->param == CALL_GENERIC_NUMBER ? CALL_MAX_VALUES : 1) &&
			call_info_add(info, row->param, value);
		if (is_taken)
			break;
	}
	return is_taken;
}

static bool take_own(struct octets text, bool is_forward, struct call_info *info)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;
	struct call_info own = { 0 };
	char line[UINT8_MAX + 1];
	bool is_taken;

	is_taken = ssf_primitive_parse(call_value_text(text, line, sizeof(line)), &primitive, params, NULL) &&
		   call_info_from_keys(&own, &primitive, NULL);
	for (enum call_param param = PARAMS_WITH_KEYS.first; is_taken && param <= PARAMS_WITH_KEYS.last; param++) {
		if (call_info_get(&own, param).data && goes_as_own(param, is_forward))
			is_taken = call_info_update(info, &own, CALL_PARAMS(param, param));
	}
	call_info_free(&own);
	return is_taken;
}

size_t mapping_from_isup(const struct isup_message *message, unsigned int own_code, struct call_info *info)
{
	bool is_forward = message->type == ISUP_IAM;
	size_t left_out = 0;

	for (const struct isup_parameter *each = message->parameters; each < message->parameters + message->count;
	     each++) {
		if (each->code != own_code)
			left_out += !take_parameter(each, is_forward, info);
		else if (each->value.length && *each->value.data == OWN_KEYS)
			left_out += !take_own(each->value, is_forward, info);
	}
	return left_out;
}

void mapping_print(const struct printer *printer)
{
	print_line(printer, "| Key | In | ISUP parameter | Code |");
	print_line(printer, "|---|---|---|---|");
	for_each_row(row)
		print_line(printer, "| `%s` | %s | %s | %d |", call_param_key(row->param),
			   is_backward(row->param) ? "ANM, CON" : "IAM", row->name, row->code);
	for (int backward = 0; backward < 2; backward++) {
		char line[2048] = "|";

		for (enum call_param param = PARAMS_WITH_KEYS.first; param <= PARAMS_WITH_KEYS.last; param++) {
			if (!row_of(param) && is_backward(param) == backward)
				text_append(line, sizeof(line), "%s `%s`", line[1] ? "," : "", call_param_key(param));
		}
		text_append(line, sizeof(line), " | %s | Our own | `own-parameter` |", backward ? "ANM, CON" : "IAM");
		printer->print(printer->user, line);
	}
}
