/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/parties/exchanges.h"

#include <stdlib.h>

#include "tester/complaint.h"
#include "tester/files.h"

#define TYPE_AT 2
#define MAX_OUTPUT ((size_t)64 << 20)
#define OWN_CICS "0-4095"
#define USUAL_CICS "1-31"

static void trace(const struct exchanges *exchanges, const struct mtp_message *message)
{
	uint8_t type = message->data.length > TYPE_AT ? message->data.data[TYPE_AT] : 0;

	if (exchanges->user.trace && exchanges->is_in_service && type != ISUP_UPT && type != ISUP_UPA)
		exchanges->user.trace(exchanges->user.user, message);
}

static void send_message(void *user, uint32_t point_code, uint8_t sls, struct octets octets)
{
	struct exchanges *exchanges = user;
	const struct mtp_message message = { NATIONAL_ISUP, sls, exchanges->exchange.point_code, point_code, octets };

	trace(exchanges, &message);
	if (exchanges->m3ua)
		exchanges->m3ua->send_isup(exchanges->m3ua, &message);
	else
		exchanges->output.end += local_write(
			&message, must_have(queue_room(&exchanges->output, LOCAL_HEADER + octets.length, MAX_OUTPUT)));
}

static void indicate(void *user, const struct ssf_primitive *primitive)
{
	const struct exchanges_user *owner = &((struct exchanges *)user)->user;

	owner->primitive(owner->user, primitive);
}

static void complain_of_ssf(void *user, enum ssf_log_level level, const char *line)
{
	const struct exchanges_user *owner = &((struct exchanges *)user)->user;

	if (level >= SSF_LOG_NOTICE)
		owner->garbage(owner->user, format("on ISUP, %s", line));
}

static void user_part(void *user, enum isup_type type, UNUSED uint32_t point_code, UNUSED uint16_t cic)
{
	((struct exchanges *)user)->awaits_answer &= type != ISUP_UPA;
}

/* The SSF supervises the answer, so t9 would only get in the way of the TPs about that. */
static const char *start_adapter(struct exchanges *exchanges, const struct options *options, const char *sigcon,
				 const char *cics)
{
	const char *const argv[] = { format("%s/ssf-isup", program_folder()),
				     "--local=127.0.0.1:0",
				     "--vty=none",
				     "--set=t9=0",
				     "--sigcon",
				     sigcon,
				     format("--point-code=%u", isup_point_code(options)),
				     format("--trunk=tester point-code=%u cics=%s prefixes=any overlap=yes",
					    scf_point_code(options), cics),
				     NULL };

	return child_start_adapter(&exchanges->child, argv);
}

static bool connect_trunk(struct exchanges *exchanges, const struct options *options, const char *sigcon,
			  struct ssf_error *error)
{
	bool is_own = !options->isup && !exchanges->m3ua;
	const char *cics = options->cics ? options->cics : is_own ? OWN_CICS : USUAL_CICS, *problem;

	if (!exchange_add_trunk(&exchanges->exchange,
				format("circuit point-code=%u cics=%s prefixes=any", isup_point_code(options), cics),
				error))
		return false;
	problem = is_own ? start_adapter(exchanges, options, sigcon, cics) : NULL;
	if (problem)
		return fail(error, "%s", problem);
	return exchanges->m3ua || stream_connect(&exchanges->stream, is_own ? exchanges->child.isup : options->isup,
						 options->timeout_ms, error);
}

struct exchanges *exchanges_open(const struct options *options, const char *sigcon, struct transport *transport,
				 struct exchanges_user user, struct ssf_error *error)
{
	static const struct exchange_user callbacks = { send_message, indicate, complain_of_ssf, user_part };
	struct exchanges *exchanges = must_have(calloc(1, sizeof(*exchanges)));
	struct exchange *exchange = &exchanges->exchange;

	exchanges->user = user;
	exchanges->stream.fd = -1;
	exchanges->m3ua = isup_is_on_m3ua(options) ? transport : NULL;
	exchange_init(exchange, &callbacks, exchanges);
	exchange->plays_parties = true;
	exchange->point_code = scf_point_code(options);
	exchange->settings[ISUP_T9] = 0;
	if (exchanges->m3ua) /* That may be anyone's SSF. */
		exchange->settings[ISUP_OWN_PARAMETER] = 0;
	exchange_set_time(exchange, monotonic_ms());
	if (!connect_trunk(exchanges, options, sigcon, error)) {
		exchanges_close(exchanges);
		return NULL;
	}
	exchanges->trunk = llist_first_entry(&exchange->trunks, struct trunk, node);
	trunk_set_reachable(exchanges->trunk, true);
	return exchanges;
}

const char *exchanges_close(struct exchanges *exchanges)
{
	const char *end;

	if (!exchanges)
		return NULL;
	stream_close(&exchanges->stream);
	end = child_stop(&exchanges->child);
	exchange_free(&exchanges->exchange);
	queue_clear(&exchanges->output);
	free(exchanges);
	return end;
}

void exchanges_send(struct exchanges *exchanges, const char *line)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;

	if (ssf_primitive_parse(arena_text(line, strlen(line)), &primitive, params, NULL) && primitive.name)
		exchange_request(&exchanges->exchange, &primitive);
}

void exchanges_test(struct exchanges *exchanges)
{
	exchanges->awaits_answer = true;
	exchange_user_part(&exchanges->exchange, ISUP_UPT, exchanges->trunk->point_code,
			   trunk_first_cic(exchanges->trunk));
}

bool exchanges_prepare(struct exchanges *exchanges, struct pollfd *fd)
{
	struct queue *output = &exchanges->output;
	bool is_up = !queue_length(output) ||
		     stream_write(&exchanges->stream, output->data + output->start, queue_length(output));

	queue_drop(output, queue_length(output));
	*fd = (struct pollfd){ .fd = exchanges->stream.fd, .events = POLLIN };
	return is_up;
}

void exchanges_receive(struct exchanges *exchanges, const struct mtp_message *message)
{
	trace(exchanges, message);
	exchange_receive(&exchanges->exchange, message->opc, message->data);
}

bool exchanges_dispatch(struct exchanges *exchanges, const struct pollfd *fd)
{
	struct stream *stream = &exchanges->stream;
	struct mtp_message message;
	struct octets input;

	if (fd->revents && !stream_read(stream))
		return false;
	for (input = (struct octets){ stream->data, stream->length }; local_read(&input, &message);)
		exchanges_receive(exchanges, &message);
	stream_consume(stream, stream->length - input.length);
	exchange_set_time(&exchanges->exchange, monotonic_ms());
	return true;
}
