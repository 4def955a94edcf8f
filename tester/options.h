/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the command line and the PICS/PIXIT file say about a run. */
#pragma once

#include "base/settings.h"
#include "protocol/sccp/party.h"
#include "tester/notation/match.h"

/* Words in the arena, ending with NULL once there is one. */
struct words {
	const char **items;
	size_t count;
};

void words_add(struct words *words, const char *word);

enum link_kind {
	LINK_IPA,
	LINK_M3UA_CLIENT,
	LINK_M3UA_SERVER,
};

struct options {
	struct words paths;    /* TP files and folders; none means our own */
	struct words patterns; /* of identifiers; none means all */
	struct words command;  /* what follows "--" */

	/* An SSF that we start */
	const char *program;
	struct words arguments;
	/* or one that is running */
	const char *inap, *sigcon;
	enum link_kind link;
	const char *unit_name;
	const char *m3ua_host; /* the end of the association that `inap` does not name */
	int64_t routing_context;
	const char *network_indicator;
	struct sccp_party ssf_address, scf_address;
	bool has_virtual_clock;
	bool parties_on_isup;
	const char *isup;	 /* the local transport of an ssf-isup that is running; or NULL */
	const char *cics;	 /* or NULL */
	int64_t isup_point_code; /* the SSF's; -1 if it is that of its SCCP */
	const char *manager;	 /* a program that does what test control would */

	uint32_t disturbances; /* a bit for each enum disturbance */
	bool test_control;
	bool virtual_clock;
	int64_t timeout_ms;   /* for anything that should come at once */
	int64_t settle_ms;    /* without test control, the silence after which all answers are taken to be in */
	int64_t tolerance_ms; /* in real time, by how much a timer may be off */

	/* What is known of the SSF */
	struct settings settings, defaults;
	const struct map *items; /* of the PICS/PIXIT file, by their names in lower case */
	struct pixit_item *first_item, *last_item;
	struct value triggers; /* a list of the triggers that it has been given by other means */

	/* Output */
	bool ladders, ladder_views;
	bool views; /* some output shows the connection view */
	bool stop_at_failure;
	const char *pcap, *pcap_folder, *junit, *html;

	int64_t activity_test_ms; /* the silence after which a service's dialogue is tested */

	struct words faults; /* patterns, for mutate */
	int64_t jobs;	     /* -1 if it is not given */
};

/* Reads the arguments that follow the command's name. Mistakes end the program. */
void options_read(struct options *options, int argc, char **argv);
/* The same for a command that can do with one of --inap and --sigcon. */
void options_read_either_side(struct options *options, int argc, char **argv);
void options_free(struct options *options);
void options_print_help(void);
/* Notes a setting of the SSF, and has an ssfd of ours started with it. Complains of a bad one. */
void options_set(struct options *options, const char *name, const char *value);
/* Whether it is a setting of ssfd's link, which the engine's table does not know. */
bool is_link_setting(const char *name);

/* For an address that has none, that of the default address. */
uint32_t ssf_point_code(const struct options *options);
uint32_t scf_point_code(const struct options *options);
uint32_t isup_point_code(const struct options *options);

/* Whether the parties' ISUP goes on the link that INAP does. */
static inline bool isup_is_on_m3ua(const struct options *options)
{
	return options->parties_on_isup && !options->isup && options->link != LINK_IPA;
}

/* Whether the identifier, or the fault, is among those asked for. */
bool words_match(const struct words *patterns, const char *name);
