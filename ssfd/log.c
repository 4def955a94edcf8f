/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Logs go through libosmocore, at first to standard error. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include <osmocom/core/application.h>
#include <osmocom/core/talloc.h>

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

/* The library has no public list of its targets. Each entry is a talloc child of its target, and goes with it. */
struct log_file {
	struct llist_head node;
	struct log_target *target;
	const char *path;
};

static LLIST_HEAD(files);

/* The time stamp is the plain one: "write" would not save that the extended one has been turned off. */
static void use_our_style(struct log_target *target)
{
	log_set_use_color(target, 0);
	log_set_print_timestamp(target, 1);
	log_set_print_filename2(target, LOG_FILENAME_NONE);
	log_set_print_category_hex(target, 0);
	log_set_print_category(target, 1);
	log_set_print_level(target, 1);
	/* Its one notice would give the VTY's port as 0 when any was asked for. */
	log_set_category_filter(target, DLGLOBAL, 1, LOGL_ERROR);
}

void log_open(void)
{
	static const struct log_info info = { .cat = categories, .num_cat = ARRAY_SIZE(categories) };

	osmo_init_logging2(NULL, &info);
	use_our_style(osmo_stderr_target);
}

static int forget_file(struct log_file *file)
{
	llist_del(&file->node);
	return 0;
}

void log_adopt_file(const char *path)
{
	struct log_target *target = log_target_find(LOG_TGT_TYPE_FILE, path);
	struct log_file *file = talloc_zero(target, struct log_file);

	OSMO_ASSERT(target && file);
	use_our_style(target);
	file->target = target;
	file->path = talloc_strdup(file, path);
	llist_add_tail(&file->node, &files);
	talloc_set_destructor(file, forget_file);
}

/* The library closes a file before it opens the next, and cannot go on if that fails. So we try first. */
void log_reopen(void)
{
	struct log_file *file;

	llist_for_each_entry(file, &files, node) {
		int fd = open(file->path, O_WRONLY | O_APPEND | O_CREAT | O_NONBLOCK | O_CLOEXEC, 0660);

		if (fd < 0) {
			const char *reason = strerror(errno);

			LOGP(DMAIN, LOGL_ERROR, "keeping the old log file: cannot open %s: %s\n", file->path, reason);
			continue;
		}
		log_target_file_reopen(file->target);
		close(fd);
	}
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
