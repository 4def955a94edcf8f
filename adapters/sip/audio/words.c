/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/audio/words.h"

#include <stdlib.h>
#include <string.h>

#include "base/isup.h"
#include "base/text.h"

#define SAY(...) text_append(text, size, __VA_ARGS__)
#define CENTURY_PIVOT 90

enum kind {
	INTEGER,
	NUMBER,
	TIME,
	DATE,
	PRICE,
};

static void say_number(int64_t number, char *text, size_t size)
{
	static const char *const small[] = { "zero",	"one",	   "two",	"three",    "four",
					     "five",	"six",	   "seven",	"eight",    "nine",
					     "ten",	"eleven",  "twelve",	"thirteen", "fourteen",
					     "fifteen", "sixteen", "seventeen", "eighteen", "nineteen" };
	static const char *const tens[] = {
		"twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"
	};
	static const struct {
		int64_t value;
		const char *name;
	} units[] = { { 1000000000, "billion" }, { 1000000, "million" }, { 1000, "thousand" }, { 100, "hundred" } };
	int64_t rest = number;

	for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
		if (rest >= units[i].value) {
			say_number(rest / units[i].value, text, size);
			SAY(" %s", units[i].name);
			rest %= units[i].value;
		}
	}
	if (rest >= 20) {
		SAY(" %s", tens[rest / 10 - 2]);
		rest %= 10;
	}
	if (rest || !number)
		SAY(" %s", small[rest]);
}

static void say_digits(const char *digits, char *text, size_t size)
{
	for (; *digits; digits++) {
		if (*digits >= '0' && *digits <= '9')
			say_number(*digits - '0', text, size);
		else if (*digits == '*' || *digits == '#')
			SAY(*digits == '*' ? " star" : " hash");
		else
			SAY(" %c", *digits);
	}
}

static bool say_time(int64_t time, char *text, size_t size)
{
	say_number(time / 100, text, size);
	if (time % 100 < 10)
		SAY(time % 100 ? " oh" : " o'clock");
	if (time % 100)
		say_number(time % 100, text, size);
	return time / 100 <= 24 && time % 100 < 60;
}

static bool say_date(int64_t date, char *text, size_t size)
{
	static const char *const months[] = { "January", "February", "March",	  "April",   "May",	 "June",
					      "July",	 "August",   "September", "October", "November", "December" };
	int64_t year = date / 10000, month = date / 100 % 100;

	if (month < 1 || month > 12)
		return false;
	SAY(" %s", months[month - 1]);
	say_number(date % 100, text, size);
	SAY(year < CENTURY_PIVOT ? ", two thousand" : ", nineteen");
	if (year)
		say_number(year, text, size);
	return true;
}

/* INAP names no currency; the message before it can. */
static bool say_price(int64_t hundredths, char *text, size_t size)
{
	say_number(hundredths / 100, text, size);
	if (hundredths % 100) {
		SAY(" point");
		say_number(hundredths / 10 % 10, text, size);
		say_number(hundredths % 10, text, size);
	}
	return true;
}

static bool say_part(char *part, char *text, size_t size)
{
	char *value = strchr(part, ':');
	int64_t number;
	int kind;

	if (!value)
		return false;
	*value++ = '\0';
	kind = text_to_choice(part, "integer|number|time|date|price");
	if (kind == NUMBER) {
		say_digits(value, text, size);
		return true;
	}
	if (kind < 0 || !text_to_number(value, 0, INT32_MAX, &number))
		return false;
	if (kind == INTEGER) {
		say_number(number, text, size);
		return true;
	}
	return (kind == TIME ? say_time : kind == DATE ? say_date : say_price)(number, text, size);
}

bool words_of_variables(const char *variables, char *text, size_t size)
{
	char part[sizeof("number:") + MAX_DIGITS];
	bool all_well = true;

	while (text_next_item(&variables, part, sizeof(part))) {
		all_well &= say_part(part, text, size);
		SAY(".");
	}
	return all_well;
}
