/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The SigCon connection to ssfd. It is made again whenever it is lost, and the calls are lost with it. */
#include <string.h>
#include <sys/socket.h>

#include "adapters/isup/adapter.h"
#include "base/isup.h"

#define RETRY_MS 500
#define ATTEMPT_MS 5000
#define USUAL_LINE 512

static void send_line(struct adapter *adapter, const struct ssf_primitive *primitive)
{
	struct stream *stream = &adapter->ssfd.stream;
	char *line = stream_room(stream, USUAL_LINE);
	size_t length = line ? ssf_primitive_format(primitive, line, USUAL_LINE) : 0;

	if (length >= USUAL_LINE && (line = stream_room(stream, length + 1)))
		ssf_primitive_format(primitive, line, length + 1);
	if (!line)
		return;
	adapter_log(adapter, SSF_LOG_INFO, "> %s", line);
	line[length] = '\n';
	stream->output.end += length + 1;
}

void ssfd_indicate(void *user, const struct ssf_primitive *primitive)
{
	struct adapter *adapter = user;

	if (adapter->ssfd.state >= SSFD_ATTACHING)
		send_line(adapter, primitive);
}

/* It is answered when ssfd has answered a line, so all that came before it has had its effect. */
void ssfd_user_part(void *user, enum isup_type type, uint32_t point_code, uint16_t cic)
{
	struct adapter *adapter = user;
	struct ssfd_link *ssfd = &adapter->ssfd;

	if (type != ISUP_UPT || ssfd->state < SSFD_ATTACHING || ssfd->test_count == MAX_TESTS)
		return;
	ssfd->tests[ssfd->test_count].point_code = point_code;
	ssfd->tests[ssfd->test_count++].cic = cic;
	send_line(adapter, &(struct ssf_primitive){ "Attach", NULL, 0 });
}

static void attach(struct adapter *adapter)
{
	const struct trunk *trunk;

	adapter->ssfd.state = SSFD_ATTACHING;
	adapter->ssfd.oks_due = 1;
	send_line(adapter, &(struct ssf_primitive){ "Attach", &(struct ssf_param){ "origin", "1" }, 1 });
	llist_for_each_entry(trunk, &adapter->exchange.trunks, node) {
		for (size_t i = 0; i < trunk->prefix_count; i++, adapter->ssfd.oks_due++)
			send_line(adapter, &(struct ssf_primitive){
						   "Attach", &(struct ssf_param){ "prefix", trunk->prefixes[i] }, 1 });
	}
}

void ssfd_close(struct adapter *adapter)
{
	stream_close(&adapter->ssfd.stream);
	adapter->ssfd.state = SSFD_AWAY;
	adapter->ssfd.test_count = 0;
}

static void drop(struct adapter *adapter, const char *why)
{
	struct ssfd_link *ssfd = &adapter->ssfd;

	adapter_log(adapter, ssfd->state == SSFD_THERE || !ssfd->was_tried ? SSF_LOG_NOTICE : SSF_LOG_DEBUG,
		    "%s ssfd at %s: %s; calls are refused until it is there",
		    ssfd->state == SSFD_THERE ? "lost" : "cannot reach", adapter->sigcon_address, why);
	ssfd_close(adapter);
	ssfd->was_tried = true;
	ssfd->due_ms = adapter->exchange.timers.now + RETRY_MS;
}

static void take_ok(struct adapter *adapter)
{
	struct ssfd_link *ssfd = &adapter->ssfd;

	if (ssfd->state == SSFD_ATTACHING && !--ssfd->oks_due) {
		adapter_log(adapter, ssfd->was_tried ? SSF_LOG_NOTICE : SSF_LOG_INFO, "attached to ssfd");
		ssfd->state = SSFD_THERE;
		ssfd->was_tried = true;
	} else if (ssfd->state == SSFD_THERE && ssfd->test_count) {
		exchange_user_part(&adapter->exchange, ISUP_UPA, ssfd->tests->point_code, ssfd->tests->cic);
		memmove(ssfd->tests, ssfd->tests + 1, --ssfd->test_count * sizeof(*ssfd->tests));
	}
}

/* Returns NULL, or why the connection is of no use. An Error is usual when two releases cross. */
static const char *take_line(struct adapter *adapter, char *line)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;

	adapter_log(adapter, SSF_LOG_INFO, "< %s", line);
	if (!ssf_primitive_parse(line, &primitive, params, NULL))
		return "what it sends is not SigCon";
	if (primitive.name && adapter->ssfd.state == SSFD_ATTACHING && !strcmp(primitive.name, "Error"))
		return "it refuses Attach";
	if (primitive.name && !strcmp(primitive.name, "Ok"))
		take_ok(adapter);
	else if (primitive.name)
		exchange_request(&adapter->exchange, &primitive);
	return NULL;
}

static const char *read_lines(struct adapter *adapter)
{
	struct stream *stream = &adapter->ssfd.stream;
	const char *failure = stream_receive(stream);
	uint8_t *at = stream->input, *end;

	for (; !failure && (end = memchr(at, '\n', stream->input + stream->length - at)); at = end + 1) {
		*end = '\0';
		failure = take_line(adapter, (char *)at);
	}
	stream_keep(stream, at);
	return failure;
}

/* While ssfd is away, every call is released: those that it had, and those that have come since. */
struct pollfd ssfd_prepare(struct adapter *adapter)
{
	struct ssfd_link *ssfd = &adapter->ssfd;
	uint64_t now_ms = adapter->exchange.timers.now;
	const char *failure = ssfd->state >= SSFD_ATTACHING ? stream_flush(&ssfd->stream) : NULL;
	struct ssf_error error;

	if (failure || (ssfd->state != SSFD_THERE && ssfd->state != SSFD_AWAY && now_ms >= ssfd->due_ms))
		drop(adapter, failure ? failure : "it does not answer");
	if (ssfd->state == SSFD_AWAY && now_ms >= ssfd->due_ms) {
		ssfd->stream.fd = net_connect(adapter->sigcon_address, &error);
		ssfd->state = SSFD_CONNECTING;
		ssfd->due_ms = now_ms + ATTEMPT_MS;
		if (ssfd->stream.fd < 0)
			drop(adapter, error.text);
	}
	if (ssfd->state < SSFD_ATTACHING)
		exchange_release_all(&adapter->exchange, CAUSE_TEMPORARY_FAILURE);
	return (struct pollfd){
		ssfd->stream.fd,
		POLLIN | (ssfd->state == SSFD_CONNECTING || queue_length(&ssfd->stream.output) ? POLLOUT : 0), 0
	};
}

void ssfd_dispatch(struct adapter *adapter, short events)
{
	struct ssfd_link *ssfd = &adapter->ssfd;
	const char *failure = NULL;
	int error = 0;

	if (events && ssfd->state == SSFD_CONNECTING) {
		getsockopt(ssfd->stream.fd, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){ sizeof(error) });
		failure = error ? strerror(error) : NULL;
		if (!error)
			attach(adapter);
	} else if (events & ~POLLOUT) {
		failure = read_lines(adapter);
	}
	if (failure)
		drop(adapter, failure);
}
