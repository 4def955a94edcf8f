/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The transaction and dialogue portions of a TCAP message (Q.773). Reading goes as far as it can, because Q.774
 * wants a faulty message answered whenever its origin can be made out.
 */
#pragma once

#include "base/ber.h"

/* The first octet of the message. */
enum tcap_type {
	TCAP_UNIDIRECTIONAL = 0x61,
	TCAP_BEGIN = 0x62,
	TCAP_END = 0x64,
	TCAP_CONTINUE = 0x65,
	TCAP_ABORT = 0x67,
};

enum tcap_abort_cause {
	TCAP_UNKNOWN_MESSAGE_TYPE,
	TCAP_UNKNOWN_TRANSACTION_ID,
	TCAP_BADLY_FORMATTED,
	TCAP_INCORRECT_TRANSACTION_PORTION,
	TCAP_RESOURCE_LIMITATION,
};

struct tcap_id {
	uint8_t length; /* 0 if there is none */
	uint8_t data[4];
};

enum tcap_pdu {
	TCAP_NO_PDU,
	TCAP_BAD_PDU,	  /* there is a dialogue portion, but it is none of these */
	TCAP_AARQ = 0x60, /* AUDT in a Unidirectional */
	TCAP_AARE = 0x61,
	TCAP_ABRT = 0x64,
};

enum tcap_diagnostic {
	TCAP_DIAGNOSTIC_NONE,
	TCAP_DIAGNOSTIC_NO_REASON,
	TCAP_DIAGNOSTIC_NOT_SUPPORTED, /* from the user, the context; from the provider, the protocol version */
};

enum tcap_version {
	TCAP_VERSION_ABSENT, /* which means 1 */
	TCAP_VERSION_1,
	TCAP_VERSION_OTHER,
};

struct tcap_dialogue_portion {
	enum tcap_pdu pdu;
	enum tcap_version version;
	struct octets context; /* the contents of the OID */
	bool refused;
	bool from_provider; /* the source of the diagnostic or of the ABRT */
	enum tcap_diagnostic diagnostic;
};

struct tcap_message {
	enum tcap_type type;
	struct tcap_id otid;
	struct tcap_id dtid;
	bool has_cause; /* a P-Abort, or what is wrong with a message that could not be read */
	enum tcap_abort_cause cause;
	struct tcap_dialogue_portion dialogue;
	struct octets components; /* the contents of the component portion */
};

/* On failure `cause` says what is wrong, and the type and ids are filled in as far as they could be derived. */
bool tcap_message_read(struct octets input, struct tcap_message *message);
void tcap_message_write(struct ber_writer *writer, const struct tcap_message *message);

struct tcap_id tcap_id_from_number(uint32_t number);
uint32_t tcap_id_number(struct tcap_id id);
const char *tcap_type_name(enum tcap_type type);
const char *tcap_abort_cause_name(enum tcap_abort_cause cause);
