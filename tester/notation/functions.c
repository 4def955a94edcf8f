/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The functions and variables that every TP has. */
#include <string.h>

#include "tester/codec/codec.h"
#include "tester/complaint.h"
#include "tester/scf/dialogue.h"
#include "tester/selection/needs.h"

static const struct value *setting(struct run *run, const struct member *arguments)
{
	const char *name = value_text(arguments[0].value, "the name of a setting");

	if (!run->instance)
		needs_note_reading(run, name);
	return value_word(setting_in_force(run, name));
}

static const struct value *value(struct run *run, const struct member *arguments)
{
	return look_up(run, value_text(arguments[0].value, "the name of a value"));
}

static const struct value *ref(struct run *run, const struct member *arguments)
{
	if (run->service || run->instance)
		complain("a service has no parties");
	return party_ref(run, value_text(arguments[0].value, "a party"));
}

static const struct value *id(struct run *run, const struct member *arguments)
{
	return dialogue_invoke_id(run, value_text(arguments[0].value, "a dialogue"), arguments[1].value);
}

static const struct value *active(struct run *run, const struct member *arguments)
{
	const struct channel *channel = bound_channel(run, value_text(arguments[0].value, "a party or dialogue"));

	return !is_dry(run) ? value_boolean(channel && !channel->has_ended) : &value_unknown;
}

static const struct value *list_of(const struct value *list)
{
	if (list->kind != VALUE_LIST)
		complain("expected a list, not %s", value_format(list));
	return list;
}

static const struct value *count(UNUSED struct run *run, const struct member *arguments)
{
	return value_number(list_of(arguments[0].value)->count);
}

static const struct value *item(UNUSED struct run *run, const struct member *arguments)
{
	const struct value *list = list_of(arguments[0].value);
	int64_t index = value_integer(arguments[1].value, "the index");

	if (index < 1 || (size_t)index > list->count)
		complain("%s has no item %lld", value_format(list), (long long)index);
	return list->members[index - 1].value;
}

static const struct value *part(UNUSED struct run *run, const struct member *arguments)
{
	const char *text = value_text(arguments[0].value, "what is cut");
	int64_t length = (int64_t)strlen(text), first = value_integer(arguments[1].value, "the first place"),
		last = value_integer(arguments[2].value, "the last place");

	first = first < 0 ? length + first : first - 1;
	last = last < 0 ? length + last + 1 : last;
	first = first < 0 ? 0 : first;
	last = last > length ? length : last;
	return value_word(first < last ? arena_text(text + first, last - first) : "");
}

/* The first digit is in the low half of the first octet. */
static const struct value *bcd(UNUSED struct run *run, const struct member *arguments)
{
	int64_t number = value_integer(arguments[0].value, "the number"),
		digits = value_integer(arguments[1].value, "the count of digits");
	uint8_t octets[8] = { 0 };

	if (digits < 1 || digits > 2 * (int64_t)sizeof(octets))
		complain("bcd() makes 1 to %zu digits", 2 * sizeof(octets));
	for (int64_t i = digits; i-- && number > 0; number /= 10)
		octets[i / 2] |= number % 10 << i % 2 * 4;
	if (number)
		complain("%s is not a number of %lld digits", value_format(arguments[0].value), (long long)digits);
	return value_hex((struct octets){ octets, (digits + 1) / 2 });
}

static const struct value *ber(UNUSED struct run *run, const struct member *arguments)
{
	const struct inap_type *type = type_named_by(arguments[0].value);

	if (!type)
		complain("ber() takes a type and its value, not %s", value_format(arguments[0].value));
	return value_hex(encode_value(slot_of_type(type), arguments[0].value->members[0].value));
}

static const struct {
	const char *name;
	size_t count;
	const struct value *(*call)(struct run *run, const struct member *arguments);
} functions[] = {
	{ "setting", 1, setting }, { "value", 1, value }, { "ref", 1, ref },   { "id", 2, id },
	{ "active", 1, active },   { "count", 1, count }, { "item", 2, item }, { "ber", 1, ber },
	{ "part", 3, part },	   { "bcd", 2, bcd },
};

const struct value *call_builtin(struct run *run, const char *name, const struct value *arguments)
{
	for (size_t i = 0; i < ARRAY_SIZE(functions); i++) {
		if (strcmp(name, functions[i].name) != 0)
			continue;
		if (arguments->count != functions[i].count)
			complain("%s() takes %zu argument%s", name, functions[i].count,
				 functions[i].count > 1 ? "s" : "");
		for (size_t j = 0; j < arguments->count; j++) {
			if (arguments->members[j].value->kind == VALUE_UNKNOWN)
				return &value_unknown;
		}
		return functions[i].call(run, arguments->members);
	}
	return NULL;
}

const struct value *builtin_variable(struct run *run, const char *name)
{
	if (!strcmp(name, "edition"))
		return value_word(setting_in_force(run, "edition"));
	if (strcmp(name, "now") != 0 && strcmp(name, "date") != 0)
		return NULL;
	return !is_dry(run) ? value_number((run->now_ms + (*name == 'd' ? run->date_ms : 0)) / 1000.0) : &value_unknown;
}
