/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Logs go through libosmocore, at first to standard error. */
#include <osmocom/core/application.h>

#include "ssfd/ssfd.h"

#define CATEGORY(index, text) [index] = { .name = #index, .description = (text), .loglevel = LOGL_NOTICE, .enabled = 1 }

static const struct log_info_cat categories[] = {
	CATEGORY(DSSF, "Calls, dialogues and services"),
	CATEGORY(DLINK, "SCCP and the connections under it"),
	CATEGORY(DSIGCON, "SigCon connections"),
	CATEGORY(DMAIN, "The daemon, its database and its pcap"),
};

static const int osmocom_level[] = {
	[SSF_LOG_DEBUG] = LOGL_DEBUG,
	[SSF_LOG_INFO] = LOGL_INFO,
	[SSF_LOG_NOTICE] = LOGL_NOTICE,
	[SSF_LOG_ERROR] = LOGL_ERROR,
};

void log_open(void)
{
	static const struct log_info info = { .cat = categories, .num_cat = ARRAY_SIZE(categories) };

	osmo_init_logging2(NULL, &info);
	log_set_use_color(osmo_stderr_target, 0);
	log_set_print_filename2(osmo_stderr_target, LOG_FILENAME_NONE);
	log_set_print_category_hex(osmo_stderr_target, 0);
	log_set_print_category(osmo_stderr_target, 1);
	log_set_print_level(osmo_stderr_target, 1);
	/* Its one notice would give the VTY's port as 0 when any was asked for. */
	log_set_category_filter(osmo_stderr_target, DLGLOBAL, 1, LOGL_ERROR);
}

/* The libraries say much that only their authors need, so below "notice" they stay a level behind. */
void log_use_level(enum ssf_log_level level)
{
	struct log_target *target = log_target_find(LOG_TGT_TYPE_STDERR, NULL);

	if (!target)
		return;
	log_set_all_filter(target, 1);
	log_set_log_level(target, 0);
	for (unsigned int i = 0; i < osmo_log_info->num_cat; i++)
		target->categories[i].loglevel =
			osmocom_level[level + (i >= ARRAY_SIZE(categories) && level < SSF_LOG_NOTICE)];
}

enum ssf_log_level log_wanted_level(void)
{
	enum ssf_log_level level = SSF_LOG_NOTICE;

	while (level > SSF_LOG_DEBUG && log_check_level(DSSF, osmocom_level[level - 1]))
		level--;
	return level;
}

void log_from_engine(void *user UNUSED, enum ssf_log_level level, const char *line)
{
	LOGP(DSSF, osmocom_level[level], "%s\n", line);
}

void log_from_link(void *user UNUSED, enum ssf_log_level level, const char *line)
{
	LOGP(DLINK, osmocom_level[level], "%s\n", line);
}
