/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The SigCon server: lines of text over TCP, each connection one endpoint of the engine. See ssf-sigcon(7). */
#define _GNU_SOURCE
#include <errno.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <osmocom/core/socket.h>

#include "protocol/sigtran/queue.h"
#include "ssfd/ssfd.h"

/* This leaves descriptors below SSF_SIGTRAN_MAX_FDS for the libraries. */
#define MAX_CONNECTIONS 800
#define MAX_LINE 16384
/* With half of this unread, we stop reading from the peer. With all of it, we hang up. */
#define MAX_OUTPUT ((size_t)16 * 1024 * 1024)
/* Nearly every line fits this, and is then formatted only once. */
#define USUAL_LINE 256
#define ACCEPT_PAUSE_SECONDS 0.5

struct sigcon {
	struct ssfd *ssfd;
	ev_io listener;
	ev_timer pause;
	struct llist_head connections;
	struct llist_head busy; /* those with output, or about to close */
	size_t count;
};

struct connection {
	struct llist_head node;
	struct llist_head busy_node;
	struct sigcon *sigcon;
	struct ssf_endpoint *endpoint; /* NULL once the peer has no more to say */
	ev_io watcher;
	char name[ADDRESS_TEXT_SIZE];
	const char *failure; /* why it must close at once */
	struct queue output;
	bool skipping; /* the rest of a line that is too long */
	size_t input_length;
	char input[2 * MAX_LINE];
};

static void make_busy(struct connection *connection)
{
	if (llist_empty(&connection->busy_node))
		llist_add_tail(&connection->busy_node, &connection->sigcon->busy);
}

static void send_line(struct connection *connection, const struct ssf_primitive *primitive)
{
	size_t size = USUAL_LINE;

	make_busy(connection);
	while (!connection->failure) {
		char *line = queue_room(&connection->output, size, MAX_OUTPUT);
		size_t length = line ? ssf_primitive_format(primitive, line, size) : 0;

		if (!line) {
			connection->sigcon->ssfd->counters[SIGCON_DROPPED]++;
			connection->failure = "it has left 16 MiB unread, or memory is short";
		} else if (length < size) {
			line[length] = '\n';
			connection->output.end += length + 1;
			return;
		}
		size = length + 1;
	}
}

void sigcon_send(void *user UNUSED, void *endpoint_user, const struct ssf_primitive *primitive)
{
	send_line(endpoint_user, primitive);
}

static void send_error(struct connection *connection, const char *reason)
{
	connection->sigcon->ssfd->counters[SIGCON_BAD_LINES]++;
	LOGP(DSIGCON, LOGL_NOTICE, "%s: refused a line: %s\n", connection->name, osmo_escape_str(reason, -1));
	send_line(connection, &(struct ssf_primitive){ "Error", &(struct ssf_param){ "reason", reason }, 1 });
}

static void send_text(void *connection, const char *text)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;
	char line[MAX_LINE + 1];

	snprintf(line, sizeof(line), "%s", text);
	if (ssf_primitive_parse(line, &primitive, params, NULL))
		send_line(connection, &primitive);
}

static bool serve_line(struct connection *connection, char *line, size_t length, struct ssf_error *error)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;
	const struct control *control;
	struct answer answer;

	if (memchr(line, '\0', length))
		return refuse(error, "the line holds a NUL character");
	line[length] = '\0';
	if (!ssf_primitive_parse(line, &primitive, params, error))
		return false;
	if (!primitive.name)
		return true;
	answer.count = 0;
	answer.print = send_text;
	answer.user = connection;
	control = control_find(primitive.name);
	if (control ? !control_run(connection->sigcon->ssfd, control, &primitive, &answer, error)
		    : !ssf_endpoint_receive(connection->endpoint, &primitive, error))
		return false;
	if (control || !strcasecmp(primitive.name, "Attach"))
		send_line(connection, &(struct ssf_primitive){ "Ok", answer.params, answer.count });
	return true;
}

static void take_line(struct connection *connection, char *line, size_t length)
{
	struct ssf_error error;

	if (connection->skipping)
		connection->skipping = false;
	else if (length > MAX_LINE)
		send_error(connection, "the line is over " OSMO_STRINGIFY_VAL(MAX_LINE) " characters");
	else if (!serve_line(connection, line, length, &error))
		send_error(connection, error.text);
}

static void take_input(struct connection *connection, size_t count)
{
	char *at = connection->input, *end = at + connection->input_length + count;

	for (char *newline; !connection->failure && (newline = memchr(at, '\n', end - at)); at = newline + 1)
		take_line(connection, at, newline - at);
	if (end - at > MAX_LINE) {
		take_line(connection, at, end - at);
		connection->skipping = true;
		at = end;
	}
	connection->input_length = end - at;
	memmove(connection->input, at, connection->input_length);
}

static void close_endpoint(struct connection *connection)
{
	struct ssf_endpoint *endpoint = connection->endpoint;

	connection->endpoint = NULL;
	if (endpoint)
		ssf_endpoint_close(endpoint);
}

static void connection_ready(struct ev_loop *loop UNUSED, ev_io *watcher, int events)
{
	struct connection *connection = watcher->data;
	ssize_t count;

	make_busy(connection);
	if (!(events & EV_READ) || !connection->endpoint || connection->failure)
		return;
	count = read(watcher->fd, connection->input + connection->input_length,
		     sizeof(connection->input) - connection->input_length);
	if (count > 0) {
		loop_expect_calls(connection->sigcon->ssfd);
		take_input(connection, count);
	} else if (!count) {
		/* A last line needs no end, and the peer may still be reading. */
		take_line(connection, connection->input, connection->input_length);
		close_endpoint(connection);
	} else if (errno != EAGAIN && errno != EINTR) {
		connection->failure = "the peer has gone";
	}
}

static void connection_free(struct connection *connection)
{
	ev_io_stop(EV_DEFAULT, &connection->watcher);
	close(connection->watcher.fd);
	llist_del(&connection->node);
	llist_del(&connection->busy_node);
	connection->sigcon->count--;
	queue_clear(&connection->output);
	free(connection);
}

static void watch(struct connection *connection)
{
	size_t waiting = queue_length(&connection->output);
	bool reading = connection->endpoint && waiting < MAX_OUTPUT / 2 && !connection->sigcon->ssfd->stopping;
	int events = (reading ? EV_READ : 0) | (waiting ? EV_WRITE : 0);

	if (events == (connection->watcher.events & (EV_READ | EV_WRITE)))
		return;
	ev_io_stop(EV_DEFAULT, &connection->watcher);
	ev_io_set(&connection->watcher, connection->watcher.fd, events);
	if (events)
		ev_io_start(EV_DEFAULT, &connection->watcher);
}

bool sigcon_flush(struct sigcon *sigcon)
{
	struct connection *connection;

	while ((connection = llist_first_entry_or_null(&sigcon->busy, struct connection, busy_node))) {
		llist_del_init(&connection->busy_node);
		if (!connection->failure && !queue_send(&connection->output, connection->watcher.fd))
			connection->failure = "the peer has gone";
		if (!connection->failure && (connection->endpoint || queue_length(&connection->output))) {
			watch(connection);
			continue;
		}
		LOGP(DSIGCON, connection->failure ? LOGL_NOTICE : LOGL_INFO, "%s: closed: %s\n", connection->name,
		     connection->failure ? connection->failure : "the peer has finished");
		close_endpoint(connection);
		connection_free(connection);
		return true;
	}
	return false;
}

static const char *connection_open(struct sigcon *sigcon, int fd)
{
	struct connection *connection;
	const int on = 1;

	if (sigcon->count == MAX_CONNECTIONS)
		return "there are " OSMO_STRINGIFY_VAL(MAX_CONNECTIONS) " connections already";
	connection = calloc(1, sizeof(*connection));
	if (connection)
		connection->endpoint = ssf_endpoint_open(sigcon->ssfd->ssf, connection);
	if (!connection || !connection->endpoint) {
		free(connection);
		return "out of memory";
	}
	setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
	setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof(on));
	connection->sigcon = sigcon;
	address_of(fd, true, connection->name);
	INIT_LLIST_HEAD(&connection->busy_node);
	llist_add_tail(&connection->node, &sigcon->connections);
	sigcon->count++;
	sigcon->ssfd->counters[SIGCON_CONNECTIONS]++;
	ev_io_init(&connection->watcher, connection_ready, fd, EV_READ);
	connection->watcher.data = connection;
	ev_set_priority(&connection->watcher, PRIORITY_SIGCON);
	ev_io_start(EV_DEFAULT, &connection->watcher);
	LOGP(DSIGCON, LOGL_INFO, "%s: connected\n", connection->name);
	return NULL;
}

static void listener_ready(struct ev_loop *loop, ev_io *watcher, int events UNUSED)
{
	struct sigcon *sigcon = watcher->data;
	int fd;

	while ((fd = accept4(watcher->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC)) >= 0) {
		const char *refusal = connection_open(sigcon, fd);

		if (refusal) {
			LOGP(DSIGCON, LOGL_NOTICE, "refused a connection: %s\n", refusal);
			dprintf(fd, "Error reason=\"%s\"\n", refusal);
			close(fd);
		}
	}
	if (errno == EAGAIN || errno == EINTR || errno == ECONNABORTED)
		return;
	/* The listener stays ready, so going on would spin. */
	LOGP(DSIGCON, LOGL_ERROR, "cannot accept a connection: %s\n", strerror(errno));
	ev_io_stop(loop, watcher);
	ev_timer_set(&sigcon->pause, ACCEPT_PAUSE_SECONDS, 0);
	ev_timer_start(loop, &sigcon->pause);
}

static void pause_over(struct ev_loop *loop, ev_timer *timer, int events UNUSED)
{
	ev_io_start(loop, &container_of(timer, struct sigcon, pause)->listener);
}

bool sigcon_open(struct ssfd *ssfd, const struct address *address, struct ssf_error *error)
{
	int fd = osmo_sock_init(AF_UNSPEC, SOCK_STREAM, IPPROTO_TCP, address->host, address->port,
				OSMO_SOCK_F_BIND | OSMO_SOCK_F_NONBLOCK);
	struct sigcon *sigcon = fd >= 0 && !listen(fd, SOMAXCONN) ? calloc(1, sizeof(*sigcon)) : NULL;

	if (!sigcon) {
		refuse(error, "cannot listen for SigCon on %s:%u: %s", address->host, address->port, strerror(errno));
		if (fd >= 0)
			close(fd);
		return false;
	}
	sigcon->ssfd = ssfd;
	INIT_LLIST_HEAD(&sigcon->connections);
	INIT_LLIST_HEAD(&sigcon->busy);
	ev_init(&sigcon->pause, pause_over);
	ev_io_init(&sigcon->listener, listener_ready, fd, EV_READ);
	sigcon->listener.data = sigcon;
	ev_set_priority(&sigcon->listener, PRIORITY_ACCEPT);
	ev_io_start(EV_DEFAULT, &sigcon->listener);
	ssfd->sigcon = sigcon;
	return true;
}

int sigcon_listener(const struct sigcon *sigcon)
{
	return sigcon->listener.fd;
}

void sigcon_stop_reading(struct sigcon *sigcon)
{
	struct connection *connection;

	ev_io_stop(EV_DEFAULT, &sigcon->listener);
	ev_timer_stop(EV_DEFAULT, &sigcon->pause);
	llist_for_each_entry(connection, &sigcon->connections, node)
		watch(connection);
}

bool sigcon_sending(const struct sigcon *sigcon)
{
	const struct connection *connection;

	llist_for_each_entry(connection, &sigcon->connections, node) {
		if (queue_length(&connection->output))
			return true;
	}
	return false;
}

void sigcon_show(const struct sigcon *sigcon, void (*print)(void *user, const char *line), void *user)
{
	const struct connection *connection;
	char line[128];

	llist_for_each_entry(connection, &sigcon->connections, node) {
		snprintf(line, sizeof(line), "%s, %zu octets waiting", connection->name,
			 queue_length(&connection->output));
		print(user, line);
	}
}

void sigcon_close(struct sigcon *sigcon)
{
	struct connection *connection, *next;

	if (!sigcon)
		return;
	sigcon_stop_reading(sigcon);
	llist_for_each_entry_safe(connection, next, &sigcon->connections, node)
		connection_free(connection);
	close(sigcon->listener.fd);
	free(sigcon);
}
