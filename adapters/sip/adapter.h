/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * ssf-sip, a back-to-back user agent. Each SIP dialog is one leg on SigCon. ssfd decides what becomes of the legs, and
 * who hears whom; session descriptions go from leg to leg without it.
 *
 *   agent.c     the SIP stack, and requests outside dialogs    link.c        the connection to ssfd
 *   caller.c    a call that comes in                           primitives.c  what ssfd asks for
 *   callee.c    a call that goes out                           leg.c         the life of a leg
 *   dialog.c    messages in a dialog                           media.c       offers and answers
 *   session.c   session timers                                 hairpin.c     302 and REFER
 *   keypad.c    DTMF and flash                                 audio/        RTP, with --audio
 *   registrar.c phones that say where they are
 *
 * An event only changes the state of its own leg and touches it. What is then due is done from the main loop, so
 * nothing re-enters, and no leg is freed under a callback. Legs name each other by ref.
 */
#pragma once

#define SU_ROOT_MAGIC_T struct adapter
#define SU_WAKEUP_ARG_T void
#define SU_TIMER_ARG_T void
#define NTA_AGENT_MAGIC_T struct adapter
#define NTA_LEG_MAGIC_T void
#define NTA_RELIABLE_MAGIC_T struct sip_leg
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
#include "adapters/sip/destination.h"
#include "adapters/sip/diversion.h"
#include "adapters/sip/options.h"
#include "adapters/sip/passwords.h"
#include "adapters/sip/rate.h"
#include "base/text.h"

#define ALLOWED_METHODS "INVITE, ACK, CANCEL, BYE, OPTIONS, INFO, PRACK, UPDATE, REFER, REGISTER"
#define EXTENSIONS_BUT_100REL "timer, histinfo, norefersub"
#define EXTENSIONS "100rel, " EXTENSIONS_BUT_100REL
#define SESSION_HEADER_SIZE (NUMBER_TEXT_SIZE + sizeof(";refresher=uac"))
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
	size_t prefixes;     /* that have been attached */
	bool tried;	     /* an attempt has come to an end */
	const char *failure; /* why it is about to be dropped */
	struct queue output;
	size_t input_length;
	char input[4 * MAX_LINE];
};

struct registration {
	struct hash_node node;
	char number[NUMBER_SIZE];
	time_t end; /* on the monotonic clock */
	struct destination destination;
	char contact[];
};

struct registrar {
	struct hash phones; /* by their numbers */
	struct passwords passwords;
};

struct adapter {
	struct options options;
	su_root_t *root;
	msg_mclass_t *parser;
	nta_agent_t *agent;
	sip_supported_t *extensions;
	su_home_t *home;
	nta_outgoing_t *default_transaction;
	char fork_hop[URI_SIZE];
	char address[HOST_SIZE + sizeof(":65535")]; /* where we listen */
	struct link link;
	struct registrar registrar;
	struct rate rate;
	uint64_t over_rate;  /* requests that have been refused for it */
	struct audio *audio; /* NULL without --audio */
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
	bool is_refreshing; /* our offer changes nothing, and its answer should not either */
};

struct keypad {
	bool dialling;		   /* ssfd waits for more of the called number */
	char code[MAX_DIGITS + 2]; /* the keys from a * on, until its # */
	bool is_code_private; /* nobody heard the party press them, as when the SCF collects them, so nobody is to later
			       */
	su_timer_t *timer;
	enum key_source source; /* of the last key */
	su_time_t time;
	bool is_passing; /* a key, which a ring of hairpins must not bring back */
};

/* Our provisional responses to a caller. */
struct progress {
	bool may_be_reliable, must_be_reliable;
	bool is_described; /* a reliable one has had our description */
	nta_reliable_t *unacknowledged;
	/* The next, which waits for the PRACK of that: the arguments of caller_progress() */
	int waiting;
	uint32_t source;
	bool wants_media;
};

struct session {
	su_timer_t *timer;
	unsigned long seconds; /* 0 if it has no timer */
	unsigned long least;
	unsigned int lengthenings;
	bool knows_timers, has_update; /* the party */
	bool we_refresh, is_due;
};

/* A REFER of the party. */
struct transfer {
	uint32_t call; /* the leg of the call that it has asked for, until that is answered */
	uint32_t id;
	bool is_subscribed;
};

struct sip_leg {
	struct llist_head node;
	struct hash_node by_ref;
	struct adapter *adapter;
	uint32_t ref;
	uint64_t serial;

	nta_leg_t *dialog;
	struct destination destination; /* of all its requests, wherever its Contact and Record-Route point */
	char contact[URI_SIZE];
	nta_incoming_t *invite_in;  /* until it is refused, or its ACK comes; or an UPDATE with an offer */
	nta_outgoing_t *invite_out; /* until it is refused, or we send the ACK */
	nta_outgoing_t *update, *bye;
	struct invitation *invitation; /* of a callee, until it answers */
	unsigned long max_forwards;    /* for the calls that are placed for it */
	uint32_t attempt;	       /* the last of those */
	uint32_t origin;	       /* the leg for which it was called, or 0 */

	struct identity caller;	  /* of its call */
	char called[NUMBER_SIZE]; /* only of a callee */
	struct diversion diversion;

	su_timer_t *soon;  /* runs once the leg is touched */
	su_timer_t *pause; /* while this runs we start no re-INVITE */
	su_timer_t *grace; /* while this runs a callee who has answered is not parked, as its caller is on the way */
	su_timer_t *guard; /* against a party that leaves a re-INVITE or a release unfinished */
	struct media media;
	struct voice *voice; /* with --audio, until it is released */
	struct keypad keypad;
	struct progress progress;
	struct session session;
	struct transfer transfer;

	bool is_hairpin;   /* it has no party; see hairpin.c */
	uint32_t twin;	   /* the hairpin's other leg */
	uint32_t referrer; /* until it has one, the party whose REFER it serves */

	bool is_caller;
	bool is_ringing;	 /* a callee has said so */
	bool is_told_of_ringing; /* by ssfd, and has heard of nothing since */
	bool answered;		 /* on SigCon */
	bool confirmed;		 /* in SIP: the first INVITE has had its 200 */
	bool released;		 /* on SigCon; the dialog is being closed */
	bool cancelled;
	bool over; /* the dialog needs no BYE, or no more */
	int cause;
};

#define LOG_LEG(leg, level, format, ...) log_line(level, "leg %" PRIu32 ": " format, (leg)->ref, ##__VA_ARGS__)
#define DESCRIPTION_TAGS(text) TAG_IF(text, SIPTAG_CONTENT_TYPE_STR(SDP_TYPE)), TAG_IF(text, SIPTAG_PAYLOAD_STR(text))
#define SESSION_TAGS(leg)                                                                                              \
	TAG_IF((leg)->session.seconds,                                                                                 \
	       SIPTAG_SESSION_EXPIRES_STR(session_header(leg, false, (char[SESSION_HEADER_SIZE]){ 0 }))),              \
		SIPTAG_MIN_SE_STR(session_least_header(leg, (char[NUMBER_TEXT_SIZE]){ 0 }))

/* agent.c */

bool agent_open(struct adapter *adapter, struct ssf_error *error);
void agent_close(struct adapter *adapter);
/* Gives a request its final response, and lets go of it. */
void respond(nta_incoming_t *request, int status);
/* Refuses an INVITE for a cause, and lets go of it. */
void respond_with_cause(nta_incoming_t *request, int cause);
/* Refuses a request whose method, extensions, body or session timer we do not take, and returns whether it has. */
bool respond_if_unsupported(struct adapter *adapter, nta_incoming_t *request, const sip_t *message);
/* Counts a request against --max-rate. */
bool agent_admits(struct adapter *adapter, const char *host);

/* registrar.c */

void registrar_receive(struct adapter *adapter, nta_incoming_t *request, const sip_t *message);
/* The phone that has this number now, or NULL. */
struct registration *registrar_find(const struct registrar *registrar, const char *number);
void registrar_attach_all(struct adapter *adapter);
void registrar_close(struct registrar *registrar);

/* link.c */

bool link_open(struct adapter *adapter);
void link_close(struct adapter *adapter);
void link_send(struct adapter *adapter, const struct ssf_primitive *primitive);
/* Asks for the calls to numbers that start so, as long as ssfd takes more prefixes. */
void link_attach_prefix(struct adapter *adapter, const char *prefix);

/* primitives.c */

void primitive_receive(struct adapter *adapter, const struct ssf_primitive *primitive);

/* leg.c */

/* Why no call can be taken now, as a cause; 0 if one can. */
int legs_refusal(const struct adapter *adapter);
void legs_release(struct adapter *adapter, int cause);
void legs_free(struct adapter *adapter);
/* With the ref 0 it gets a free one, for a call that we offer. */
struct sip_leg *leg_new(struct adapter *adapter, uint32_t ref, bool is_hairpin);
/* It keeps its place at ssfd, and loses its dialog. */
void leg_become_hairpin(struct sip_leg *leg);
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
void caller_indicate_setup(struct sip_leg *leg, const char *called);
/* 180 or 183. It opens early media if the leg with the ref `source` has some, or with --audio if that is wanted. */
void caller_progress(struct sip_leg *leg, int status, uint32_t source, bool wants_media);
void caller_forget_reliable(struct sip_leg *leg);

/* callee.c */

void callee_call(struct adapter *adapter, uint32_t ref, struct sip_leg *origin, const struct ssf_primitive *setup);
/* Before the answer, the phone with this tag has sent a message. False if that has no description. */
bool callee_note_description(struct sip_leg *leg, const char *tag, const sip_t *message);
void callee_forget_invitation(struct sip_leg *leg);

/* dialog.c */

bool dialog_open(struct sip_leg *leg, const tagi_t *headers);
/* Takes NULL. */
struct sip_leg *dialog_leg(nta_leg_t *dialog);
/* Takes over an INVITE or re-INVITE. */
void dialog_take_invite(struct sip_leg *leg, nta_incoming_t *request, const sip_t *invite);
/* Responds to it. The description may be NULL. */
void dialog_respond(struct sip_leg *leg, int status, const char *description);
/* Responds to an UPDATE or PRACK whose offer, if it has one, cannot wait for another party. */
void dialog_answer_at_once(struct sip_leg *leg, nta_incoming_t *request, const sip_t *message);
void dialog_reinvite(struct sip_leg *leg, const char *offer);
/* Acknowledges the 200 to our INVITE. */
void dialog_acknowledge(struct sip_leg *leg, const char *answer);
void dialog_pass_info(struct sip_leg *leg, const sip_t *info);
/* Refreshes the session. */
void dialog_update(struct sip_leg *leg);
void dialog_notify(struct sip_leg *leg, const char *event, const char *state, const char *fragment);
/* A request without a callback would be sent only once. */
int dialog_ignore_response(struct sip_leg *leg, nta_outgoing_t *request, const sip_t *response);
/* Takes the next step in closing the dialog of a released leg. True once it is closed. */
bool dialog_wind_up(struct sip_leg *leg);
void dialog_free(struct sip_leg *leg);

/* session.c */

/* Responds to an INVITE or UPDATE whose interval is too short, and returns whether it has. */
bool session_refuses(struct adapter *adapter, nta_incoming_t *request, const sip_t *message);
void session_take_request(struct sip_leg *leg, const sip_t *request);
/* Of a 2xx to our INVITE or UPDATE. */
void session_take_response(struct sip_leg *leg, const sip_t *response);
/* Whether a refusal asks for a longer interval, with which the request is to be sent again. */
bool session_lengthen(struct sip_leg *leg, const sip_t *refusal);
/* The values of Session-Expires and Min-SE, or NULL. */
const char *session_header(const struct sip_leg *leg, bool is_response, char value[SESSION_HEADER_SIZE]);
const char *session_least_header(const struct sip_leg *leg, char value[NUMBER_TEXT_SIZE]);
void session_restart(struct sip_leg *leg);
/* If that is due, and can be done now. */
void session_refresh(struct sip_leg *leg);

/* hairpin.c */

/* Follows a callee's 3xx. False if it cannot. */
bool hairpin_redirect(struct sip_leg *leg, const sip_t *response);
void hairpin_receive_refer(struct sip_leg *party, nta_incoming_t *request, const sip_t *refer);
/* If the party has asked for a transfer, its call goes on without it. */
void hairpin_hand_over(struct sip_leg *party);
/* The ref itself; or for a hairpin, what lies beyond its twin. 0 if nothing does. */
uint32_t hairpin_far_end(const struct adapter *adapter, uint32_t ref, uint32_t (*beyond)(const struct sip_leg *twin));
void hairpin_progress(struct sip_leg *leg, const char *event);
void hairpin_answer(struct sip_leg *leg);
/* For any leg that has been released: ends what was tied to it. */
void hairpin_close(struct sip_leg *leg, int cause);

/* media.c */

/* The party whom this one is to hear, by its ref; or 0. */
uint32_t media_wanted_ref(const struct sip_leg *leg);
/* That one, if it is to hear this one too, and media is direct. */
struct sip_leg *media_peer(const struct sip_leg *leg);
/* False if the message has a description that --audio cannot serve. */
bool media_can_take(const struct adapter *adapter, const sip_t *message);
/* Makes the offer for a new callee's INVITE, unless it is to make one itself. */
void media_first_offer(struct sip_leg *callee, const struct sip_leg *origin);
/* The answer for a provisional response, or NULL. `source` is the leg that may have early media, or NULL. */
const char *media_early_answer(struct sip_leg *caller, const struct sip_leg *source, bool is_wanted);
/* For a reliable one, if the INVITE had none. */
const char *media_early_offer(struct sip_leg *caller);
/* The answer to an offer that comes before the call is answered; NULL if none can be given yet. */
const char *media_answer_early_offer(struct sip_leg *leg, const sip_t *message);
/* An answer to the party's offer that joins it to nobody. */
const char *media_parked_answer(struct sip_leg *leg);
/* Sends a re-INVITE that changes nothing. False if that cannot be done now. */
bool media_offer_again(struct sip_leg *leg);
/* The party has sent an INVITE; a description before it has answered ours; or a 200 or an ACK. */
void media_invited(struct sip_leg *leg, const sip_t *invite);
void media_previewed(struct sip_leg *leg, const char *description);
void media_received(struct sip_leg *leg, const sip_t *message);
/* It has refused our re-INVITE. */
void media_refused(struct sip_leg *leg, int status);
/* Takes the next step towards the party's hearing whom it should. */
void media_settle(struct sip_leg *leg);

/* keypad.c */

void keypad_press(struct sip_leg *leg, char key, enum key_source source);
/* Returns the status of the response. */
int keypad_receive(struct sip_leg *leg, const sip_t *info);
