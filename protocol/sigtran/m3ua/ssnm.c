/* SPDX-License-Identifier: GPL-2.0-or-later */
/* SS7 signalling network management (RFC 4666, 3.4 and 4.5): which destinations an association reaches. */
#include <osmocom/sigtran/protocol/mtp.h>

#include "protocol/sigtran/m3ua/association.h"

#define POINT_CODE_BITS 24
#define UNEQUIPPED_REMOTE_USER 1
#define MAX_LISTED 64

struct range {
	uint32_t first;
	uint32_t last;
};

/* An affected point code follows an octet that says how many of its low bits are wild (3.4.1). */
static struct range range_at(const uint8_t *entry)
{
	uint32_t wild = BIT(entry[0] < POINT_CODE_BITS ? entry[0] : POINT_CODE_BITS) - 1;
	uint32_t point_code = osmo_load32be(entry) & (BIT(POINT_CODE_BITS) - 1);

	return (struct range){ point_code & ~wild, point_code | wild };
}

/* True if that changes anything. A range is aligned to its size, so it is whole words or lies within one. */
static bool mark(struct point_codes *set, struct range range, bool member)
{
	uint32_t size = range.last - range.first + 1;
	uint64_t bits = size >= 64 ? UINT64_MAX : ((UINT64_C(1) << size) - 1) << range.first % 64, changed = 0;

	for (size_t i = range.first / 64; i <= range.last / 64 && i < ARRAY_SIZE(set->bits); i++) {
		uint64_t flips = (member ? ~set->bits[i] : set->bits[i]) & bits;

		set->bits[i] ^= flips;
		changed |= flips;
	}
	return changed;
}

/* A restricted destination can still be reached (3.4.6). */
void ssnm_receive_state(struct association *association, const struct m3ua_message *message)
{
	struct octets affected = m3ua_find(message->parameters, M3UA_IEI_AFFECTED_PC);
	bool available = message->kind != M3UA_DUNA;

	for (size_t at = 0; at < affected.length; at += 4) {
		struct range range = range_at(affected.data + at);

		if (mark(&association->unavailable, range, !available))
			association->callbacks->destinations(association->user, range.first, range.last, available);
	}
}

/* 3.4.5 */
void ssnm_receive_user_part(struct association *association, const struct m3ua_message *message)
{
	uint32_t affected = m3ua_number(message->parameters, M3UA_IEI_AFFECTED_PC);

	if (!m3ua_find(message->parameters, M3UA_IEI_USER_CAUSE).length)
		association_send_error(association, message, M3UA_ERR_MISSING_PARAM);
	else if (affected >> POINT_CODE_BITS)
		association_send_error(association, message, M3UA_ERR_INVAL_PARAM_VAL);
	else if ((m3ua_number(message->parameters, M3UA_IEI_USER_CAUSE) & 0xffff) == MTP_SI_SCCP &&
		 affected <= SCCP_MAX_POINT_CODE)
		association->callbacks->sccp_unavailable(association->user, affected);
}

static void begin_list(const struct association *association, struct m3ua_writer *writer, enum m3ua_kind kind,
		       const uint32_t *affected, size_t count)
{
	size_t start;

	m3ua_begin(writer, kind);
	association_put_contexts(association, writer);
	start = m3ua_open_parameter(writer, M3UA_IEI_AFFECTED_PC);
	for (size_t i = 0; i < count; i++)
		m3ua_append_number(writer, affected[i]);
	m3ua_close_parameter(writer, start);
}

static void send_list(struct association *association, enum m3ua_kind kind, const uint32_t *affected, size_t count)
{
	struct m3ua_writer writer;

	for (size_t done = 0, part; done < count; done += part) {
		part = count - done < MAX_LISTED ? count - done : MAX_LISTED;
		begin_list(association, &writer, kind, affected + done, part);
		association_send(association, &writer);
	}
}

/* 4.5.3. We relay nothing, so only we are available. For a range with us in it, DAVA follows the DUNA. */
void ssnm_receive_audit(struct association *association, const struct m3ua_message *message)
{
	struct octets affected = m3ua_find(message->parameters, M3UA_IEI_AFFECTED_PC);
	const uint32_t *own = association->config.own_point_codes;
	uint32_t others[M3UA_MAX_MESSAGE / 4];
	bool asked[2] = { false, false };
	size_t count = 0;

	for (size_t at = 0; at < affected.length; at += 4) {
		struct range range = range_at(affected.data + at);

		for (size_t i = 0; i < ARRAY_SIZE(asked); i++)
			asked[i] |= own[i] >= range.first && own[i] <= range.last;
		if (range.first != range.last || !association_is_local(association, range.first))
			others[count++] = osmo_load32be(affected.data + at);
	}
	send_list(association, M3UA_DUNA, others, count);
	send_list(association, M3UA_DAVA, &own[0], asked[0]);
	send_list(association, M3UA_DAVA, &own[1], asked[1] && own[1] != own[0]);
}

/* 3.4.1 and 3.4.5 */
void ssnm_refuse(struct association *association, const struct ssf_sigtran_msu *msu)
{
	uint32_t affected = msu->dpc & (BIT(POINT_CODE_BITS) - 1);
	struct m3ua_writer writer;

	if (!association_is_local(association, msu->dpc)) {
		send_list(association, M3UA_DUNA, &affected, 1);
		return;
	}
	begin_list(association, &writer, M3UA_DUPU, &affected, 1);
	m3ua_put_number(&writer, M3UA_IEI_USER_CAUSE, UNEQUIPPED_REMOTE_USER << 16 | (msu->sio & 0x0f));
	association_send(association, &writer);
}

/* 4.5.3 */
bool ssnm_audit(struct association *association, const struct point_codes *wanted)
{
	bool any = false;

	for (size_t i = 0; i < ARRAY_SIZE(wanted->bits); i++) {
		uint64_t bits = association->unavailable.bits[i];

		any |= bits != 0;
		for (bits &= wanted->bits[i]; bits && association->state == ASP_ACTIVE; bits &= bits - 1)
			send_list(association, M3UA_DAUD, &(uint32_t){ i * 64 + __builtin_ctzll(bits) }, 1);
	}
	return any;
}
