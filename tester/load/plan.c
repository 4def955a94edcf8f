/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/load/plan.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "tester/complaint.h"

/* The count and the background together stay within the refs that an endpoint may pick. */
#define MAX_CALLS 1000000000
/* What this many calls say at once fits the SSF's queues, so it never stops reading while we are writing. */
#define MAX_WINDOW 10000
#define USUAL_WINDOW 64
#define DAY_MS 86400000

struct row {
	const char *name, *argument;
	void (*read)(struct plan *plan, const struct row *row, const char *text);
	size_t field;
	int64_t min, max;
	const char *help;
};

static void read_number(struct plan *plan, const struct row *row, const char *text)
{
	if (!text_to_number(text, row->min, row->max, (int64_t *)((char *)plan + row->field)))
		die("--%s needs a whole number from %" PRId64 " to %" PRId64 ", not '%s'", row->name, row->min,
		    row->max, text);
}

static void read_kind(struct plan *plan, UNUSED const struct row *row, const char *text)
{
	plan->kind = text_to_choice(text, CALL_KIND_NAMES "|mixed");
	if (plan->kind < 0)
		die("--kind is " CALL_KIND_NAMES "|mixed, not '%s'", text);
}

static void read_prefix(struct plan *plan, UNUSED const struct row *row, const char *text)
{
	if (!*text || strlen(text) > TRAFFIC_MAX_PREFIX || text[strspn(text, "0123456789")])
		die("--called needs 1 to %d digits, not '%s'", TRAFFIC_MAX_PREFIX, text);
	plan->prefix = text;
}

#define NUMBER(field, min, max) read_number, offsetof(struct plan, field), min, max

static const struct row rows[] = {
	{ "count", "N", NUMBER(count, 1, MAX_CALLS), "how many calls to make (10000)" },
	{ "rate", "N", NUMBER(rate, 1, MAX_CALLS), "start this many a second (as many as the window allows)" },
	{ "window", "N", NUMBER(window, 1, MAX_WINDOW),
	  "start none while this many wait for the SSF (64; with --rate, 10000)" },
	{ "kind", "KIND", read_kind, .help = "simple, monitored, busy, abandoned, refused, aborted or mixed (simple)" },
	{ "hold", "MS", NUMBER(hold_ms, 0, DAY_MS), "how long an answered call lasts (0)" },
	{ "background", "N", NUMBER(background, 0, MAX_CALLS),
	  "first set up this many monitored calls, and keep them (0)" },
	{ "called", "PREFIX", read_prefix, .help = "what the dialled numbers start with (800)" },
	{ "progress", "MS", NUMBER(progress_ms, 0, DAY_MS), "how often to show progress; 0 for never (1000)" },
};

/* These mean the same as for the other commands. */
#define SHARED_OPTIONS                                                                                                 \
	"set|ssfd|ssfd-arg|inap|sigcon|link|unit-name|m3ua-host|routing-context|network-indicator|ssf-address|"        \
	"scf-address|timeout|parties|isup|isup-point-code|cics"
#define SHARED_FLAG "test-control"

static void print_help(void)
{
	puts("usage: ssf-tester load [OPTION...]\n\n"
	     "Makes calls through an SSF, as both parties and the SCF, and checks each. Without --inap it starts an "
	     "ssfd.\nWith --sigcon alone it plays only the parties.\n\nOptions:");
	for (const struct row *row = rows; row < rows + ARRAY_SIZE(rows); row++)
		printf("  %-24s%s\n", format("--%s %s", row->name, row->argument), row->help);
	puts("\nAs in ssf-tester --help:\n"
	     "  --set --ssfd --ssfd-arg --inap --sigcon --link --unit-name --m3ua-host --routing-context --network-indicator\n"
	     "  --ssf-address --scf-address --test-control --timeout --parties --isup --isup-point-code --cics");
}

/* Takes "--name value" or "--name=value", and returns the count of arguments used. */
static int read_option(struct plan *plan, char **argv, struct words *shared)
{
	size_t length = strcspn(argv[0], "=");
	const char *name = strncmp(argv[0], "--", 2) ? "" : arena_text(argv[0] + 2, length - 2);
	const char *value = argv[0][length] ? argv[0] + length + 1 : argv[1];
	const struct row *row = rows;

	if (!strcmp(name, "help") || !strcmp(argv[0], "-h")) {
		print_help();
		exit(EXIT_SUCCESS);
	}
	if (!strcmp(name, SHARED_FLAG)) {
		words_add(shared, argv[0]);
		return 1;
	}
	while (row < rows + ARRAY_SIZE(rows) && strcmp(row->name, name) != 0)
		row++;
	if (row == rows + ARRAY_SIZE(rows) && text_to_choice(name, SHARED_OPTIONS) < 0)
		die("load does not take '%s'; see ssf-tester load --help", argv[0]);
	if (!value)
		die("--%s needs a value", name);
	if (row < rows + ARRAY_SIZE(rows))
		row->read(plan, row, value);
	else
		words_add(shared, format("--%s=%s", name, value));
	return argv[0][length] ? 1 : 2;
}

void plan_read(struct plan *plan, int argc, char **argv)
{
	struct words shared = { 0 };

	*plan = (struct plan){ .count = 10000, .progress_ms = 1000, .prefix = "800" };
	for (int i = 0; i < argc;)
		i += read_option(plan, argv + i, &shared);
	if (!plan->window)
		plan->window = plan->rate ? MAX_WINDOW : USUAL_WINDOW;
	options_read_either_side(&plan->options, (int)shared.count, (char **)shared.items);
	if (plan->options.inap && !plan->options.sigcon)
		die("an SSF that is already running needs both --inap and --sigcon");
	plan->leaves_scf_to_others = plan->options.sigcon && !plan->options.inap;
	if (plan->options.parties_on_isup && (plan->leaves_scf_to_others || plan->options.link != LINK_IPA))
		die("load has its parties on ISUP only on the local transport, and as the SCF on IPA");
	if (plan->leaves_scf_to_others && plan->kind != CALL_SIMPLE)
		die("without --inap we are not the SCF, so only simple calls can be made");
	if (plan->options.sigcon && plan->options.arguments.count)
		die("load gives --set only to an ssfd that it starts, so it does not go with --inap");
	plan->options.virtual_clock = false;
}
