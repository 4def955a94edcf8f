/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the operators of the notation do. */
#include <math.h>
#include <string.h>

#include "tester/complaint.h"
#include "tester/run.h"

#define MAX_ITEMS 100000

static const struct value *pair(enum value_kind kind, const struct value *left, const struct value *right)
{
	struct value *both = value_of_one(kind, NULL, left);

	value_add(both, NULL, right);
	return both;
}

/* Of two records, the right one wins. */
static const struct value *join(const struct value *left, const struct value *right)
{
	struct value *joined = value_new(left->kind);

	if (left->count + right->count > MAX_ITEMS)
		complain("a list may have at most %d items", MAX_ITEMS);
	for (size_t i = 0; i < left->count; i++) {
		if (!left->members[i].name || !value_get(right, left->members[i].name))
			*value_add(joined, NULL, NULL) = left->members[i];
	}
	for (size_t i = 0; i < right->count; i++)
		*value_add(joined, NULL, NULL) = right->members[i];
	return joined;
}

static const struct value *around(double middle, const struct value *margin)
{
	double distance = fabs(margin->is_percentage ? middle * margin->number : margin->number);

	return pair(VALUE_RANGE, value_number(middle - distance), value_number(middle + distance));
}

static const struct value *divide(const char *sign, double a, double b)
{
	double quotient;

	if (b == 0)
		complain("division by zero");
	quotient = *sign == '/' ? a / b : (double)whole_part(a / b);
	return value_number(*sign == 'm' ? a - quotient * b : quotient);
}

static const struct value *calculate(const char *sign, const struct value *left, const struct value *right)
{
	double a = value_real(left, format("the left side of %s", sign));
	double b = value_real(right, format("the right side of %s", sign));

	if (!strcmp(sign, ".."))
		return pair(VALUE_RANGE, left, right);
	if (!strcmp(sign, "+-"))
		return around(a, right);
	if (*sign == '<' || *sign == '>')
		return value_boolean(a == b ? sign[1] == '=' : (a < b) == (*sign == '<'));
	if (*sign == '+' || *sign == '-')
		return value_number(*sign == '+' ? a + b : a - b);
	return *sign == '*' ? value_number(a * b) : divide(sign, a, b);
}

const struct value *operate(const char *sign, const struct value *left, const struct value *right)
{
	if (*sign == '|')
		return pair(VALUE_ONE_OF, left, right);
	if (left->kind == VALUE_UNKNOWN || right->kind == VALUE_UNKNOWN)
		return &value_unknown;
	if (*sign == '=' || *sign == '!')
		return value_boolean(matches(right, left) == (*sign == '='));
	if (!strcmp(sign, "+") && left->kind == right->kind && (left->kind == VALUE_LIST || left->kind == VALUE_RECORD))
		return join(left, right);
	return calculate(sign, left, right);
}
