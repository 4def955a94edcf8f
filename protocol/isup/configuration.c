/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Trunks and settings, as an operator writes them. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "protocol/isup/circuit.h"

#define MAX_SECONDS 86400
#define ITEM_SIZE (MAX_DIGITS + 3)

/* Settings */

enum kind {
	SECONDS,
	SECONDS_OR_0,
	SWITCH,
	CODE,
};

static const struct setting {
	const char *name;
	enum kind kind;
	const char *usual, *help;
} settings[ISUP_SETTINGS] = {
#define SETTING(id, ...) [ISUP_##id] = { __VA_ARGS__ },
#include "protocol/isup/settings.def"
#undef SETTING
};

static bool read_value(const struct setting *setting, const char *text, int64_t *value, struct ssf_error *error)
{
	double seconds = text[strspn(text, "0123456789.")] || strchr(text, '.') != strrchr(text, '.') ||
					 !strpbrk(text, "0123456789")
				 ? -1
				 : atof(text);
	bool on;

	if (setting->kind == SWITCH) {
		if (!text_to_switch(text, &on))
			return fail(error, "%s is yes or no, not '%.80s'", setting->name, text);
		*value = on;
	} else if (setting->kind == CODE) {
		if (!text_to_number(text, 0, 0, value) && !text_to_number(text, 225, 255, value))
			return fail(error, "%s is 0, or from 225 to 255, not '%.80s'", setting->name, text);
	} else {
		if (seconds > MAX_SECONDS || (seconds < 0.001 && (seconds != 0 || setting->kind == SECONDS)))
			return fail(error, "%s is from 0.001 to %d seconds, not '%.80s'", setting->name, MAX_SECONDS,
				    text);
		*value = llround(1000 * seconds);
	}
	return true;
}

bool exchange_set(struct exchange *exchange, const char *name, const char *value, struct ssf_error *error)
{
	for (enum isup_setting id = 0; id < ISUP_SETTINGS; id++) {
		if (!strcasecmp(name, settings[id].name))
			return read_value(&settings[id], value, &exchange->settings[id], error);
	}
	return fail(error, "there is no setting '%.80s'", name);
}

void exchange_use_defaults(struct exchange *exchange)
{
	for (enum isup_setting id = 0; id < ISUP_SETTINGS; id++)
		read_value(&settings[id], settings[id].usual, &exchange->settings[id], NULL);
}

void exchange_print_settings(const struct exchange *exchange, bool all, const struct printer *printer)
{
	for (enum isup_setting id = 0; id < ISUP_SETTINGS; id++) {
		const struct setting *setting = &settings[id];
		int64_t value = exchange->settings[id], usual = 0;
		char text[32];

		read_value(setting, setting->usual, &usual, NULL);
		if (setting->kind == SWITCH)
			snprintf(text, sizeof(text), "%s", value ? "yes" : "no");
		else
			snprintf(text, sizeof(text), "%.10g", (double)value / (setting->kind == CODE ? 1 : 1000));
		if (all)
			print_line(printer, "%-14s %-5s %s", setting->name, text, setting->help);
		else if (value != usual)
			print_line(printer, "set %s %s", setting->name, text);
	}
}

/* Trunks */

bool point_code_from_text(const char *text, uint32_t *point_code)
{
	static const int widths[] = { 3, 8, 3 };
	char part[NUMBER_TEXT_SIZE];
	int64_t number = 0;

	if (!strchr(text, '.')) {
		bool is_number = text_to_number(text, 0, ISUP_MAX_POINT_CODE, &number);

		*point_code = number;
		return is_number;
	}
	*point_code = 0;
	for (size_t i = 0; i < ARRAY_SIZE(widths); i++) {
		size_t length = strcspn(text, ".");

		snprintf(part, sizeof(part), "%.*s", (int)length, text);
		if (length >= sizeof(part) || !text_to_number(part, 0, (1 << widths[i]) - 1, &number) ||
		    !text[length] != (i == 2))
			return false;
		*point_code = *point_code << widths[i] | number;
		text += length + (i < 2);
	}
	return true;
}

bool cics_from_text(const char *text, unsigned int *first, unsigned int *last)
{
	size_t length = strcspn(text, "-");
	char start[NUMBER_TEXT_SIZE];
	int64_t low, high;

	snprintf(start, sizeof(start), "%.*s", (int)length, text);
	if (length >= sizeof(start) || !text_to_number(start, 0, ISUP_MAX_CIC, &low) ||
	    !text_to_number(text[length] ? text + length + 1 : start, low, ISUP_MAX_CIC, &high))
		return false;
	*first = low;
	*last = high;
	return true;
}

struct trunk *exchange_trunk(const struct exchange *exchange, const char *name)
{
	struct trunk *trunk;

	llist_for_each_entry(trunk, &exchange->trunks, node) {
		if (!strcasecmp(trunk->name, name))
			return trunk;
	}
	return NULL;
}

uint16_t trunk_first_cic(const struct trunk *trunk)
{
	return trunk->circuits->cic;
}

void trunk_free(struct trunk *trunk)
{
	for (size_t i = 0; i < trunk->prefix_count; i++)
		free(trunk->prefixes[i]);
	free(trunk->circuits);
	free(trunk->text);
	free(trunk);
}

static bool read_prefixes(struct trunk *trunk, const char *list, struct ssf_error *error)
{
	for (char item[ITEM_SIZE]; text_next_item(&list, item, sizeof(item));) {
		char *digits = strcasecmp(item, "any") ? item + (*item == '+') : item + strlen(item);

		if (!digits_valid(digits) || (!*digits && *item == '+'))
			return fail(error, "a prefix is up to %d digits, or any, not '%s'", MAX_DIGITS, item);
		if (trunk->prefix_count == MAX_TRUNK_PREFIXES)
			return fail(error, "a trunk has at most %d prefixes", MAX_TRUNK_PREFIXES);
		for (char *digit = digits; *digit; digit++)
			*digit = digit_of(digit_code(*digit));
		trunk->prefixes[trunk->prefix_count] = strdup(digits);
		if (!trunk->prefixes[trunk->prefix_count++])
			return fail(error, "out of memory");
	}
	return true;
}

static bool read_circuits(struct trunk *trunk, const char *list, struct ssf_error *error)
{
	bool has[ISUP_MAX_CIC + 1] = { false };
	unsigned int first, last;
	size_t count = 0;

	for (char item[ITEM_SIZE]; text_next_item(&list, item, sizeof(item));) {
		if (!cics_from_text(item, &first, &last))
			return fail(error, "'%s' is not a CIC from 0 to %d, or a range of them", item, ISUP_MAX_CIC);
		for (unsigned int cic = first; cic <= last; cic++, count++) {
			if (has[cic] || circuit_with_cic(trunk->exchange, trunk->point_code, cic))
				return fail(error, "the circuit %u to point code %u is given twice", cic,
					    trunk->point_code);
			has[cic] = true;
		}
	}
	trunk->circuits = count ? calloc(count, sizeof(*trunk->circuits)) : NULL;
	if (!trunk->circuits)
		return fail(error, count ? "out of memory" : "a trunk needs cics=");
	for (unsigned int cic = 0; cic <= ISUP_MAX_CIC; cic++) {
		if (has[cic])
			trunk->circuits[trunk->count++] =
				(struct circuit){ .trunk = trunk, .cic = cic, .state = CIRCUIT_UNKNOWN };
	}
	return true;
}

static bool read_key(struct trunk *trunk, const struct ssf_param *param, struct ssf_error *error)
{
	int hunting = text_to_choice(param->value, "longest-idle|up|down");

	switch (text_to_choice(param->key, "point-code|cics|prefixes|hunt|overlap")) {
	case 0:
		return point_code_from_text(param->value, &trunk->point_code) ||
		       fail(error, "'%.80s' is not a point code, such as 2 or 0.0.2", param->value);
	case 1:
		return true;
	case 2:
		return read_prefixes(trunk, param->value, error);
	case 3:
		trunk->hunting = hunting;
		return hunting >= 0 || fail(error, "hunt is longest-idle, up or down, not '%.80s'", param->value);
	case 4:
		return text_to_switch(param->value, &trunk->overlap) ||
		       fail(error, "overlap is yes or no, not '%.80s'", param->value);
	default:
		return fail(error, "a trunk has point-code, cics, prefixes, hunt and overlap, and no '%.80s'",
			    param->key);
	}
}

static bool read_trunk(struct trunk *trunk, char *line, struct ssf_error *error)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive words;
	const char *cics;

	if (!ssf_primitive_parse(line, &words, params, error))
		return false;
	if (!words.name || strchr(words.name, '=') || strlen(words.name) >= TRUNK_NAME_SIZE)
		return fail(error, "a trunk starts with a name of up to %d characters", TRUNK_NAME_SIZE - 1);
	if (exchange_trunk(trunk->exchange, words.name))
		return fail(error, "there is a trunk %s already", words.name);
	memcpy(trunk->name, words.name, strlen(words.name));
	for (size_t i = 0; i < words.count; i++) {
		if (!read_key(trunk, &params[i], error))
			return false;
	}
	cics = ssf_primitive_get(&words, "cics");
	return ssf_primitive_get(&words, "point-code") ? read_circuits(trunk, cics ? cics : "", error)
						       : fail(error, "a trunk needs point-code=");
}

bool exchange_add_trunk(struct exchange *exchange, const char *text, struct ssf_error *error)
{
	struct trunk *trunk = calloc(1, sizeof(*trunk));
	char *line = strdup(text);
	bool is_read;

	if (trunk)
		*trunk = (struct trunk){ .exchange = exchange, .text = strdup(text) };
	if (!trunk || !trunk->text || !line)
		fail(error, "out of memory");
	is_read = trunk && trunk->text && line && read_trunk(trunk, line, error);
	free(line);
	if (!is_read) {
		if (trunk)
			trunk_free(trunk);
		return false;
	}
	INIT_LLIST_HEAD(&trunk->free[0]);
	INIT_LLIST_HEAD(&trunk->free[1]);
	for (struct circuit *circuit = trunk->circuits; circuit < trunk->circuits + trunk->count; circuit++) {
		INIT_LLIST_HEAD(&circuit->free);
		hash_insert(&exchange->circuits, &circuit->by_cic, circuit_key(trunk->point_code, circuit->cic));
	}
	llist_add_tail(&trunk->node, &exchange->trunks);
	return true;
}
