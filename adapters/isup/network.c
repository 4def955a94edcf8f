/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The seam under ISUP: one MTP3 message in or out, and which exchanges can be reached. */
#include <unistd.h>

#include "adapters/isup/adapter.h"
#include "protocol/isup/local.h"
#include "protocol/sigtran/isup.h"

static void receive(struct adapter *adapter, uint32_t point_code, struct octets message)
{
	char hex[2 * ISUP_MAX_MESSAGE + 1];

	if (adapter->log_level == SSF_LOG_DEBUG)
		adapter_log(adapter, SSF_LOG_DEBUG, "from %u: %s", point_code,
			    text_from_octets(message, hex, sizeof(hex)));
	exchange_receive(&adapter->exchange, point_code, message);
}

static void review_trunks(struct adapter *adapter)
{
	struct trunk *trunk;

	llist_for_each_entry(trunk, &adapter->exchange.trunks, node) {
		bool reaches = adapter->listener >= 0 ? adapter->local.fd >= 0
						      : sigtran_reaches(adapter->sigtran, trunk->point_code);

		if (reaches != trunk->is_reachable)
			adapter_log(
				adapter, SSF_LOG_NOTICE, "trunk %s: point code %u %s", trunk->name, trunk->point_code,
				reaches ? "can be reached; its circuits are reset" : "is lost, and its calls with it");
		trunk_set_reachable(trunk, reaches);
	}
}

/* The first message may come in the same pass in which the link has come up, and must find that known. */
static void receive_from_m3ua(void *user, const struct ssf_sigtran_msu *msu)
{
	review_trunks(user);
	receive(user, msu->opc, (struct octets){ msu->data, msu->length });
}

void network_send(void *user, uint32_t point_code, uint8_t sls, struct octets message)
{
	struct adapter *adapter = user;
	char hex[2 * ISUP_MAX_MESSAGE + 1], *room;
	const char *failure;

	if (adapter->log_level == SSF_LOG_DEBUG)
		adapter_log(adapter, SSF_LOG_DEBUG, "to %u: %s", point_code,
			    text_from_octets(message, hex, sizeof(hex)));
	if (adapter->listener < 0) {
		failure = sigtran_send_isup(adapter->sigtran, point_code, sls, message.data, message.length);
		if (failure)
			adapter_log(adapter, SSF_LOG_NOTICE, "cannot send to point code %u: %s", point_code, failure);
	} else if ((room = stream_room(&adapter->local, LOCAL_HEADER + message.length))) {
		adapter->local.output.end += local_write(
			&(struct mtp_message){ NATIONAL_ISUP, sls, adapter->exchange.point_code, point_code, message },
			(uint8_t *)room);
	}
}

bool network_start(struct adapter *adapter, struct ssf_error *error)
{
	if (!*adapter->local_address == !sigtran_has_m3ua(adapter->sigtran))
		return fail(error, "give either a config file with an M3UA link, or --local");
	if (*adapter->local_address) {
		adapter->listener = net_listen(adapter->local_address, error);
		return adapter->listener >= 0;
	}
	if (adapter->has_point_code)
		return fail(error, "with M3UA, our point code is that of cs7 instance 0");
	sigtran_take_isup(adapter->sigtran, receive_from_m3ua);
	if (!ssf_sigtran_start(adapter->sigtran, error))
		return false;
	adapter->exchange.point_code = sigtran_point_code(adapter->sigtran);
	return true;
}

static void close_local(struct adapter *adapter, const char *why)
{
	adapter_log(adapter, SSF_LOG_NOTICE, "the local link is down: %s", why);
	stream_close(&adapter->local);
	review_trunks(adapter);
}

void network_prepare(struct adapter *adapter, struct pollfd fds[2])
{
	const char *failure = stream_flush(&adapter->local);

	if (failure)
		close_local(adapter, failure);
	fds[0] = (struct pollfd){ adapter->listener, POLLIN, 0 };
	fds[1] = (struct pollfd){ adapter->local.fd, POLLIN | (queue_length(&adapter->local.output) ? POLLOUT : 0), 0 };
}

static void read_local(struct adapter *adapter)
{
	const char *failure = stream_receive(&adapter->local);
	struct octets input = { adapter->local.input, adapter->local.length };
	struct mtp_message message;

	while (local_read(&input, &message)) {
		if ((message.sio & 0x0f) == ISUP_SERVICE && message.dpc == adapter->exchange.point_code) {
			receive(adapter, message.opc, message.data);
		} else {
			adapter->exchange.counters[ISUP_UNEQUIPPED]++;
			adapter_log(adapter, SSF_LOG_NOTICE, "a message for the user part %u at point code %u",
				    message.sio & 0x0f, message.dpc);
		}
	}
	stream_keep(&adapter->local, input.data);
	if (failure)
		close_local(adapter, failure);
}

/* One connection has all the exchanges behind it. A new one takes the place of the old, which may be left from a
 * restart. */
void network_dispatch(struct adapter *adapter, const struct pollfd fds[2])
{
	int fd;

	if (fds[1].revents & ~POLLOUT)
		read_local(adapter);
	fd = fds[0].revents ? net_accept(adapter->listener) : -1;
	if (fd >= 0 && adapter->local.fd >= 0)
		close_local(adapter, "another has connected");
	if (fd >= 0)
		adapter->local.fd = fd;
	review_trunks(adapter);
}

void network_close(struct adapter *adapter)
{
	stream_close(&adapter->local);
	if (adapter->listener >= 0)
		close(adapter->listener);
}
