/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The commands "set" and "no set", and the lines that "write" makes of the settings. */
#include <string.h>

#include <osmocom/core/talloc.h>
#include <osmocom/vty/command.h>

#include "ssfd/vty.h"

#define SET_HELP "Change a setting; see ssfd-settings(7)\n"
#define NO_SET_HELP NO_STR "Give a setting its default\n"
#define NAME_HELP "A setting in any case, or a family's member, as in tariff.0900\n"

static struct ssfd *ssfd;
/* An engine that was never told anything knows the defaults, those of families too. */
static struct ssf *untouched;

/* NULL for an unknown name. */
static const char *default_of(const char *name)
{
	const struct ssf_setting *setting;

	for (size_t i = 0; (setting = ssf_sigtran_setting_at(i)); i++) {
		if (!strcasecmp(setting->name, name))
			return setting->default_value;
	}
	return ssf_sigtran_get(ssfd->link, name) ? "" : ssf_get(untouched, name);
}

static int change(struct vty *vty, const char *name, const char *value)
{
	struct ssf_error error;

	if (!settings_change(ssfd, name, value ? value : "", &error))
		return vty_complain(vty, &error);
	if (vty->type == VTY_TERM && settings_doubt(name, value ? value : "", &error))
		vty_out(vty, "%% %s%s", error.text, VTY_NEWLINE);
	return CMD_SUCCESS;
}

static int change_to_words(struct vty *vty, const char *name, const char **words, int count)
{
	char *value = argv_concat(words, count, 0);
	int result = change(vty, name, value);

	talloc_free(value);
	return result;
}

DEFUN(set_any, set_any_cmd, "set NAME .VALUE", SET_HELP NAME_HELP "Its value\n")
{
	return change_to_words(vty, argv[0], argv + 1, argc - 1);
}

/* In a config file the library cannot take "[.VALUE]". */
ALIAS(set_any, set_any_empty_cmd, "set NAME", SET_HELP NAME_HELP)

DEFUN(no_set_any, no_set_any_cmd, "no set NAME", NO_SET_HELP NAME_HELP)
{
	return change(vty, argv[0], default_of(argv[0]));
}

/*
 * Each setting has commands of its own too, so that "?" lists it and Tab completes it. One command with a choice of
 * names would not do: the library would take "tssf" for the first choice that starts so.
 */
struct named_command {
	struct cmd_element element;
	const char *name;
};

static int set_named(struct cmd_element *self, struct vty *vty, int argc, const char *argv[])
{
	return change_to_words(vty, container_of(self, struct named_command, element)->name, argv, argc);
}

static int no_set_named(struct cmd_element *self, struct vty *vty, int argc UNUSED, const char **argv UNUSED)
{
	const char *name = container_of(self, struct named_command, element)->name;

	return change(vty, name, default_of(name));
}

static void install_named(const struct ssf_setting *setting)
{
	static const struct {
		const char *before, *after, *help;
		command_fn *run;
	} forms[] = {
		{ "set ", " .VALUE", SET_HELP, set_named },
		{ "set ", "", SET_HELP, set_named },
		{ "no set ", "", NO_SET_HELP, no_set_named },
	};
	const char *usual = setting->is_family ? "" : setting->default_value;

	for (size_t i = 0; i < ARRAY_SIZE(forms); i++) {
		struct named_command *command = talloc_zero(tall_vty_ctx, struct named_command);
		char *help;

		OSMO_ASSERT(command);
		help = talloc_asprintf(command, "%s%s\n", forms[i].help, setting->help);
		if (*forms[i].after)
			help = talloc_asprintf_append(help, "%s%s%s\n", setting->syntax, *usual ? "; by default " : "",
						      usual);
		command->name = talloc_asprintf(command, "%s%s", setting->name, setting->is_family ? "." : "");
		command->element.string =
			talloc_asprintf(command, "%s%s%s", forms[i].before, command->name, forms[i].after);
		command->element.doc = help;
		command->element.func = forms[i].run;
		install_element(CONFIG_NODE, &command->element);
	}
}

bool setting_commands_init(struct ssfd *daemon)
{
	const struct ssf_setting *setting;

	ssfd = daemon;
	install_element(CONFIG_NODE, &set_any_cmd);
	install_element(CONFIG_NODE, &set_any_empty_cmd);
	install_element(CONFIG_NODE, &no_set_any_cmd);
	for (size_t i = 0; (setting = ssf_sigtran_setting_at(i)); i++)
		install_named(setting);
	for (size_t i = 0; (setting = ssf_setting_at(i)); i++)
		install_named(setting);
	untouched = ssf_new(&(struct ssf_host){ 0 }, NULL);
	return untouched;
}

void setting_commands_close(void)
{
	if (untouched)
		ssf_free(untouched);
}

static void write_setting(void *user, const char *name, const char *value)
{
	const char *usual = default_of(name);
	struct vty *vty = user;

	if (!usual || strcmp(usual, value) != 0)
		vty_out(vty, "set %s%s%s%s", name, *value ? " " : "", value, VTY_NEWLINE);
}

static void write_removed_member(void *user, const char *name, const char *value UNUSED)
{
	if (strchr(name, '.') && !*settings_value(ssfd, name))
		write_setting(user, name, "");
}

void setting_commands_write(struct vty *vty)
{
	settings_visit(ssfd, write_setting, vty);
	ssf_each_setting(untouched, write_removed_member, vty);
}
