/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/iut/iut.h"

#include <string.h>
#include <strings.h>
#include <sys/socket.h>

#include "base/isup.h"
#include "base/text.h"
#include "protocol/sigcon/signal.h"
#include "tester/parties/exchanges.h"
#include "tester/report/view.h"

#define ATTACH "Attach topology=1"
/* With the parties on ISUP there is only the first connection, so the trunk has the place of the second. */
#define TRUNK_PLACE 1
#define TRUNK_TICK_MS 100 /* for its timers */

static void trouble(struct iut *iut, const char *text)
{
	if (!iut_in_trouble(iut))
		fail(&iut->trouble, "%s", text);
}

static void garbage(void *user, const char *what)
{
	struct iut *iut = user;

	iut->arrivals++;
	if (iut->listener)
		iut->listener->garbage(iut->user, what);
}

static void trace(void *user, bool from_ssf, struct octets sccp)
{
	struct iut *iut = user;
	uint32_t ssf = ssf_point_code(iut->options), scf = scf_point_code(iut->options);

	capture_add(&iut->whole_run, from_ssf ? ssf : scf, from_ssf ? scf : ssf, sccp);
	capture_add(&iut->this_tp, from_ssf ? ssf : scf, from_ssf ? scf : ssf, sccp);
}

static void deliver(void *user, struct octets tcap)
{
	struct iut *iut = user;

	iut->tcap_received++;
	iut->arrivals++;
	if (iut->listener)
		iut->listener->tcap(iut->user, tcap);
}

static void trace_isup(void *user, const struct mtp_message *message)
{
	struct iut *iut = user;

	capture_add_mtp(&iut->whole_run, message);
	capture_add_mtp(&iut->this_tp, message);
}

static void deliver_isup(void *user, const struct mtp_message *message)
{
	struct iut *iut = user;

	if (iut->exchanges)
		exchanges_receive(iut->exchanges, message);
}

static void deliver_primitive(void *user, const struct ssf_primitive *primitive)
{
	struct iut *iut = user;

	iut->arrivals++;
	if (iut->listener)
		iut->listener->primitive(iut->user, 0, primitive);
}

static int64_t count_of(const struct ssf_primitive *answer, const char *key)
{
	return primitive_number(answer, key, INT64_MAX, -1);
}

static void take_line(struct iut *iut, unsigned int connection, char *line)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;
	struct ssf_error error;

	if (!ssf_primitive_parse(line, &primitive, params, &error)) {
		garbage(iut, format("a bad SigCon line: %s", error.text));
	} else if (iut->awaits_sync && count_of(&primitive, "tcap-in") >= 0) {
		iut->awaits_sync = false;
		iut->status = (struct iut_status){ count_of(&primitive, "calls"),    count_of(&primitive, "dialogues"),
						   count_of(&primitive, "timers"),   count_of(&primitive, "tcap-in"),
						   count_of(&primitive, "tcap-out"), count_of(&primitive, "next-ms") };
	} else if (primitive.name && iut->view && text_to_choice(primitive.name, "Ok|Error") >= 0) {
		iut->lacks_view = !strcasecmp(primitive.name, "Error");
		iut->view = NULL;
	} else if (primitive.name && !(iut->view && view_add(iut->view, &primitive))) {
		iut->arrivals++;
		if (iut->listener)
			iut->listener->primitive(iut->user, connection, &primitive);
		else if (iut->awaits_sync && !strcasecmp(primitive.name, "Error"))
			trouble(iut, "the SSF does not take test control");
	}
}

static void read_connection(struct iut *iut, unsigned int connection)
{
	struct stream *stream = &iut->connections[connection];
	uint8_t *end;

	if (!stream_read(stream)) {
		if (!iut->is_closing || connection != iut->last_written)
			trouble(iut, "the SSF closed a SigCon connection, or sent a line without end");
		stream_close(stream);
		return;
	}
	while ((end = memchr(stream->data, '\n', stream->length))) {
		*end = '\0';
		take_line(iut, connection, (char *)stream->data);
		stream_consume(stream, end + 1 - stream->data);
	}
}

/* One round of reading. False, without reading, once the deadline has passed or there is trouble. */
static bool read_by(struct iut *iut, int64_t deadline)
{
	int64_t left = deadline - monotonic_ms();
	struct pollfd fds[MAX_CONNECTIONS];

	if (left < 0 || iut_in_trouble(iut))
		return false;
	for (size_t i = 0; i < MAX_CONNECTIONS; i++)
		fds[i] = (struct pollfd){ .fd = iut->connections[i].fd, .events = POLLIN };
	if (iut->exchanges && !exchanges_prepare(iut->exchanges, &fds[TRUNK_PLACE]))
		trouble(iut, "the trunk does not take a message");
	left = iut->exchanges && left > TRUNK_TICK_MS ? TRUNK_TICK_MS : left;
	if (!iut->transport->wait(iut->transport, fds, left < INT32_MAX ? left + 1 : INT32_MAX))
		trouble(iut, "the link to the SSF went down");
	if (iut->exchanges && !exchanges_dispatch(iut->exchanges, &fds[TRUNK_PLACE]))
		trouble(iut, "the trunk to the SSF went down");
	for (size_t i = 0; i < (iut->exchanges ? TRUNK_PLACE : MAX_CONNECTIONS); i++) {
		if (fds[i].revents)
			read_connection(iut, i);
	}
	return true;
}

static int64_t answer_deadline(const struct iut *iut)
{
	return monotonic_ms() + iut->options->timeout_ms;
}

bool iut_listen(struct iut *iut, int64_t ms)
{
	int64_t deadline = monotonic_ms() + ms;
	uint64_t before = iut->arrivals;

	while (iut->arrivals == before && read_by(iut, deadline))
		;
	return iut->arrivals > before;
}

static void write_line(struct iut *iut, unsigned int connection, const char *line)
{
	const char *whole = format("%s\n", line);

	if (!iut_in_trouble(iut) && !stream_write(&iut->connections[connection], whole, strlen(whole)))
		trouble(iut, "the SSF does not take a line on SigCon");
}

static void synchronise(struct iut *iut, unsigned int connection, int64_t deadline)
{
	iut->awaits_sync = true;
	write_line(iut, connection, "Sync");
	while (iut->awaits_sync && read_by(iut, deadline))
		;
	if (iut->awaits_sync)
		trouble(iut, "the SSF does not answer Sync");
}

static void settle_trunk(struct iut *iut, int64_t deadline)
{
	if (!iut->exchanges)
		return;
	exchanges_test(iut->exchanges);
	while (iut->exchanges->awaits_answer && read_by(iut, deadline))
		;
	if (iut->exchanges->awaits_answer)
		trouble(iut, "the SSF does not answer ISUP's user part test");
}

void iut_settle(struct iut *iut)
{
	int64_t deadline = answer_deadline(iut);
	unsigned int first;

	if (!iut->options->test_control) {
		while (iut_listen(iut, iut->options->settle_ms) && monotonic_ms() < deadline)
			;
		return;
	}
	first = iut->connections[iut->last_written].fd >= 0 ? iut->last_written : iut_any_connection(iut);
	iut_connect(iut, first);
	settle_trunk(iut, deadline);
	do {
		if (monotonic_ms() > deadline)
			trouble(iut, "a TCAP message of ours did not reach the SSF");
		synchronise(iut, first, deadline + iut->options->timeout_ms);
	} while (iut->status.tcap_in < iut->tcap_sent && !iut_in_trouble(iut));
	for (unsigned int other = 0; other < MAX_CONNECTIONS; other++) {
		if (other != first && iut->connections[other].fd >= 0)
			synchronise(iut, other, deadline);
	}
	settle_trunk(iut, deadline);
	while (iut->tcap_received < iut->status.tcap_out && read_by(iut, deadline))
		;
	if (iut->tcap_received < iut->status.tcap_out)
		trouble(iut, "the SSF counts a TCAP message that did not reach us");
}

const struct view *iut_view(struct iut *iut)
{
	int64_t deadline = answer_deadline(iut);
	struct view *view = NEW(struct view);

	if (iut->lacks_view)
		return NULL;
	iut->view = view;
	write_line(iut, iut_any_connection(iut), "GetView");
	while (iut->view && read_by(iut, deadline))
		;
	iut->lacks_view |= iut->view && !iut_in_trouble(iut);
	iut->view = NULL;
	return iut->lacks_view || iut_in_trouble(iut) ? NULL : view;
}

unsigned int iut_any_connection(const struct iut *iut)
{
	for (unsigned int i = 0; i < MAX_CONNECTIONS; i++) {
		if (iut->connections[i].fd >= 0)
			return i;
	}
	return 0;
}

void iut_connect(struct iut *iut, unsigned int connection)
{
	if (!iut->sigcon || iut->connections[connection].fd >= 0 || iut_in_trouble(iut) ||
	    !stream_connect(&iut->connections[connection], iut->sigcon, iut->options->timeout_ms, &iut->trouble))
		return;
	if (!connection)
		write_line(iut, connection, ATTACH);
	/* This makes sure that the SSF has accepted it. */
	iut->last_written = connection;
	iut_settle(iut);
}

void iut_disconnect(struct iut *iut, unsigned int connection)
{
	struct stream *stream = &iut->connections[connection];
	int64_t deadline = answer_deadline(iut);

	if (stream->fd < 0)
		return;
	/* When the SSF closes its side, it has acted on the closing of ours. */
	shutdown(stream->fd, SHUT_WR);
	iut->last_written = connection;
	iut->is_closing = true;
	while (stream->fd >= 0 && read_by(iut, deadline))
		;
	iut->is_closing = false;
	stream_close(stream);
}

void iut_tidy_connections(struct iut *iut)
{
	for (unsigned int i = iut->connection_changed ? 0 : 1; i < MAX_CONNECTIONS; i++)
		iut_disconnect(iut, i);
	iut_connect(iut, 0);
	iut->connection_changed = false;
}

void iut_send_line(struct iut *iut, unsigned int connection, const char *line)
{
	iut_connect(iut, connection);
	iut->last_written = connection;
	iut->connection_changed |= !connection && !strncasecmp(line + strspn(line, " \t"), "Attach", strlen("Attach"));
	write_line(iut, connection, line);
}

void iut_send_party(struct iut *iut, unsigned int connection, const char *line)
{
	if (iut->exchanges)
		exchanges_send(iut->exchanges, line);
	else
		iut_send_line(iut, connection, line);
}

static void await_idle_circuits(struct iut *iut)
{
	int64_t deadline = answer_deadline(iut);

	while (exchange_busy_count(&iut->exchanges->exchange) && read_by(iut, deadline))
		;
	if (exchange_busy_count(&iut->exchanges->exchange))
		trouble(iut, "the SSF does not let all circuits become idle; are --cics and the point codes right?");
}

void iut_clear_trunk(struct iut *iut)
{
	if (!iut->exchanges)
		return;
	exchange_release_all(&iut->exchanges->exchange, CAUSE_NORMAL_UNSPECIFIED);
	await_idle_circuits(iut);
}

/* The far end resets the circuits too, and is idle only when it has had our answers. */
static void open_trunk(struct iut *iut)
{
	iut->exchanges =
		exchanges_open(iut->options, iut->sigcon, iut->transport,
			       (struct exchanges_user){ deliver_primitive, garbage, trace_isup, iut }, &iut->trouble);
	if (!iut->exchanges)
		return;
	await_idle_circuits(iut);
	iut_settle(iut);
	iut->exchanges->is_in_service = true;
}

void iut_send_tcap(struct iut *iut, struct octets message)
{
	iut->tcap_sent++;
	if (!iut_in_trouble(iut) && !iut->transport->send(iut->transport, message))
		trouble(iut, "the link does not take a message; it is down, or the message is too long");
}

const char *iut_open(struct iut *iut)
{
	const struct transport_user user = { deliver, garbage, trace, iut, deliver_isup };
	const struct options *options = iut->options;
	const char *problem = options->inap ? NULL : child_start(&iut->child, child_command(options).items);
	const char *inap = options->inap ? options->inap : iut->child.inap;

	if (problem)
		return problem;
	iut->trouble.text[0] = '\0';
	iut->sigcon = options->inap ? options->sigcon : iut->child.sigcon;
	iut->tcap_sent = 0;
	iut->tcap_received = INT64_MAX / 2;
	for (size_t i = 0; i < MAX_CONNECTIONS; i++)
		iut->connections[i].fd = -1;
	iut->transport = (options->link == LINK_IPA ? ipa_open : m3ua_open)(options, inap, user, &iut->trouble);
	if (iut->transport)
		iut_connect(iut, 0);
	if (options->parties_on_isup && !iut_in_trouble(iut))
		open_trunk(iut);
	if (iut_in_trouble(iut)) {
		problem = iut_close(iut);
		return format("%s%s%s", iut->trouble.text, problem ? "\n" : "", problem ? problem : "");
	}
	iut->tcap_sent = iut->status.tcap_in;
	iut->tcap_received = iut->status.tcap_out;
	iut->was_open = true;
	return NULL;
}

const char *iut_close(struct iut *iut)
{
	const char *adapter_end = exchanges_close(iut->exchanges), *end;

	iut->exchanges = NULL;
	if (iut->transport) {
		for (size_t i = 0; i < MAX_CONNECTIONS; i++)
			stream_close(&iut->connections[i]);
		iut->transport->close(iut->transport);
		iut->transport = NULL;
	}
	end = child_stop(&iut->child);
	return end ? end : adapter_end;
}
