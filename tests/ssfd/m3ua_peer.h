/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * For tests of the daemon: an M3UA peer that is scripted in hex, from RFC 4666. A message is written as its class, its
 * type and its parameters. It runs over SCTP on the examples' own port; or, if M3UA_OVER_TCP is set, over TCP on a free
 * one.
 */
#pragma once

#include "tests/ssfd/peer.h"

#define ERROR "0000"
#define NOTIFY "0001"
#define DATA "0101"
#define DUNA "0201"
#define DAVA "0202"
#define DAUD "0203"
#define DUPU "0205"
#define ASP_UP "0301"
#define BEAT "0303"
#define ASP_UP_ACK "0304"
#define ASP_DOWN_ACK "0305"
#define BEAT_ACK "0306"
#define ASP_ACTIVE "0401"
#define ASP_ACTIVE_ACK "0403"
#define ASP_INACTIVE_ACK "0404"
#define REG_REQ "0901"
#define REG_RSP "0902"

#define ROUTING_CONTEXT(octet) "00060008000000" octet
#define TRAFFIC_MODE(octet) "000b0008000000" octet
#define ERROR_CODE(octet) "000c0008000000" octet
#define STATUS(type_and_information) "000d0008" type_and_information
#define AFFECTED(mask_and_point_code) "00120008" mask_and_point_code
#define AS_INACTIVE STATUS("00010002")
#define AS_ACTIVE STATUS("00010003")
#define AS_PENDING STATUS("00010004")
#define ALTERNATE_ASP_ACTIVE STATUS("00020002")

bool m3ua_over_tcp(void);
/* Starts ssfd with an example's configuration, after a sed script that may be empty. `port` is the gateway's. */
struct daemon m3ua_launch(const char *example, int port, const char *edit, const char *options);
int m3ua_listen(int *port);
int m3ua_accept(int listener);
int m3ua_connect(int port);

/* Zeros follow the message up to `length`, unless that is 0. False if the connection is closed. */
bool m3ua_send_padded(int fd, const char *message, size_t length);
bool m3ua_send(int fd, const char *message);
/* What it returns stays valid until the next call. */
const char *m3ua_receive(int fd);
/* Whether the answer to a heartbeat is the next thing to come. ssfd has then acted on all that was sent before. */
bool m3ua_is_quiet(int fd);

/* `context` is the Routing Context parameter, or "". */
void m3ua_send_sccp(int fd, const char *context, uint32_t opc, uint32_t dpc, const struct sccp_message *message);

struct m3ua_data {
	uint32_t opc, dpc;
	size_t length; /* of the SCCP message */
	struct sccp_message sccp;
};

struct m3ua_data m3ua_receive_sccp(int fd, const char *context);
