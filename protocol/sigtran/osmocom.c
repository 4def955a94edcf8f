/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>

#include <osmocom/core/application.h>
#include <osmocom/core/logging.h>
#include <osmocom/core/select.h>
#include <osmocom/core/talloc.h>
#include <osmocom/core/timer.h>
#include <osmocom/vty/buffer.h>
#include <osmocom/vty/command.h>
#include <osmocom/vty/vty.h>

#include "base/text.h"
#include "protocol/sigtran/channel.h"

#define MAX_CONFIG_SIZE (1024 * 1024)
/* The library would take the rest of a longer line for another. */
#define MAX_CONFIG_LINE (VTY_BUFSIZ - 2)

_Static_assert(SSF_SIGTRAN_MAX_FDS == FD_SETSIZE, "libosmocore hands its descriptors over in fd_sets");

bool osmocom_init(struct ssf_error *error)
{
	static const struct log_info no_categories;
	static struct vty_app_info application = { .name = "libssf", .go_parent_cb = ssf_sigtran_go_parent };
	static bool done;

	if (done)
		return true;
	if (compat_objection())
		return fail(error, "%s", compat_objection());
	signal(SIGPIPE, SIG_IGN);
	if (!osmo_log_info) {
		if (osmo_init_logging2(NULL, &no_categories) < 0)
			return fail(error, "libosmocore's logging cannot start");
		log_set_use_color(osmo_stderr_target, 0);
		log_set_log_level(osmo_stderr_target, LOGL_ERROR);
	}
	if (!tall_vty_ctx)
		vty_init(&application);
	if (osmo_ss7_init() < 0)
		return fail(error, "libosmo-sigtran cannot start");
	/* A client needs this variant too, since the other has no routes. */
	osmo_ss7_vty_init_sg(NULL);
	done = true;
	return true;
}

static size_t line_number(const char *text, size_t offset)
{
	size_t number = 1;

	for (size_t i = 0; i < offset; i++)
		number += text[i] == '\n';
	return number;
}

/* Refuses what the library would misread. */
static bool check_lines(const char *path, const char *text, size_t length, struct ssf_error *error)
{
	size_t start = 0;

	for (size_t i = 0; i < length; i++) {
		if (!text[i])
			return fail(error, "%s:%zu: a NUL character; the file must be plain text, not UTF-16", path,
				    line_number(text, i));
		if (text[i] == '\r' && i + 1 < length && text[i + 1] != '\n' && text[i + 1] != '\r')
			return fail(error, "%s:%zu: a line must end in LF or CR LF", path, line_number(text, i));
		if (text[i] == '\n')
			start = i + 1;
		else if (i - start >= MAX_CONFIG_LINE)
			return fail(error, "%s:%zu: the line is over %d characters", path, line_number(text, i),
				    MAX_CONFIG_LINE);
	}
	return true;
}

static void explain(struct vty *vty, int result, const char *path, size_t line, struct ssf_error *error)
{
	char *said = buffer_getstr(vty->obuf), *command = vty->buf + strspn(vty->buf, " \t");
	const char *cause = "no such command here, or a value is bad";

	if (said && *said) {
		said[strcspn(said, "\r\n")] = '\0';
		cause = said + strspn(said, "% ");
	} else if (result == CMD_ERR_INVALID_INDENT) {
		cause = "the indentation matches no node";
	} else if (result == CMD_ERR_INCOMPLETE) {
		cause = "the command is incomplete";
	}
	command[strcspn(command, "\r\n")] = '\0';
	fail(error, "%s:%zu: %s (in \"%.60s\")", path, line, cause, command);
	talloc_free(said);
	buffer_reset(vty->obuf);
}

/* vty_read_config_file() would give no line number. */
static bool run_config(const char *path, char *text, size_t length, struct ssf_error *error)
{
	FILE *lines = fmemopen(text, length, "r");
	struct vty *vty = lines ? vty_new() : NULL;
	int result = CMD_WARNING;

	if (vty) {
		vty->type = VTY_FILE;
		vty->node = CONFIG_NODE;
		vty->fd = fileno(stderr);
		ss7_defer_listeners(true);
		result = config_from_file(vty, lines);
		ss7_defer_listeners(false);
		if (result != CMD_SUCCESS)
			explain(vty, result, path, line_number(text, ftell(lines) - 1), error);
		vty_close(vty);
	} else {
		fail(error, "out of memory");
	}
	if (lines)
		fclose(lines);
	return result == CMD_SUCCESS;
}

bool ssf_sigtran_read_config(struct ssf_sigtran *link, const char *path, struct ssf_error *error)
{
	static const char byte_order_mark[3] = "\xef\xbb\xbf";
	FILE *file = fopen(path, "re");
	char *text = file ? malloc(MAX_CONFIG_SIZE + 1) : NULL;
	size_t length = text ? fread(text, 1, MAX_CONFIG_SIZE + 1, file) : 0;
	size_t skip = length >= 3 && !memcmp(text, byte_order_mark, 3) ? 3 : 0;
	bool good;

	if (!text || ferror(file))
		good = fail(error, "%s: %s", path, strerror(errno));
	else if (length > MAX_CONFIG_SIZE)
		good = fail(error, "%s: a config file may be 1 MiB at most", path);
	else
		good = length == skip ||
		       (check_lines(path, text, length, error) && run_config(path, text + skip, length - skip, error));
	if (good)
		host_config_set(path);
	if (link->ss7)
		channels_refresh(link);
	if (file)
		fclose(file);
	free(text);
	return good;
}

size_t ssf_sigtran_prepare(struct ssf_sigtran *link, struct pollfd fds[SSF_SIGTRAN_MAX_FDS], int *timeout_ms)
{
	fd_set read = { 0 }, write = { 0 }, except = { 0 };
	const struct timeval *nearest;
	const struct channel *channel;
	int own_timeout_ms = -1, last;
	size_t count = 0;

	if (link->ss7) {
		ss7_read_clocks(link);
		own_timeout_ms = channels_flush(link);
	}
	last = osmo_fd_fill_fds(&read, &write, &except);
	llist_for_each_entry(channel, &link->channels, node) {
		if (channel->state != CHANNEL_GONE && queue_length(&channel->output))
			FD_SET(channel->connection.fd, &write);
	}
	for (int fd = 0; fd <= last; fd++) {
		short events = (FD_ISSET(fd, &read) ? POLLIN : 0) | (FD_ISSET(fd, &write) ? POLLOUT : 0);

		if (events)
			fds[count++] = (struct pollfd){ .fd = fd, .events = events };
	}
	osmo_timers_prepare();
	nearest = osmo_timers_nearest();
	/* Rounding down would spin for the last millisecond. */
	*timeout_ms = nearest ? OSMO_MIN(nearest->tv_sec, 3600) * 1000 + (nearest->tv_usec + 999) / 1000 : -1;
	if (own_timeout_ms >= 0 && (*timeout_ms < 0 || own_timeout_ms < *timeout_ms))
		*timeout_ms = own_timeout_ms;
	return count;
}

static struct channel *channel_on(const struct ssf_sigtran *link, int fd)
{
	struct channel *channel;

	llist_for_each_entry(channel, &link->channels, node) {
		if (channel->state != CHANNEL_GONE && channel->connection.fd == fd)
			return channel;
	}
	return NULL;
}

void ssf_sigtran_dispatch(struct ssf_sigtran *link, const struct pollfd *fds, size_t count)
{
	fd_set read = { 0 }, write = { 0 }, except = { 0 };
	bool for_library = false, was_stale = link->is_stale, timer_has_run;
	struct channel *channel;

	if (link->ss7)
		ss7_read_clocks(link);
	for (size_t i = 0; i < count; i++) {
		int ready = fds[i].revents & (POLLERR | POLLHUP) ? fds[i].events : fds[i].revents;

		channel = ready ? channel_on(link, fds[i].fd) : NULL;
		if (channel) {
			channel->ready = ready;
			continue;
		}
		if (ready & POLLIN)
			FD_SET(fds[i].fd, &read);
		if (ready & POLLOUT)
			FD_SET(fds[i].fd, &write);
		for_library |= ready;
	}
	/* A VTY command may send a message after an earlier one has freed a connection. */
	link->is_stale = true;
	timer_has_run = osmo_timers_update();
	if (for_library)
		osmo_fd_disp_fds(&read, &write, &except);
	link->is_stale = was_stale;
	if (link->ss7 && (timer_has_run || for_library))
		channels_refresh(link);
	llist_for_each_entry(channel, &link->channels, node)
		channel_serve(channel);
}
