/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The SigCon connection to ssfd. It is made again whenever it is lost, and the calls are lost with it. */
#include <errno.h>
#include <netinet/tcp.h>
#include <string.h>
#include <unistd.h>

#include "adapters/sip/adapter.h"

#define RETRY_MS 500
#define ATTEMPT_MS 5000
/* For how long ssfd's host may acknowledge nothing. */
#define SILENCE_MS 15000
#define MAX_OUTPUT (1 << 20)

static void try_to_connect(struct adapter *adapter, su_timer_t *timer, void *unused);

static void disconnect(struct adapter *adapter)
{
	struct link *link = &adapter->link;

	if (link->registration > 0)
		su_root_deregister(adapter->root, link->registration);
	if (link->state != LINK_DOWN)
		close(link->fd);
	queue_clear(&link->output);
	link->state = LINK_DOWN;
	link->registration = 0;
	link->input_length = 0;
	link->failure = NULL;
}

static void drop(struct adapter *adapter, const char *why)
{
	const struct address *address = &adapter->options.sigcon;
	struct link *link = &adapter->link;
	bool was_up = link->state == LINK_UP;

	log_line(was_up || !link->tried ? LEVEL_NOTICE : LEVEL_DEBUG,
		 "%s ssfd at %s:%u: %s; calls are refused until it is there", was_up ? "lost" : "cannot reach",
		 address->host, address->port, why);
	disconnect(adapter);
	link->tried = true;
	legs_release(adapter, CAUSE_TEMPORARY_FAILURE);
	su_timer_set_interval(link->timer, try_to_connect, NULL, RETRY_MS);
}

static void give_up(struct adapter *adapter, su_timer_t *timer UNUSED, void *unused UNUSED)
{
	drop(adapter, adapter->link.failure ? adapter->link.failure : "it does not answer");
}

/* For those who may be in the middle of something with a leg. */
static void drop_soon(struct link *link, const char *why)
{
	link->failure = why;
	su_timer_set_interval(link->timer, give_up, NULL, 0);
}

static void flush(struct adapter *adapter)
{
	struct link *link = &adapter->link;

	if (!queue_send(&link->output, link->fd))
		drop_soon(link, "the connection is broken");
	su_root_eventmask(adapter->root, link->registration, link->fd,
			  SU_WAIT_IN | (queue_length(&link->output) ? SU_WAIT_OUT : 0));
}

void link_send(struct adapter *adapter, const struct ssf_primitive *primitive)
{
	size_t length = ssf_primitive_format(primitive, NULL, 0);
	struct link *link = &adapter->link;
	char *line;

	if (link->state < LINK_ATTACHING || link->failure)
		return;
	line = queue_room(&link->output, length + 1, MAX_OUTPUT);
	if (!line) {
		drop_soon(link, "it does not read what we send");
		return;
	}
	ssf_primitive_format(primitive, line, length + 1);
	log_line(LEVEL_INFO, "> %s", line);
	line[length] = '\n';
	link->output.end += length + 1;
	flush(adapter);
}

void link_attach_prefix(struct adapter *adapter, const char *prefix)
{
	struct link *link = &adapter->link;

	if (link->state < LINK_ATTACHING || link->prefixes == MAX_ROUTES)
		return;
	link->prefixes++;
	link->oks_due += link->state == LINK_ATTACHING;
	link_send(adapter, &(struct ssf_primitive){ "Attach", &(struct ssf_param){ "prefix", prefix }, 1 });
}

static void attach(struct adapter *adapter)
{
	static const struct ssf_param wishes[] = { { "topology", "1" }, { "origin", "1" } };
	const struct options *options = &adapter->options;

	adapter->link.state = LINK_ATTACHING;
	adapter->link.oks_due = 1;
	adapter->link.prefixes = 0;
	link_send(adapter, &(struct ssf_primitive){ "Attach", wishes, ARRAY_SIZE(wishes) });
	for (size_t i = 0; i < options->route_count; i++)
		link_attach_prefix(adapter, options->routes[i].prefix);
	registrar_attach_all(adapter);
}

static void take_line(struct adapter *adapter, char *line)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct link *link = &adapter->link;
	struct ssf_primitive primitive;

	log_line(LEVEL_INFO, "< %s", line);
	if (!ssf_primitive_parse(line, &primitive, params, NULL)) {
		drop_soon(link, "what it sends is not SigCon");
	} else if (!primitive.name) {
		return;
	} else if (link->state == LINK_ATTACHING && !strcmp(primitive.name, "Error")) {
		drop_soon(link, "it refuses Attach");
	} else if (link->state == LINK_ATTACHING && !strcmp(primitive.name, "Ok")) {
		if (--link->oks_due)
			return;
		log_line(link->tried ? LEVEL_NOTICE : LEVEL_INFO, "attached to ssfd");
		link->state = LINK_UP;
		link->tried = true;
		su_timer_reset(link->timer);
	} else {
		primitive_receive(adapter, &primitive);
	}
}

static void read_lines(struct adapter *adapter)
{
	struct link *link = &adapter->link;
	ssize_t count = read(link->fd, link->input + link->input_length, sizeof(link->input) - link->input_length);
	char *at = link->input, *end, *newline;

	if (count < 0 && (errno == EAGAIN || errno == EINTR))
		return;
	if (count <= 0) {
		drop(adapter, count ? strerror(errno) : "it has closed the connection");
		return;
	}
	end = link->input + link->input_length + count;
	for (; !link->failure && (newline = memchr(at, '\n', end - at)); at = newline + 1) {
		*newline = '\0';
		take_line(adapter, at);
	}
	link->input_length = end - at;
	memmove(link->input, at, link->input_length);
	if (!link->failure && link->input_length > MAX_LINE)
		drop(adapter, "it sends a line that is too long");
}

static int wake_up(struct adapter *adapter, su_wait_t *wait, void *unused UNUSED)
{
	struct link *link = &adapter->link;
	int events = su_wait_events(wait, link->fd), error = 0;

	if (link->state == LINK_CONNECTING) {
		getsockopt(link->fd, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){ sizeof(error) });
		if (error)
			drop(adapter, strerror(error));
		else
			attach(adapter);
	} else if (link->failure) {
		drop(adapter, link->failure);
	} else {
		if (events & SU_WAIT_OUT)
			flush(adapter);
		if (events & ~SU_WAIT_OUT)
			read_lines(adapter);
	}
	return 0;
}

static void set_option(int fd, int level, int name, int value)
{
	setsockopt(fd, level, name, &value, sizeof(value));
}

static void try_to_connect(struct adapter *adapter, su_timer_t *timer UNUSED, void *unused UNUSED)
{
	const struct address *address = &adapter->options.sigcon;
	struct link *link = &adapter->link;
	su_wait_t wait;

	link->fd = socket(address->socket.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (link->fd < 0) {
		drop(adapter, strerror(errno));
		return;
	}
	link->state = LINK_CONNECTING;
	set_option(link->fd, IPPROTO_TCP, TCP_NODELAY, 1);
	set_option(link->fd, SOL_SOCKET, SO_KEEPALIVE, 1);
	set_option(link->fd, IPPROTO_TCP, TCP_KEEPIDLE, SILENCE_MS / 3000);
	set_option(link->fd, IPPROTO_TCP, TCP_KEEPINTVL, SILENCE_MS / 3000);
	set_option(link->fd, IPPROTO_TCP, TCP_USER_TIMEOUT, SILENCE_MS);
	if ((!connect(link->fd, (const struct sockaddr *)&address->socket, address->length) || errno == EINPROGRESS) &&
	    !su_wait_create(&wait, link->fd, SU_WAIT_OUT))
		link->registration = su_root_register(adapter->root, &wait, wake_up, NULL, 0);
	if (link->registration > 0)
		su_timer_set_interval(link->timer, give_up, NULL, ATTEMPT_MS);
	else
		drop(adapter, strerror(errno));
}

bool link_open(struct adapter *adapter)
{
	adapter->link.timer = su_timer_create(su_root_task(adapter->root), 0);
	if (adapter->link.timer)
		try_to_connect(adapter, NULL, NULL);
	return adapter->link.timer;
}

void link_close(struct adapter *adapter)
{
	disconnect(adapter);
	su_timer_destroy(adapter->link.timer);
}
