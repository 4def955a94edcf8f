/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/inap/operations.h"

#include <strings.h>

#include <asn1_all.h>

#define E(code) BIT(code)
#define USUAL (E(7) | E(11) | E(12) | E(14) | E(15) | E(16))
// clang-format off
#define NONE { NULL, true }
#define TYPE(name) { &inap_type_##name, false }
#define MAYBE(name) { &inap_type_##name, true }
// clang-format on

static const struct inap_operation operations[OPCODE_LIMIT] = {
#define OPERATION(name, code, since, direction, ...)                                                                   \
	[code] = { #name, code, EDITION_##since, INAP_##direction, __VA_ARGS__ },
#include "protocol/inap/operations.def"
#undef OPERATION
};

#define ERROR(name, parameter) [ERR_##name] = { #name, ERR_##name, parameter }

static const struct inap_error errors[ERROR_CODE_LIMIT] = {
	ERROR(canceled, NULL),
	ERROR(cancelFailed, &inap_type_CancelFailedParameter),
	ERROR(eTCFailed, NULL),
	ERROR(improperCallerResponse, NULL),
	ERROR(missingCustomerRecord, NULL),
	ERROR(missingParameter, NULL),
	ERROR(parameterOutOfRange, NULL),
	ERROR(requestedInfoError, &inap_type_RequestedInfoErrorParameter),
	ERROR(systemFailure, &inap_type_UnavailableNetworkResource),
	ERROR(taskRefused, &inap_type_TaskRefusedParameter),
	ERROR(unavailableResource, NULL),
	ERROR(unexpectedComponentSequence, NULL),
	ERROR(unexpectedDataValue, NULL),
	ERROR(unexpectedParameter, NULL),
	ERROR(unknownLegID, NULL),
	ERROR(unknownResource, NULL),
};

const struct inap_operation *inap_operation(int32_t code)
{
	return code >= 0 && code < OPCODE_LIMIT && operations[code].name ? &operations[code] : NULL;
}

const struct inap_operation *inap_operation_by_name(const char *name)
{
	for (size_t code = 0; code < OPCODE_LIMIT; code++) {
		if (operations[code].name && !strcasecmp(operations[code].name, name))
			return &operations[code];
	}
	return NULL;
}

const struct inap_error *inap_error(int32_t code)
{
	return code >= 0 && code < ERROR_CODE_LIMIT && errors[code].name ? &errors[code] : NULL;
}

const struct inap_error *inap_error_by_name(const char *name)
{
	for (size_t code = 0; code < ERROR_CODE_LIMIT; code++) {
		if (errors[code].name && !strcasecmp(errors[code].name, name))
			return &errors[code];
	}
	return NULL;
}

bool inap_allows_error(const struct inap_operation *operation, enum edition edition, enum inap_error_code error)
{
	return operation->errors & ~(edition == EDITION_CS1 ? operation->errors_after_cs1 : 0) & BIT(error);
}
