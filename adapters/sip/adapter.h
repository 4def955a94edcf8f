/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * ssf-sip, a back-to-back user agent. Each SIP dialog is one leg on SigCon. ssfd decides what becomes of the legs, and
 * who hears whom; session descriptions go from leg to leg without it.
 *
 *   agent.c     the SIP stack, and requests outside dialogs    link.c        the connection to ssfd
 *   caller.c    a call that comes in                           primitives.c  what ssfd asks for
 *   callee.c    a call that goes out                           leg.c         the life of a leg
 *   dialog.c    messages in a dialog                           media.c       offers and answers
 *   keypad.c    DTMF and flash
 *
 * An event only changes the state of its own leg and touches it. What is then due is done from the main loop, so
 * nothing re-enters, and no leg is freed under a callback. Legs name each other by ref.
 */
#pragma once

#define SU_ROOT_MAGIC_T struct adapter
#define SU_WAKEUP_ARG_T void
#define SU_TIMER_ARG_T void
#define NTA_LEG_MAGIC_T void
#define NTA_INCOMING_MAGIC_T struct sip_leg
#define NTA_OUTGOING_MAGIC_T struct sip_leg

struct adapter;
struct sip_leg;

#include <inttypes.h>

#include <sofia-sip/nta.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_status.h>
#include <sofia-sip/sip_tag.h>

#include "base/hash.h"
#include "protocol/sigtran/queue.h"
#include "adapters/sip/causes.h"
#include "adapters/sip/description.h"
#include "adapters/sip/numbers.h"
#include "adapters/sip/options.h"

#define ALLOWED_METHODS "INVITE, ACK, CANCEL, BYE, OPTIONS, INFO"
#define URI_SIZE (HOST_SIZE + sizeof("<sip::65535;transport=tcp>"))
#define USUAL_MAX_FORWARDS 70
#define MAX_LINE 16384
/* 64 * T1, for which SIP waits for a response. */
#define TRANSACTION_MS 32000

enum link_state {
	LINK_DOWN,
	LINK_CONNECTING,
	LINK_ATTACHING,
	LINK_UP,
};

struct link {
	enum link_state state;
	int fd;
	int registration;  /* with the main loop */
	su_timer_t *timer; /* for the next attempt, or the end of this one */
	size_t oks_due;
	bool tried;	     /* an attempt has come to an end */
	const char *failure; /* why it is about to be dropped */
	struct queue output;
	size_t input_length;
	char input[4 * MAX_LINE];
};

struct adapter {
	struct options options;
	su_root_t *root;
	msg_mclass_t *parser;
	nta_agent_t *agent;
	nta_leg_t *default_leg;
	nta_outgoing_t *default_transaction;
	char address[HOST_SIZE + sizeof(":65535")]; /* where we listen */
	struct link link;
	struct llist_head legs;
	size_t leg_count;
	struct hash legs_by_ref; /* those that are not released */
	uint32_t last_ref;
	uint64_t last_serial; /* of legs and offers */
	bool stopping;
};

/* Where a party and we are in an exchange of offer and answer (RFC 3264). */
enum exchange {
	SETTLED,
	WE_OWE_OFFER,  /* its INVITE had none */
	WE_OWE_ANSWER, /* to the offer in its INVITE, or in its 200 */
	OFFER_AWAITED, /* our INVITE had none */
	ANSWER_AWAITED,
};

struct media {
	enum exchange exchange;
	char *theirs;	   /* the party's last description */
	char *ours;	   /* the last that we sent it */
	uint32_t hears;	   /* the leg that it is to hear, by TopologyReq, or 0 */
	uint32_t resource; /* the other end of a temporary connection, which goes before that */
	uint32_t joined;   /* the leg whose description it has; 0 if it is parked, its own ref if we cannot tell */
	uint32_t joining;  /* the same for an offer that it has yet to answer */
	uint64_t offer;	   /* the serial of its last offer */
	uint64_t taken;	   /* that of another leg's offer, if its last exchange is about one */
	int refusal;	   /* the status with which it refused that */
	bool previewed;	   /* it sent a description before it answered */
	bool gives_no_offers;
};

struct keypad {
	bool dialling; /* ssfd waits for more of the called number */
	bool in_code;  /* between * and # */
	char code[MAX_DIGITS + 1];
};

struct sip_leg {
	struct llist_head node;
	struct hash_node by_ref;
	struct adapter *adapter;
	uint32_t ref;
	uint64_t serial;

	nta_leg_t *dialog;
	char next_hop[URI_SIZE]; /* where all its requests go */
	char contact[URI_SIZE];
	nta_incoming_t *invite_in;  /* until it is refused, or its ACK comes */
	nta_outgoing_t *invite_out; /* until it is refused, or we send the ACK */
	nta_outgoing_t *bye;
	unsigned long max_forwards; /* for the calls that are placed for it */
	uint32_t attempt;	    /* the last of those */

	su_timer_t *soon;  /* runs once the leg is touched */
	su_timer_t *pause; /* while this runs we start no re-INVITE */
	su_timer_t *grace; /* while this runs a callee who has answered is not parked, as its caller is on the way */
	su_timer_t *guard; /* against a party that leaves a re-INVITE or a release unfinished */
	struct media media;
	struct keypad keypad;

	bool is_caller;
	bool has_origin; /* it was called for another leg */
	bool answered;	 /* on SigCon */
	bool confirmed;	 /* in SIP: the first INVITE has had its 200 */
	bool released;	 /* on SigCon; the dialog is being closed */
	bool cancelled;
	bool over; /* the dialog needs no BYE, or no more */
	int cause;
};

#define LOG_LEG(leg, level, format, ...) log_line(level, "leg %" PRIu32 ": " format, (leg)->ref, ##__VA_ARGS__)
#define DESCRIPTION_TAGS(text) TAG_IF(text, SIPTAG_CONTENT_TYPE_STR(SDP_TYPE)), TAG_IF(text, SIPTAG_PAYLOAD_STR(text))

/* agent.c */

bool agent_open(struct adapter *adapter, struct ssf_error *error);
void agent_close(struct adapter *adapter);
/* Gives a request its final response, and lets go of it. */
void respond(nta_incoming_t *request, int status);
/* Refuses an INVITE for a cause, and lets go of it. */
void respond_with_cause(nta_incoming_t *request, int cause);
/* Refuses a request whose method, extensions or body we do not take, and returns whether it has. */
bool respond_if_unsupported(nta_incoming_t *request, const sip_t *message);

/* link.c */

bool link_open(struct adapter *adapter);
void link_close(struct adapter *adapter);
void link_send(struct adapter *adapter, const struct ssf_primitive *primitive);

/* primitives.c */

void primitive_receive(struct adapter *adapter, const struct ssf_primitive *primitive);

/* leg.c */

/* Why no call can be taken now, as a cause; 0 if one can. */
int legs_refusal(const struct adapter *adapter);
void legs_release(struct adapter *adapter, int cause);
void legs_free(struct adapter *adapter);
struct sip_leg *leg_new(struct adapter *adapter, uint32_t ref);
/* NULL also for one that is released, and for the ref 0. */
struct sip_leg *leg_with_ref(const struct adapter *adapter, uint32_t ref);
/* Has the main loop do what is due on the leg, and on the others: those that it is to hear. */
void leg_touch(struct sip_leg *leg);
void leg_touch_others(const struct sip_leg *leg);
/* Starts one of its timers, at whose end it is touched. */
void leg_touch_after(struct sip_leg *leg, su_timer_t *timer, unsigned int ms);
void leg_guard(struct sip_leg *leg);
/* Sends a primitive about the leg, with up to one more key, unless it is released. */
void leg_indicate(struct sip_leg *leg, const char *name, const char *key, const char *value);
/* Sends ReleaseInd, also for a ref that has got no leg. */
void ref_release(struct adapter *adapter, uint32_t ref, int cause);
/* Ends a leg that ssfd has released, or does not know. */
void leg_close(struct sip_leg *leg, int cause);
/* Ends a leg, and tells ssfd. */
void leg_hang_up(struct sip_leg *leg, int cause);

/* caller.c */

void caller_arrive(struct adapter *adapter, nta_incoming_t *request, const sip_t *invite);
/* 180 or 183, with the early media of the leg with the ref `source`, if that has some for this caller. */
void caller_progress(struct sip_leg *leg, int status, uint32_t source);

/* callee.c */

void callee_call(struct adapter *adapter, uint32_t ref, struct sip_leg *origin, const struct ssf_primitive *setup);

/* dialog.c */

/* All requests of the dialog will go to this numeric host and port, wherever its Contact and Record-Route point. */
bool dialog_open(struct sip_leg *leg, const char *host, const char *port, bool tcp, const tagi_t *headers);
/* Takes over an INVITE or re-INVITE. */
void dialog_take_invite(struct sip_leg *leg, nta_incoming_t *request, const sip_t *invite);
/* Responds to it. The description may be NULL. */
void dialog_respond(struct sip_leg *leg, int status, const char *description);
void dialog_reinvite(struct sip_leg *leg, const char *offer);
/* Acknowledges the 200 to our INVITE. */
void dialog_acknowledge(struct sip_leg *leg, const char *answer);
void dialog_pass_info(struct sip_leg *leg, const sip_t *info);
/* Takes the next step in closing the dialog of a released leg. True once it is closed. */
bool dialog_wind_up(struct sip_leg *leg);
void dialog_free(struct sip_leg *leg);

/* media.c */

/* The leg that this one is to hear, if that one is to hear it too. */
struct sip_leg *media_peer(const struct sip_leg *leg);
/* The offer for a new callee's INVITE; NULL if it is to make one itself. */
const char *media_first_offer(struct sip_leg *callee, const struct sip_leg *origin);
/* The answer that `source`, which may be NULL, has so far given to a caller's offer; or NULL. */
const char *media_early_answer(struct sip_leg *caller, const struct sip_leg *source);
/* An answer to the party's offer that joins it to nobody. */
const char *media_parked_answer(struct sip_leg *leg);
/* The party has sent an INVITE; a provisional response to ours; or a 200 or an ACK. */
void media_invited(struct sip_leg *leg, const sip_t *invite);
void media_previewed(struct sip_leg *leg, const sip_t *response);
void media_received(struct sip_leg *leg, const sip_t *message);
/* It has refused our re-INVITE. */
void media_refused(struct sip_leg *leg, int status);
/* Takes the next step towards the party's hearing whom it should. */
void media_settle(struct sip_leg *leg);

/* keypad.c */

/* Returns the status of the response. */
int keypad_receive(struct sip_leg *leg, const sip_t *info);
