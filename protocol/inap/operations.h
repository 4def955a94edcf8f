/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The operations and errors of INAP, and what each carries. The table is operations.def. */
#pragma once

#include "protocol/inap/schema.h"

enum opcode {
#define OPERATION(name, code, ...) OP_##name = code,
#include "protocol/inap/operations.def"
#undef OPERATION
	OPCODE_LIMIT
};

enum inap_error_code {
	ERR_canceled = 0,
	ERR_cancelFailed = 1,
	ERR_eTCFailed = 3,
	ERR_improperCallerResponse = 4,
	ERR_missingCustomerRecord = 6,
	ERR_missingParameter = 7,
	ERR_parameterOutOfRange = 8,
	ERR_requestedInfoError = 10,
	ERR_systemFailure = 11,
	ERR_taskRefused = 12,
	ERR_unavailableResource = 13,
	ERR_unexpectedComponentSequence = 14,
	ERR_unexpectedDataValue = 15,
	ERR_unexpectedParameter = 16,
	ERR_unknownLegID = 17,
	ERR_unknownResource = 18,
	ERROR_CODE_LIMIT
};

enum inap_direction {
	INAP_UP = 1, /* towards the SCF */
	INAP_DOWN = 2,
	INAP_BOTH = INAP_UP | INAP_DOWN,
};

struct inap_parameter {
	const struct inap_type *type; /* NULL if there is none */
	bool optional;
};

struct inap_operation {
	const char *name;
	enum opcode code;
	enum edition since;
	enum inap_direction direction;
	uint8_t operation_class;
	struct inap_parameter argument;
	struct inap_parameter result;
	uint32_t errors; /* one bit for each code */
	uint32_t errors_after_cs1;
};

struct inap_error {
	const char *name;
	enum inap_error_code code;
	const struct inap_type *parameter;
};

/* NULL for an unknown code or name. Names ignore case. */
const struct inap_operation *inap_operation(int32_t code);
const struct inap_operation *inap_operation_by_name(const char *name);
const struct inap_error *inap_error(int32_t code);
const struct inap_error *inap_error_by_name(const char *name);

bool inap_allows_error(const struct inap_operation *operation, enum edition edition, enum inap_error_code error);

static inline bool inap_reports_success(const struct inap_operation *operation)
{
	return operation->operation_class == 1 || operation->operation_class == 3;
}
