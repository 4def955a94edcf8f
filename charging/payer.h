/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The SSF as charge determination point and connection control point (ES 201 296). The exchange of the party to charge
 * does the metering. Tariffs reach it from three sources: the SCF, our own settings, and succeeding exchanges. We keep
 * track of each network's tariff, so as to start it at the answer and stop it when its connection ends.
 */
#pragma once

#include "charging/charging.h"

enum source {
	FROM_SCF,
	FROM_US,
	FROM_SUCCEEDING,
};

enum tariff_state {
	TARIFF_UNUSED,	   /* a free entry */
	TARIFF_WAITING,	   /* for a start from its source */
	TARIFF_OWED_START, /* by us, at the answer */
	TARIFF_RUNNING,	   /* or starting by itself at the answer */
	TARIFF_OWED_STOP,
};

struct network_tariff {
	struct oid network;
	enum tariff_state state;
	enum source source;
	struct connection *connection; /* that it is for; NULL for the SCF's */
};

/* A ChargingControl, with its defaults applied. */
struct control {
	RelayCharges_t charges;
	SSFDetermination_t determination;
	bool relays_advice;
};

struct payer {
	struct charged_leg *charged;
	struct llist_head due; /* in payers_due, or empty */
	struct llist_head connections;
	struct llist_head awaited; /* acknowledgements, oldest first */
	struct network_tariff tariffs[MAX_NETWORKS];
	struct control control; /* for further connections */
	bool has_control;
	ChargingMessageType_t *held; /* the SCF's message, until it can be sent */
	struct reference scf;	     /* the origin of its last one */
};

struct connection {
	struct llist_head node;
	struct charged_leg *charged;
	struct payer *payer;
	struct control control;
	bool has_our_tariff;
};

/* payer.c */

/* Makes one if need be; NULL without memory. */
struct payer *payer_get(struct leg *leg);
void payer_free(struct charged_leg *charged);
/* Has the end of the step look at what the payer is owed, which payers_follow_up() does. */
void payer_touch(struct payer *payer);
bool payers_follow_up(void *state);
/* The entry for a network, or a free one; NULL if all are other networks'. */
struct network_tariff *payer_tariff(struct payer *payer, const NetworkIdentification_t *network);
/* Whether it has been answered, and so has the connection, or with NULL every party in its segment. */
bool payer_is_established(const struct payer *payer, const struct connection *connection);
/* Whether a party in its segment has answered, even if the SCF is keeping that from the payer. */
bool payer_answer_has_come(const struct payer *payer);
bool payer_awaits_for_scf(const struct payer *payer);
bool payer_is_owed_stop(const struct payer *payer);
/* Sends a crgt, an aocrg, a start or a stop, and follows what it does to the tariffs. A crgt must have an entry. */
void payer_send(struct payer *payer, const ChargingMessageType_t *message, enum source source,
		struct connection *connection);
/* Passes on as advice of charge what we have taken into our own account. */
void payer_advise(struct payer *payer, const ChargingMessageType_t *message);
/* A crga from the payer's exchange. False if it answers nothing that we know of. */
bool payer_acknowledged(struct payer *payer, const ChargingMessageType_t *message);
void payer_forget_connection(struct payer *payer, const struct connection *connection);

/* connection.c */

/* Puts a called leg under the payer's control. NULL without memory. */
struct connection *connection_open(struct payer *payer, struct leg *leg);
/* A leg is being called for the payer. */
void connection_placed(struct payer *payer, struct leg *leg);
void connection_free(struct charged_leg *charged);
/* A crgt, an aocrg, a start or a stop from the succeeding exchange. */
void connection_receive(struct connection *connection, const ChargingMessageType_t *message);
/* Exception handling: releases one leg, tells the SCF, and has a party that is left alone wait for instructions. */
void release_for_exception(struct leg *leg);

/* information.c */

bool serve_send_charging_information(struct op *op);
