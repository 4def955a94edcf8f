/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the parts of the charging service share. A leg that has to do with charging has one attachment, which holds
 * whichever of these it needs:
 *
 *	account		FurnishChargingInformation: we meter the leg and make its record (generation point)
 *	supervision	ApplyCharging: a limit on its cost, pulses or time
 *	watches		RequestNotificationChargingEvent
 *	payer		SendChargingInformation: the exchange behind this leg meters, and we tell it what
 *	connection	the succeeding exchanges behind this leg have their say to a payer only through us
 */
#pragma once

#include "charging/message.h"
#include "charging/service.h"

/* The service's part of one engine. */
struct charging {
	struct llist_head payers_due; /* that may have something to send at the end of the step */
	struct llist_head records;
	size_t record_count;
	bool keeps_records;
};

/* What the SCF has asked for since call processing last went on. That is for any attempt that it now starts. */
enum fresh {
	FRESH_ACCOUNT = 1,
	FRESH_SUPERVISION = 2,
	FRESH_WATCHES = 4,
};

struct charged_leg {
	struct attachment attachment;
	struct account *account;
	struct supervision *supervision;
	struct llist_head watches;
	struct payer *payer;
	struct connection *connection;
	struct stopwatch clock; /* the time that counts, in the leg's present attempt */
	uint8_t fresh;		/* enum fresh */
	bool is_attempting;	/* its party has been called, and the leg has not ended since */
	bool is_stand_in;	/* a future leg that holds what the SCF has named no leg for */
	bool awaits_start;	/* a tariff has come in on it that the answer does not start */
	bool is_charging;	/* between the events startCharging and stopCharging */
};

static inline struct leg *leg_of(const struct charged_leg *charged)
{
	return charged->attachment.leg;
}

static inline struct runtime *runtime_of(const struct charged_leg *charged)
{
	return leg_runtime(leg_of(charged));
}

/* leg.c */

/* NULL if the leg has nothing to do with charging. */
struct charged_leg *charged_leg_find(const struct leg *leg);
/* Makes one if need be; NULL without memory. */
struct charged_leg *charged_leg_get(struct leg *leg);
/* The leg that an operation names, or with `id` NULL the one that it is for by default. NULL after refusing. */
struct leg *op_charged_leg(struct op *op, const LegID_t *id);
/* The id of that default leg, for what never waits for a further call. */
uint8_t default_charged_leg(const struct op *op);
void charged_leg_note_request(struct charged_leg *charged, enum fresh what);
/* The hook for all legs, with an attachment or without. */
void charging_leg_event(void *state, struct leg *leg, enum leg_event event);
/* The hook that lets an answered caller's time stand still between two calls. */
void charging_settle(void *state, struct csa *csa);

/* service.c */

/*
 * Reads an operation's operator-defined octets. `*ours` is NULL if they are opaque, and otherwise holds the expected
 * alternative and is for octets_free(). False after refusing.
 */
bool octets_read(struct op *op, const OCTET_STRING_t *octets, Charging_PR expected, Charging_t **ours);
void octets_free(Charging_t *ours);

/* account.c */

bool serve_furnish_charging_information(struct op *op);
/* Gives the leg an account, unless it has one. False without memory. */
bool account_open(struct charged_leg *charged);
/* The service's hook `record`. */
void account_record(void *state, struct leg *leg, struct octets indicators);
/* The attempt that is in progress or about to be will have a record. */
void account_expect_record(struct charged_leg *charged);
/* Whether FurnishChargingInformation has been given for the leg. `charged` may be NULL. */
bool account_is_furnished(const struct charged_leg *charged);
/* Settles what the account counts. False if it counts something else. */
bool account_take_unit(struct account *account, enum unit unit);
uint64_t account_used(const void *account, uint64_t at);
void account_start(struct charged_leg *charged);
void account_pause(struct charged_leg *charged);
void account_stop(struct charged_leg *charged);
/* Makes the record, if there is anything for one, and readies the account for another attempt. */
void account_close(struct charged_leg *charged);
/* A message from the succeeding exchange. False unless FurnishChargingInformation has said what to do with those. */
bool account_receive(struct charged_leg *charged, const ChargingMessageType_t *message, bool may_advise);
/* Moves it from a leg that has never run to another, which first closes its own. */
void account_move(struct charged_leg *from, struct charged_leg *to);
void account_free(struct charged_leg *charged);

/* records.c */

struct ssf_record;
void record_add(struct cph *cph, const struct ssf_record *record);
void records_discard(struct charging *charging, size_t count);

/* supervision.c. All but the first do nothing on a leg that is not supervised. */

bool serve_apply_charging(struct op *op);
/* Sets the timer anew, after anything that can move the moment of the limit. */
void supervision_plan(struct charged_leg *charged);
void supervision_finish(struct charged_leg *charged);
/* The SCF is gone. A release at the limit still holds. */
void supervision_orphan(struct charged_leg *charged);
bool supervision_needs_scf(const struct charged_leg *charged);
bool supervision_cancel(struct charged_leg *charged, int invoke_id);
void supervision_retire(struct charged_leg *charged, int invoke_id);
/* Moves it from a leg that has never run to another, in place of that one's own. */
void supervision_move(struct charged_leg *from, struct charged_leg *to);
void supervision_free(struct charged_leg *charged);

/* events.c */

/* In the order of their strength. */
enum watching {
	UNWATCHED,
	WATCHED,
	INTERCEPTED, /* monitor mode interrupted: the SCF deals with the event in our place */
};

bool serve_request_notification_charging_event(struct op *op);
enum watching event_watching(const struct charged_leg *charged, EventTypeTariff_t type);
/* Each tells the SCF if it has asked. `message` may be NULL. */
enum watching event_report(struct charged_leg *charged, EventTypeTariff_t type, const ChargingMessageType_t *message);
enum watching event_report_opaque(struct charged_leg *charged, struct octets octets);
enum relationship events_need(const struct charged_leg *charged);
bool events_cancel(struct charged_leg *charged, int invoke_id);
void events_retire(struct charged_leg *charged, int invoke_id);
void events_free(struct charged_leg *charged);

/* determination.c */

bool charging_setting_valid(const char *name, const char *value, struct ssf_error *error);
/* Sends the payer our own tariff for this number, if the settings have one. */
bool determine_tariff(struct connection *connection, const char *digits);
