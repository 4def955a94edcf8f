/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/options.h"

#include <fnmatch.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include <ssf/sigtran.h>

#include "base/text.h"
#include "protocol/isup/exchange.h"
#include "tester/complaint.h"
#include "tester/disturb/disturbance.h"
#include "tester/files.h"
#include "tester/selection/pixit.h"

#define INAP_SSN 241
#define SSF_POINT_CODE 1
#define SCF_POINT_CODE 2
#define HELP_COLUMN 24

struct option_row {
	const char *name;
	const char *argument;
	void (*read)(struct options *options, const struct option_row *row, const char *text);
	size_t field;
	const char *help;
};

#define FIELD(name) offsetof(struct options, name)
#define TARGET(type) ((type *)((char *)options + row->field))

void words_add(struct words *words, const char *word)
{
	/* The room doubles whenever the count reaches a power of two. */
	if (!(words->count & (words->count - 1))) {
		const char **items = arena_alloc((2 * words->count + 2) * sizeof(*items));

		for (size_t i = 0; i < words->count; i++)
			items[i] = words->items[i];
		words->items = items;
	}
	words->items[words->count++] = word;
}

bool words_match(const struct words *patterns, const char *name)
{
	for (size_t i = 0; i < patterns->count; i++) {
		if (!fnmatch(patterns->items[i], name, 0))
			return true;
	}
	return !patterns->count;
}

static void read_text(struct options *options, const struct option_row *row, const char *text)
{
	*TARGET(const char *) = text;
}

static void read_word(struct options *options, const struct option_row *row, const char *text)
{
	words_add(TARGET(struct words), text);
}

static void read_flag(struct options *options, const struct option_row *row, UNUSED const char *text)
{
	*TARGET(bool) = true;
}

static void read_number(struct options *options, const struct option_row *row, const char *text)
{
	if (!text_to_number(text, 0, INT32_MAX, TARGET(int64_t)))
		die("--%s needs a whole number that is not negative, not '%s'", row->name, text);
}

static void read_address(struct options *options, const struct option_row *row, const char *text)
{
	struct ssf_error error;

	if (!sccp_party_from_text(text, TARGET(struct sccp_party), &error))
		die("--%s: %s", row->name, error.text);
}

static void read_link(struct options *options, UNUSED const struct option_row *row, const char *text)
{
	int link = text_to_choice(text, "ipa|m3ua-client|m3ua-server");

	if (link < 0)
		die("--link is ipa, m3ua-client or m3ua-server, not '%s'", text);
	options->link = link;
}

static void read_network(struct options *options, const struct option_row *row, const char *text)
{
	static const char *const names[] = { "international", "spare", "national", "reserved" };
	int choice = text_to_choice(text, "international|spare|national|reserved");

	if (choice < 0)
		die("--%s is international, spare, national or reserved, not '%s'", row->name, text);
	*TARGET(const char *) = names[choice];
}

static void read_parties(struct options *options, UNUSED const struct option_row *row, const char *text)
{
	int choice = text_to_choice(text, "sigcon|isup");

	if (choice < 0)
		die("--parties is sigcon or isup, not '%s'", text);
	options->parties_on_isup = choice;
}

static void read_point_code(struct options *options, const struct option_row *row, const char *text)
{
	uint32_t point_code;

	if (!point_code_from_text(text, &point_code))
		die("--%s needs a point code, such as 3 or 0.0.3, not '%s'", row->name, text);
	*TARGET(int64_t) = point_code;
}

static void read_disturbances(struct options *options, UNUSED const struct option_row *row, const char *text)
{
	for (char item[32]; text_next_item(&text, item, sizeof(item));) {
		int kind = text_to_choice(item, DISTURBANCE_NAMES);

		if (kind < 0)
			die("--disturb takes " DISTURBANCE_NAMES ", not '%s'", item);
		options->disturbances |= BIT(kind);
	}
}

static void read_real_time(struct options *options, UNUSED const struct option_row *row, UNUSED const char *text)
{
	options->virtual_clock = false;
}

static void pass_on(struct options *options, const struct option_row *row, const char *text)
{
	words_add(&options->arguments, format("--%s", row->name));
	words_add(&options->arguments, text);
}

bool is_link_setting(const char *name)
{
	const struct ssf_setting *setting;

	for (size_t i = 0; (setting = ssf_sigtran_setting_at(i)); i++) {
		if (!strcasecmp(setting->name, name))
			return true;
	}
	return false;
}

void options_set(struct options *options, const char *name, const char *value)
{
	struct ssf_error error;

	if (!is_link_setting(name) && !settings_set(&options->settings, name, value, &error))
		complain("%s", error.text);
	words_add(&options->arguments, "--set");
	words_add(&options->arguments, format("%s=%s", name, value));
}

static void read_setting(struct options *options, UNUSED const struct option_row *row, const char *text)
{
	const char *sign = strchr(text, '=');

	if (!sign)
		die("--set needs NAME=VALUE, not '%s'", text);
	options_set(options, arena_text(text, sign - text), sign + 1);
}

static void read_pixit(struct options *options, UNUSED const struct option_row *row, const char *text)
{
	pixit_read(options, text);
}

/* A row without a name is a heading. */
static const struct option_row rows[] = {
	{ .help = "Options" },
	{ "tp", "PATH", read_word, FIELD(paths), "read this TP file or folder in place of ours; may be repeated" },
	{ "pixit", "FILE", read_pixit, 0, "what the SSF supports and how it is set up; may be repeated" },
	{ "set", "NAME=VALUE", read_setting, 0, "a setting of the SSF" },
	{ "stop", NULL, read_flag, FIELD(stop_at_failure), "stop at the first TP that does not pass" },
	{ "disturb", "KIND,...", read_disturbances, 0, "add what must not change a verdict: " DISTURBANCE_NAMES },
	{ .help = "Reports" },
	{ "ladders", NULL, read_flag, FIELD(ladders), "draw every TP, not only those that fail" },
	{ "views", NULL, read_flag, FIELD(ladder_views), "show the connection view in the ladders too" },
	{ "pcap", "FILE", read_text, FIELD(pcap), "capture the whole run" },
	{ "pcap-dir", "FOLDER", read_text, FIELD(pcap_folder), "capture each TP as FOLDER/ID.pcap" },
	{ "junit", "FILE", read_text, FIELD(junit), "write JUnit XML" },
	{ "html", "FILE", read_text, FIELD(html), "write one page with totals, search and sequence charts" },
	{ .help = "The ssfd that is started" },
	{ "ssfd", "PROGRAM", read_text, FIELD(program), "which one (the one beside ssf-tester)" },
	{ "ssfd-arg", "ARGUMENT", read_word, FIELD(arguments), "one more argument for it" },
	{ "fault", "SPEC", pass_on, 0, "a fault to seed in it; see ssfd --list-faults" },
	{ "real-time", NULL, read_real_time, 0, "do without the virtual clock" },
	{ .help = "An SSF that is already running" },
	{ "inap", "ADDR:PORT", read_text, FIELD(inap), "its signalling link; for m3ua-server, where we listen" },
	{ "sigcon", "ADDR:PORT", read_text, FIELD(sigcon), "its SigCon server" },
	{ "link", "KIND", read_link, 0, "our end of the link: ipa, m3ua-client or m3ua-server (ipa)" },
	{ "unit-name", "NAME", read_text, FIELD(unit_name), "ours, for IPA (scf)" },
	{ "m3ua-host", "ADDR", read_text, FIELD(m3ua_host), "the client's address (the same as the server's)" },
	{ "routing-context", "N", read_number, FIELD(routing_context), "for M3UA (0)" },
	{ "network-indicator", "NAME", read_network, FIELD(network_indicator),
	  "for M3UA: international or national (international)" },
	{ "ssf-address", "SCCP", read_address, FIELD(ssf_address), "its address (pc=1,ssn=241)" },
	{ "scf-address", "SCCP", read_address, FIELD(scf_address), "ours (pc=2,ssn=241)" },
	{ "test-control", NULL, read_flag, FIELD(test_control), "it takes the test control lines" },
	{ "virtual-clock", NULL, read_flag, FIELD(has_virtual_clock), "and its time moves only by Advance" },
	{ "manager", "PROGRAM", read_text, FIELD(manager), "run this for Reset, Set and SetTrigger" },
	{ "timeout", "MS", read_number, FIELD(timeout_ms), "how long an answer may take (5000)" },
	{ "settle", "MS", read_number, FIELD(settle_ms), "the silence after which all answers are in (30)" },
	{ "tolerance", "MS", read_number, FIELD(tolerance_ms), "by how much a timer may be off (400)" },
	{ .help = "The parties" },
	{ "parties", "KIND", read_parties, 0, "play them on sigcon, or as exchanges on isup (sigcon)" },
	{ "isup", "ADDR:PORT", read_text, FIELD(isup),
	  "an ssf-isup that is running; without it, the M3UA link or our own" },
	{ "isup-point-code", "PC", read_point_code, FIELD(isup_point_code),
	  "the SSF's for ISUP (that of --ssf-address)" },
	{ "cics", "LIST", read_text, FIELD(cics), "the trunk's circuits (1-31)" },
	{ .help = "For serve" },
	{ "activity-test", "MS", read_number, FIELD(activity_test_ms),
	  "the silence after which a dialogue is tested (300000)" },
	{ .help = "For mutate" },
	{ "faults", "PATTERN", read_word, FIELD(faults), "try only these faults; may be repeated" },
	{ "jobs", "N", read_number, FIELD(jobs),
	  "how many faults to try at once (one for each core; for a command, 1)" },
};

void options_print_help(void)
{
	for (const struct option_row *row = rows; row < rows + ARRAY_SIZE(rows); row++) {
		if (row->name)
			printf("  %-*s%s\n", HELP_COLUMN,
			       format("--%s %s", row->name, row->argument ? row->argument : ""), row->help);
		else
			printf("\n%s:\n", row->help);
	}
}

/* Takes "--name value" or "--name=value", and returns the count of arguments used. */
static int read_option(struct options *options, char **argv)
{
	const char *name = argv[0] + 2;
	size_t length = strcspn(name, "=");

	for (const struct option_row *row = rows; argv[0][1] == '-' && row < rows + ARRAY_SIZE(rows); row++) {
		if (!row->name || strlen(row->name) != length || strncmp(row->name, name, length) != 0)
			continue;
		if (!row->argument && name[length])
			die("--%s takes no value", row->name);
		if (row->argument && !name[length] && !argv[1])
			die("--%s needs %s", row->name, row->argument);
		row->read(options, row, name[length] ? name + length + 1 : argv[1]);
		return row->argument && !name[length] ? 2 : 1;
	}
	die("unknown option %s; see ssf-tester --help", argv[0]);
}

/* No identifier has a slash or ends like a TP file. */
static bool is_path(const char *argument)
{
	return strchr(argument, '/') || !fnmatch("*.tp", argument, 0) || !strcmp(argument, ".");
}

static void check(struct options *options)
{
	if (!options->parties_on_isup && (options->isup || options->cics || options->isup_point_code >= 0))
		die("--isup, --isup-point-code and --cics need --parties isup");
	if (options->parties_on_isup && (options->disturbances || (options->isup && !options->inap)))
		die(options->disturbances ? "--disturb needs the parties on SigCon"
					  : "--isup is for an SSF that is already running; give --inap");
	if (!options->activity_test_ms)
		die("--activity-test cannot be 0");
	if (options->inap || options->sigcon) {
		if (options->test_control && !options->sigcon)
			die("--test-control needs --sigcon");
		if (options->program)
			die("--ssfd starts an SSF, so it does not go with --inap");
		for (size_t i = 0; i < options->arguments.count; i += 2) {
			if (strcmp(options->arguments.items[i], "--set") != 0)
				die("%s is for an ssfd that we start, so it does not go with --inap",
				    options->arguments.items[i]);
		}
		if (options->has_virtual_clock && !options->test_control)
			die("--virtual-clock needs --test-control");
		options->virtual_clock = options->has_virtual_clock;
	} else {
		if (options->link != LINK_IPA || options->manager)
			die("--link and --manager are for an SSF that is already running; give --inap and --sigcon");
		if (!options->program)
			options->program = format("%s/ssfd", program_folder());
		options->test_control = true;
	}
	options->ladders |= options->ladder_views;
	options->views = options->ladder_views || options->html;
	if (options->disturbances && !options->virtual_clock)
		die("--disturb needs test control and the virtual clock");
}

static void read_all(struct options *options, int argc, char **argv)
{
	int i = 0;

	*options = (struct options){
		.unit_name = "scf",
		.ssf_address = sccp_party_of(SSF_POINT_CODE, INAP_SSN),
		.scf_address = sccp_party_of(SCF_POINT_CODE, INAP_SSN),
		.virtual_clock = true,
		.timeout_ms = 5000,
		.settle_ms = 30,
		.tolerance_ms = 400,
		.activity_test_ms = 300000,
		.triggers.kind = VALUE_LIST,
		.jobs = -1,
		.isup_point_code = -1,
		.network_indicator = "international",
	};
	if (!settings_init(&options->settings) || !settings_init(&options->defaults))
		die("out of memory");
	while (i < argc && strcmp(argv[i], "--") != 0) {
		if (argv[i][0] == '-' && argv[i][1]) {
			i += read_option(options, argv + i);
		} else {
			words_add(is_path(argv[i]) ? &options->paths : &options->patterns, argv[i]);
			i++;
		}
	}
	while (++i < argc)
		words_add(&options->command, argv[i]);
}

void options_read(struct options *options, int argc, char **argv)
{
	read_all(options, argc, argv);
	if (options->sigcon ? !options->inap : options->inap && !options->isup && !isup_is_on_m3ua(options))
		die("an SSF that is already running needs both --inap and --sigcon");
	check(options);
}

void options_read_either_side(struct options *options, int argc, char **argv)
{
	read_all(options, argc, argv);
	check(options);
}

static uint32_t point_code(const struct sccp_party *party, uint32_t fallback)
{
	return sccp_party_point_code(party) < 0 ? fallback : (uint32_t)sccp_party_point_code(party);
}

uint32_t ssf_point_code(const struct options *options)
{
	return point_code(&options->ssf_address, SSF_POINT_CODE);
}

uint32_t scf_point_code(const struct options *options)
{
	return point_code(&options->scf_address, SCF_POINT_CODE);
}

uint32_t isup_point_code(const struct options *options)
{
	return options->isup_point_code < 0 ? ssf_point_code(options) : (uint32_t)options->isup_point_code;
}

void options_free(struct options *options)
{
	settings_free(&options->settings);
	settings_free(&options->defaults);
}
