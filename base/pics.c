/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "base/pics.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Parameters that are settings */

/* A value in the setting's words and in the standard's. A list of them ends with an empty one. */
struct synonym {
	const char *ours;
	const char *theirs;
};

static const struct synonym exception[] = { { "release", "TRUE" }, { "continue", "FALSE" }, { 0 } };
static const struct synonym treatment[] = { { "release", "Release call" },
					    { "continue", "Continue call processing (non-IN)" },
					    { 0 } };

enum form {
	AS_IT_IS,
	BOOLEAN,
	STRING,
};

/* The settings table has their names. */
static const struct same {
	enum setting_index setting;
	enum form form;
	const struct synonym *synonyms;
} sames[] = {
	{ SETTING_tssf_initial, AS_IT_IS, NULL },
	{ SETTING_tssf, AS_IT_IS, NULL },
	{ SETTING_use_tssf, BOOLEAN, NULL },
	{ SETTING_no_answer_timer, AS_IT_IS, NULL },
	{ SETTING_single_point_of_control, BOOLEAN, NULL },
	{ SETTING_gap_default_treatment, STRING, treatment },
	{ SETTING_gap_after_information, STRING, treatment },
	{ SETTING_gap_scf_id, STRING, NULL },
	{ SETTING_exception_crgt, AS_IT_IS, exception },
	{ SETTING_exception_aocrg, AS_IT_IS, exception },
	{ SETTING_exception_crga, AS_IT_IS, exception },
	{ SETTING_exception_crgt_timeout, AS_IT_IS, exception },
	{ SETTING_exception_aocrg_timeout, AS_IT_IS, exception },
	{ SETTING_predefined_resource, BOOLEAN, NULL },
	{ SETTING_explicit_correlation, BOOLEAN, NULL },
};

const char *pics_setting(const char *parameter, const char **value)
{
	for (const struct same *same = sames; same < sames + ARRAY_SIZE(sames); same++) {
		const struct ssf_setting *setting = settings_describe(same->setting);

		if (strcasecmp(setting->standard_name, parameter) != 0)
			continue;
		for (const struct synonym *synonym = same->synonyms; synonym && synonym->ours; synonym++) {
			if (!strcasecmp(synonym->theirs, *value))
				*value = synonym->ours;
		}
		return setting->name;
	}
	return NULL;
}

static void show_same(const struct settings *settings, const struct same *same, const struct printer *printer)
{
	const char *value = settings->as_text[same->setting], *quote = same->form == STRING ? "\"" : "";
	bool on;

	if (same->form == BOOLEAN && text_to_switch(value, &on))
		value = on ? "TRUE" : "FALSE";
	for (const struct synonym *synonym = same->synonyms; synonym && synonym->ours; synonym++) {
		if (!strcasecmp(synonym->ours, value))
			value = synonym->theirs;
	}
	print_line(printer, "%s = %s%s%s", settings_describe(same->setting)->standard_name, quote, value, quote);
}

/* Parameters that follow from settings, and the expressions that are made of them */

static bool show(const struct printer *printer, const char *name, bool holds)
{
	print_line(printer, "%s = %s", name, holds ? "TRUE" : "FALSE");
	return holds;
}

static void show_basic(const struct settings *settings, const struct printer *printer)
{
	bool slow_query, has_tariff = settings->tariffs;

	print_line(printer, "%s", "");
	print_line(printer, "# EN 301 933-1: test parameters that follow from the settings");
	slow_query = show(printer, "RCSR_INTERRUPTABLE", settings->status_query_time > 0);
	show(printer, "RFSM_MAND", true);
	show(printer, "TSPX_SCI_DESTB_ROUTE_CH", has_tariff);
	show(printer, "TSPX_SCI_DESTC_ROUTE_CH", has_tariff);
	show(printer, "TSPX_SCI_CLD_IN_CH", has_tariff);
	print_line(printer, "# BASIC_TARIFF_METHOD is both \"Currency\" and \"Pulse\": the SCF's tariff decides.");
	print_line(printer, "# The TSPX_SCI_..._ADDR_CH are any numbers with the prefix of a tariff.PREFIX.");
	print_line(printer, "# STAT_RESOURCE_U is any trunkGroupID, or a lineID outside status-lines.");

	print_line(printer, "%s", "");
	print_line(printer, "# EN 301 933-1: selection expressions");
	show(printer, "RCSR_Interruptable", slow_query);
	show(printer, "SinglePointOfControl", settings->single_point_of_control);
	show(printer, "RFSMMandatory", true);
	/* The first choice of both is to release. */
	show(printer, "DefaultOmitGapRelease", !settings->gap_default_treatment);
	show(printer, "DefaultOmitGapContinue", settings->gap_default_treatment);
	show(printer, "DefaultItsGapRelease", !settings->gap_after_information);
	show(printer, "DefaultItsGapContinue", settings->gap_after_information);
	show(printer, "CurrencyTariff", true);
	show(printer, "PulseTariff", true);
	show(printer, "SelCDPRoutingB", has_tariff);
	show(printer, "SelCDPRoutingC", has_tariff);
	show(printer, "SelCDPINAddress", has_tariff);
}

struct srf_parameters {
	bool relays, temporary_connection;
	bool initiating, assisting, handed_off;
	bool addressed;
	bool pa, pcu, prm, pa_interrupt, pcu_interrupt, prm_interrupt;
	bool scripts, script_events, utsi;
};

static bool implements(const struct settings *settings, const char *operation)
{
	return !text_list_holds(settings->omitted_operations, operation);
}

static bool interrupts(const struct settings *settings, const char *operation)
{
	return implements(settings, operation) && !text_list_holds(settings->uninterruptible_operations, operation);
}

static bool is_empty(const char *list)
{
	return !list[strspn(list, ", ")];
}

/* Every number gives us a role of another kind. */
static bool never_initiates(const struct settings *settings)
{
	return text_list_holds(settings->assist_prefixes, "any") ||
	       text_list_holds(settings->hand_off_prefixes, "any") ||
	       text_list_holds(settings->peripheral_prefixes, "any");
}

/* No other step has the word in it. */
static bool has_script_event(const struct family_member *script)
{
	for (; script; script = script->next) {
		for (const char *at = script->value; *at; at++) {
			if (!strncasecmp(at, "event", strlen("event")))
				return true;
		}
	}
	return false;
}

/* The names are spelt as in the standard. */
static struct srf_parameters show_srf_parameters(const struct settings *settings, const struct printer *printer)
{
	struct srf_parameters srf;

	print_line(printer, "%s", "");
	print_line(printer, "# EN 301 933-3: test parameters that follow from the settings");
	print_line(printer,
		   "# CONFIGURATION is both A and B, and the methods and roles below do not exclude each other.");
	srf.relays = show(printer, "SSF_RELAYS_SRF_OPERATIONS", implements(settings, "connectToResource"));
	show(printer, "SSF_RELAYS_SRF_ASSISTING", false);
	srf.initiating = show(printer, "SSF_IS_INITIATING", !never_initiates(settings));
	srf.assisting = show(printer, "SSF_IS_ASSISTING", !is_empty(settings->assist_prefixes));
	srf.handed_off = show(printer, "SSF_IS_HANDED_OFF", !is_empty(settings->hand_off_prefixes));
	srf.scripts = show(printer, "SSF_IMPLEMENTES_SCRIPTS",
			   implements(settings, "scriptRun") && implements(settings, "scriptInformation") &&
				   implements(settings, "scriptClose"));
	srf.script_events =
		show(printer, "SSF_IMPLEMENTES_SCRIPT_EVENTS", srf.scripts && has_script_event(settings->scripts));
	srf.pa = show(printer, "SSF_IMPLEMENTES_PA", implements(settings, "playAnnouncement"));
	srf.pa_interrupt = show(printer, "SSF_IMPLEMENTES_PA_INTERRUPT", interrupts(settings, "playAnnouncement"));
	srf.pcu = show(printer, "SSF_IMPLEMENTES_PCU", implements(settings, "promptAndCollectUserInformation"));
	srf.pcu_interrupt =
		show(printer, "SSF_IMPLEMENTES_PCU_INTERRUPT", interrupts(settings, "promptAndCollectUserInformation"));
	srf.prm = show(printer, "SSF_IMPLEMENTES_PRM", implements(settings, "promptAndReceiveMessage"));
	srf.prm_interrupt =
		show(printer, "SSF_IMPLEMENTES_PRM_INTERRUPT", interrupts(settings, "promptAndReceiveMessage"));
	srf.utsi = show(printer, "SSF_IMPLEMENTES_UTSI",
			implements(settings, "requestReportUTSI") && implements(settings, "sendSTUI"));
	srf.addressed = show(printer, "SSF_ADRESSED_SRF", !is_empty(settings->resource_addresses));
	srf.temporary_connection = show(printer, "ETC_TO_ASSIST", implements(settings, "establishTemporaryConnection"));
	show(printer, "ETC_TO_SRF", srf.temporary_connection);
	show(printer, "CO_EXPLICIT_CORRELATION", false);
	show(printer, "CO_TO_HANDED_OFF", true);
	show(printer, "CO_TO_SRF", true);
	return srf;
}

static void show_srf_expressions(const struct settings *settings, struct srf_parameters srf,
				 const struct printer *printer)
{
	bool helps = srf.assisting || srf.handed_off, etc = srf.initiating && srf.temporary_connection;

	print_line(printer, "%s", "");
	print_line(printer, "# EN 301 933-3: selection expressions");
	show(printer, "ConfigurationA", true);
	show(printer, "ConfigurationB", true);
	show(printer, "RelayMethod", srf.relays);
	show(printer, "NotRelayAssistingMethod", srf.relays);
	show(printer, "DirectMethod", true);
	show(printer, "Initiating", srf.initiating);
	show(printer, "InitiatingA", srf.initiating);
	show(printer, "Assisting", srf.assisting);
	show(printer, "HandedOff", srf.handed_off);
	show(printer, "AssistingOrHandedOff", helps);
	show(printer, "InitiatingAndTimeout", srf.initiating && settings->use_tssf);
	show(printer, "AssistingAndTimeout", srf.assisting && settings->use_tssf);
	show(printer, "HandedOffAndTimeout", srf.handed_off && settings->use_tssf);
	show(printer, "InitiatingPredefinedSRF", srf.initiating && settings->predefined_resource);
	show(printer, "AssistingHandoffPredefinedSRF", helps && settings->predefined_resource);
	show(printer, "PredefinedSRF", (srf.initiating || helps) && settings->predefined_resource);
	show(printer, "InitiatingAddressedSRF", srf.initiating && srf.addressed);
	show(printer, "AssistingHandoffAddressedSRF", helps && srf.addressed);
	show(printer, "AddressedSRF", (srf.initiating || helps) && srf.addressed);
	show(printer, "InitiatingBAssist", etc);
	show(printer, "InitiatingBHandedOff", srf.initiating);
	show(printer, "InitiatingBAssistExplicitCorrelation", etc && settings->explicit_correlation);
	show(printer, "InitiatingBHoExplicitCorrelation", false);
	show(printer, "InitiatingAEtcSRF", etc);
	show(printer, "InitiatingAEtcExplicitCorrelation", etc && settings->explicit_correlation);
	show(printer, "InitiatingAHoExplicitCorrelation", false);
	show(printer, "PAImplemented", srf.pa);
	show(printer, "PAInterruptable", srf.pa_interrupt);
	show(printer, "PCUImplemented", srf.pcu);
	show(printer, "PCUInterruptable", srf.pcu_interrupt);
	show(printer, "PRMImplemented", srf.prm);
	show(printer, "PRMInterruptable", srf.prm_interrupt);
	show(printer, "ScriptsImplemented", srf.scripts);
	show(printer, "ScriptEventsImplemented", srf.script_events);
	show(printer, "UTSIImplemented", srf.utsi);
}

/* The other settings, by their own names */

struct listing {
	const struct settings *settings;
	const struct printer *printer;
};

/* A value may be longer than print_line() allows. */
static void show_setting(void *user, const char *name, const char *value)
{
	const struct printer *printer = ((const struct listing *)user)->printer;
	const char *quote = !*value || strpbrk(value, " \t#") ? "\"" : "";
	size_t size = strlen(name) + strlen(value) + sizeof(" = ''");
	char *line;

	for (size_t i = 0; i < ARRAY_SIZE(sames); i++) {
		if (!strcmp(settings_describe(sames[i].setting)->name, name))
			return;
	}
	line = malloc(size);
	if (line)
		snprintf(line, size, "%s = %s%s%s", name, quote, value, quote);
	printer->print(printer->user, line ? line : "out of memory");
	free(line);
}

/* The tester takes what the file leaves out to be as it is by default. */
static void show_if_removed(void *user, const char *name, UNUSED const char *value)
{
	if (strchr(name, '.') && !*settings_get(((const struct listing *)user)->settings, name))
		show_setting(user, name, "");
}

static void show_others(const struct settings *settings, const struct printer *printer)
{
	struct listing listing = { settings, printer };
	struct settings defaults = { 0 };

	print_line(printer, "%s", "");
	print_line(printer, "# The other settings; see ssfd-settings(7)");
	settings_each(settings, show_setting, &listing);
	if (settings_init(&defaults))
		settings_each(&defaults, show_if_removed, &listing);
	else
		print_line(printer, "out of memory");
	settings_free(&defaults);
}

void pics_show(const struct settings *settings, const struct printer *printer)
{
	static const char *const preface[] = {
		"# No public source gives ETSI's encodings of these, so they are ours, and match no other vendor's:",
		"#  - the CS3 charging arguments and reports, inside the operator-defined octets (charging.asn);",
		"#  - the trigger criteria in TRIGGER_DATA_n, under trigger-criteria-id (trigger-criteria.asn);",
		"#  - the script data in SCRIPT_INFO_n and in results, and the steps of SCRIPT_1 to SCRIPT_4.",
		"# The default application contexts of CS3 are ITU-T's.",
		"",
		"# Test parameters that are settings",
	};

	for (size_t i = 0; i < ARRAY_SIZE(preface); i++)
		print_line(printer, "%s", preface[i]);
	for (size_t i = 0; i < ARRAY_SIZE(sames); i++)
		show_same(settings, &sames[i], printer);
	show_basic(settings, printer);
	show_srf_expressions(settings, show_srf_parameters(settings, printer), printer);
	show_others(settings, printer);
}
