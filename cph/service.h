/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How services such as charging take part in calls without the call model knowing them. A service serves operations
 * and may hook into every call. To follow one leg it hangs an attachment on it, which travels with the leg.
 */
#pragma once

#include "base/text.h"
#include "cph/operation.h"

enum relationship {
	RELATIONSHIP_NONE,
	RELATIONSHIP_MONITOR, /* the SCF only waits to be told of something */
	RELATIONSHIP_CONTROL,
};

enum cancel_outcome {
	CANCEL_NOT_MINE,
	CANCEL_DONE,
	CANCEL_TOO_LATE,
	CANCEL_NOT_CANCELLABLE,
};

struct attachment;

/*
 * In any of these an attachment may take itself off, but no other, and must not drop a leg. `notify` is required,
 * and at LEG_DROPPED the attachment must come off.
 */
struct attachment_ops {
	void (*notify)(struct attachment *attachment, enum leg_event event);
	/* The least relationship that it needs with the SCF. Call csa_touch() when that changes. */
	enum relationship (*needs)(const struct attachment *attachment);
	/* Cancel of one operation. */
	enum cancel_outcome (*cancel)(struct attachment *attachment, int invoke_id);
	/* The invoke id, or with TCAP_NO_ID any, no longer stands for the operation that had it. */
	void (*retire)(struct attachment *attachment, int invoke_id);
	/* Whether it has yet to tell the leg's party something, now that the other party has left. */
	bool (*owes_party)(const struct attachment *attachment);
};

struct attachment {
	struct llist_head node;
	const struct attachment_ops *ops;
	struct leg *leg;
};

void leg_attach(struct leg *leg, struct attachment *attachment, const struct attachment_ops *ops);
void leg_detach(struct attachment *attachment);
/* The first attachment of this kind, or NULL. */
struct attachment *leg_attachment(const struct leg *leg, const struct attachment_ops *ops);
/* Tells the leg's attachments, and then every service. */
void services_notify(struct leg *leg, enum leg_event event);
void leg_retire_invoke_id(struct leg *leg, int invoke_id);
bool services_owe_party(const struct leg *leg);

/* For an attachment's `retire`: `held` is an id that it keeps. */
static inline void invoke_id_retire(int *held, int invoke_id)
{
	if (invoke_id == TCAP_NO_ID || invoke_id == *held)
		*held = TCAP_NO_ID;
}

enum admission {
	ADMISSION_GRANTED,
	ADMISSION_PASS,	 /* the call goes on as if it had met no trigger */
	ADMISSION_TAKEN, /* the leg waits, and the service will release the call or call leg_resume() */
};

/* Every member is optional. `state` is the service's own part of one engine, which starts zeroed. */
struct service {
	const struct op_handler *handlers; /* ends with a row whose `serve` is NULL */
	size_t state_size;

	bool (*start)(struct cph *cph, void *state);
	/* Forgets what the SCF has set up. It is called for a reset, and before `stop`, when no call is left. */
	void (*reset)(void *state);
	/* Also called if `start` has failed. */
	void (*stop)(void *state);
	/* Sees every setting before it is made, and may refuse it. */
	bool (*check_setting)(const char *name, const char *value, struct ssf_error *error);
	/* False if the topic is not the service's. */
	bool (*show)(const void *state, const char *topic, const struct printer *printer);
	/* The CSA has changed, and has no signals left to deliver. The service must not drop a leg. */
	void (*settle)(void *state, struct csa *csa);
	/* The step has come to rest and sent its messages. True if the service has something to follow them. */
	bool (*follow_up)(void *state);

	/* Sees every operation of a call's dialogue before its handler does. False if it has refused. */
	bool (*screen)(struct op *op);

	/* Every party, as its signalling comes and goes. It is `info`'s called number if port->is_called. */
	void (*port_opened)(void *state, const struct port *port, const struct call_info *info);
	void (*port_closed)(void *state, const struct port *port);
	/* A new call, as a half with only its calling leg. True takes it from ordinary call processing. */
	bool (*offered)(void *state, struct leg *calling);
	void (*leg_event)(void *state, struct leg *leg, enum leg_event event);
	/* Any signal but a release. True takes it. One that the call model has no use for goes on to the partner. */
	bool (*signal)(void *state, struct leg *leg, const struct signal *signal);
	/* The leg is to have a call record with these octets, though no SCF is there to furnish them. */
	void (*record)(void *state, struct leg *leg, struct octets indicators);

	/* The detection points at which there is any active trigger. */
	dp_set (*trigger_points)(const void *state);
	/* Gives the best active match of each mode. `hits` starts zeroed. */
	void (*find_triggers)(const void *state, const struct trigger_query *query,
			      struct trigger_hit hits[TRIGGER_MODES]);
	/*
	 * A trigger is about to be acted on; leg->bcsm.dp is where. What the service puts into the argument must last
	 * until the end of the step.
	 */
	enum admission (*admit)(void *state, struct leg *leg, const struct trigger_hit *hit, bool is_request,
				InitialDPArg_t *argument);
};

void *service_state(const struct cph *cph, const struct service *service);

/* For a service's public functions. An engine begins with its `struct cph`. */
static inline struct cph *cph_of(const struct ssf *ssf)
{
	return (struct cph *)ssf;
}

/* for_each_service(cph, i, hook) cph->services[i]->hook(cph->service_states[i], ...); */
#define for_each_service(cph, i, hook)                                                                                 \
	for (size_t i = 0; (cph)->services[i]; i++)                                                                    \
		if ((cph)->services[i]->hook)

/* The operations of the call model itself, in the same shape. */
extern const struct service call_control_service;
