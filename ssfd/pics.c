/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Our PICS and PIXIT: the engine's part, then the link's settings, then the triggers. */
#define _GNU_SOURCE
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <ssf/triggers.h>

#include "ssfd/ssfd.h"

/* No suite needs more, and the database may hold millions. */
#define MAX_TRIGGERS 1000

struct sheet {
	void (*print)(void *user, const char *line);
	void *user;
	size_t triggers;
};

PRINTF_LIKE(2, 3) static void put(const struct sheet *sheet, const char *format, ...)
{
	va_list args;
	char *line;
	int length;

	va_start(args, format);
	length = vasprintf(&line, format, args);
	va_end(args);
	sheet->print(sheet->user, length < 0 ? "! out of memory" : line);
	if (length >= 0)
		free(line);
}

/* Only the fields that a TP would have to name. */
static bool put_trigger(void *user, const struct ssf_trigger *trigger)
{
	char line[1024] = "SetTrigger", value[SSF_TRIGGER_TEXT_SIZE];
	struct sheet *sheet = user;
	const char *name;

	if (!trigger->active)
		return true;
	if (sheet->triggers++ == MAX_TRIGGERS) {
		put(sheet, "# There are more than these %d.", MAX_TRIGGERS);
		return false;
	}
	for (size_t i = 0; (name = ssf_trigger_field_name(i)); i++) {
		const char *quote = strpbrk(ssf_trigger_get_field(trigger, name, value), "*#") ? "\"" : "";
		size_t length = strlen(line);

		if (*value && strcmp(name, "id") != 0 && strcmp(name, "active") != 0 && strcmp(value, "request") != 0)
			snprintf(line + length, sizeof(line) - length, " %s=%s%s%s", name, quote, value, quote);
	}
	put(sheet, "%s", line);
	return true;
}

void pics_print(const struct ssfd *ssfd, void (*print)(void *user, const char *line), void *user)
{
	struct sheet sheet = { print, user, 0 };
	const struct ssf_setting *setting;

	put(&sheet, "# The PICS and PIXIT of ssfd %s, as ssf-tester --pixit reads them.", ssf_version());
	ssf_show(ssfd->ssf, "pics", print, user);
	for (size_t i = 0; (setting = ssf_sigtran_setting_at(i)); i++)
		put(&sheet, "%s = \"%s\"", setting->name, ssf_sigtran_get(ssfd->link, setting->name));
	print(user, "");
	print(user, "# The active triggers");
	ssf_trigger_each(ssfd->ssf, put_trigger, &sheet);
}
