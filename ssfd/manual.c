/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes ssfd-settings(7) at build time: copies its frame from standard input, and fills in the settings tables. */
#include <stdio.h>
#include <string.h>

#include <ssf/sigtran.h>

static void put_line(const char *before, const char *text, const char *after)
{
	fputs(before, stdout);
	for (; *text; text++) {
		if (*text == '-')
			fputs("\\-", stdout);
		else if (*text == '\\')
			fputs("\\e", stdout);
		else if (*text == ',' || *text == '|')
			printf("%c\\:", *text);
		else if (*text == '\n')
			fputs("\n.br\n\\&", stdout);
		else
			putchar(*text);
	}
	puts(after);
}

static void put_table(const struct ssf_setting *(*setting_at)(size_t index))
{
	const struct ssf_setting *setting;

	for (size_t i = 0; (setting = setting_at(i)); i++) {
		put_line(".TP\n\\fB", setting->name, setting->is_family ? ".\\fIMEMBER\\fR" : "\\fR");
		put_line("\\&", setting->help, "\n.br");
		put_line("Value: ", setting->syntax, ".");
		if (*setting->default_value)
			put_line(setting->is_family ? "Default:\n.br\n\\fB" : "Default: \\fB", setting->default_value,
				 "\\fR");
		else
			puts("Default: empty.");
		if (*setting->standard_name)
			put_line(".br\nPICS or PIXIT item: ", setting->standard_name, "");
	}
}

int main(void)
{
	char line[1024];

	while (fgets(line, sizeof(line), stdin)) {
		if (!strcmp(line, "@LINK@\n"))
			put_table(ssf_sigtran_setting_at);
		else if (!strcmp(line, "@ENGINE@\n"))
			put_table(ssf_setting_at);
		else
			fputs(line, stdout);
	}
	return fflush(stdout) || ferror(stdin);
}
