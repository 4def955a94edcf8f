/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Every operation, and every member of its argument and result in the ASN.1, has a row in the table of parameters. */
#include "tests/conformance/sets.h"
#include "tests/tap.h"

/* A value that is taken or passed as a whole needs no rows for its parts. */
static bool is_one_value(const struct inap_type *type)
{
	static const struct inap_type *const wholes[] = {
		&inap_type_LegID,
		&inap_type_Code,
		&inap_type_Entry,
		&inap_type_ExtensionField,
		&inap_type_FacilityGroup,
		&inap_type_USIServiceIndicator,
		/* The messages of ES 201 296 */
		&inap_type_ChargingMessageType,
		&inap_type_ChargingTariffInformation,
		&inap_type_AddOnChargingInformation,
		&inap_type_SFTariffMessage,
	};

	for (size_t i = 0; i < ARRAY_SIZE(wholes); i++) {
		if (type->fields == wholes[i]->fields)
			return true;
	}
	return !type->fields;
}

/* Nor does one that goes back to the SCF as it came. */
static bool is_received(const struct inap_type *type)
{
	for (const struct parameter_set *const *set = received_sets; *set; set++) {
		if ((*set)->type->fields == type->fields)
			return true;
	}
	return false;
}

static bool row_fits(const struct parameter *row, const struct inap_field *field, bool is_sent)
{
	const struct inap_type *type = without_lists(field->type);

	if (strcmp(row->name, field->name) != 0 || (row->use != USE_PARTS && is_sent != (row->use >= USE_FILLED)))
		return false;
	if (row->parts)
		return row->parts->type->fields == type->fields;
	return row->use == USE_IGNORED || row->use == USE_NEVER || is_one_value(type) || (is_sent && is_received(type));
}

static void check_set(const struct parameter_set *set, bool is_sent)
{
	for (size_t i = 0; i < set->type->count; i++) {
		if (!CHECK(i < set->count && row_fits(&set->rows[i], &set->type->fields[i], is_sent)))
			printf("# %s needs a row for %s in this place\n", set->name, set->type->fields[i].name);
	}
	CHECK(set->count == set->type->count);
	CHECK(set_since(set) < EDITION_COUNT);
	tap_result(set->name);
}

static bool set_fits(const struct parameter_set *set, const struct inap_type *type)
{
	type = without_lists(type);
	return set ? type && set->type->fields == type->fields : !type || !type->fields;
}

static void every_operation_has_a_row(void)
{
	for (int32_t code = 0; code < OPCODE_LIMIT; code++) {
		const struct inap_operation *operation = inap_operation(code);
		const struct operation_use *use = &operation_uses[code];

		if (operation && !CHECK(use->text && set_fits(use->argument, operation->argument.type) &&
					set_fits(use->result, operation->result.type)))
			printf("# that is %s\n", operation->name);
	}
}

static void the_absent_operations_are_absent(void)
{
#define OPERATION(...)
#define ABSENT(name, code, direction) CHECK(!inap_operation(code) && !inap_operation_by_name(#name));
#include "cph/parameters/operations.def"
}

int main(void)
{
	for (const struct parameter_set *const *set = received_sets; *set; set++)
		check_set(*set, false);
	for (const struct parameter_set *const *set = sent_sets; *set; set++)
		check_set(*set, true);
	RUN(every_operation_has_a_row);
	RUN(the_absent_operations_are_absent);
	return tap_finish();
}
