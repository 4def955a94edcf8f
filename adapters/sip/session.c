/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Session timers (RFC 4028): one side refreshes a call now and then, so that the other notices when it is gone. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "adapters/sip/adapter.h"

#include "base/text.h"

#define USUAL_MIN_SECONDS 90
#define MAX_SECONDS 86400
#define MARGIN_MS 32000

static unsigned long shortest(const struct options *options)
{
	return options->session_seconds && options->session_seconds < USUAL_MIN_SECONDS ? options->session_seconds
											: USUAL_MIN_SECONDS;
}

static unsigned long bounded(unsigned long seconds, unsigned long least)
{
	return seconds > MAX_SECONDS ? MAX_SECONDS : seconds < least ? least : seconds;
}

static bool names_refresher(const sip_t *message, const char *side)
{
	const char *refresher = message->sip_session_expires ? message->sip_session_expires->x_refresher : NULL;

	return refresher && !strcasecmp(refresher, side);
}

static void note_methods(struct sip_leg *leg, const sip_t *message)
{
	if (message->sip_allow)
		leg->session.has_update = sip_is_allowed(message->sip_allow, SIP_METHOD_UPDATE);
}

/* As the server */

bool session_refuses(struct adapter *adapter, nta_incoming_t *request, const sip_t *message)
{
	char least[NUMBER_TEXT_SIZE];

	if (!message->sip_session_expires || message->sip_session_expires->x_delta >= shortest(&adapter->options) ||
	    !sip_has_feature(message->sip_supported, "timer"))
		return false;
	nta_incoming_treply(request, SIP_422_SESSION_TIMER_TOO_SMALL,
			    SIPTAG_MIN_SE_STR(text_from_number(shortest(&adapter->options), least)), TAG_END());
	nta_incoming_destroy(request);
	return true;
}

void session_take_request(struct sip_leg *leg, const sip_t *request)
{
	const struct options *options = &leg->adapter->options;
	const sip_session_expires_t *asked = request->sip_session_expires;
	struct session *session = &leg->session;

	note_methods(leg, request);
	session->knows_timers = sip_has_feature(request->sip_supported, "timer");
	session->least = bounded(request->sip_min_se ? request->sip_min_se->min_delta : 0, shortest(options));
	session->seconds = asked || options->session_seconds
				   ? bounded(asked ? asked->x_delta : options->session_seconds, session->least)
				   : 0;
	session->we_refresh = !session->knows_timers || names_refresher(request, "uas");
}

const char *session_header(const struct sip_leg *leg, bool is_response, char value[SESSION_HEADER_SIZE])
{
	const struct session *session = &leg->session;

	if (!session->seconds)
		return NULL;
	snprintf(value, SESSION_HEADER_SIZE, "%lu", session->seconds);
	if (is_response || leg->confirmed)
		text_append(value, SESSION_HEADER_SIZE, ";refresher=%s",
			    session->we_refresh == is_response ? "uas" : "uac");
	return value;
}

/* As the client */

const char *session_least_header(const struct sip_leg *leg, char value[NUMBER_TEXT_SIZE])
{
	return leg->session.least > USUAL_MIN_SECONDS ? text_from_number(leg->session.least, value) : NULL;
}

bool session_lengthen(struct sip_leg *leg, const sip_t *refusal)
{
	struct session *session = &leg->session;

	if (refusal->sip_status->st_status != 422 || !refusal->sip_min_se ||
	    bounded(refusal->sip_min_se->min_delta, 0) <= session->seconds || session->lengthenings++ > 3)
		return false;
	session->seconds = session->least = bounded(refusal->sip_min_se->min_delta, 0);
	return true;
}

/* If the party has no timers, we go on refreshing, which still tells us when it is gone (RFC 4028, 7.2). */
void session_take_response(struct sip_leg *leg, const sip_t *response)
{
	struct session *session = &leg->session;

	note_methods(leg, response);
	if (response->sip_session_expires)
		session->seconds = bounded(response->sip_session_expires->x_delta, shortest(&leg->adapter->options));
	session->we_refresh = !names_refresher(response, "uas");
	session_restart(leg);
}

/* The timer */

static void time_is_up(struct adapter *adapter UNUSED, su_timer_t *timer UNUSED, void *user)
{
	struct sip_leg *leg = user;

	leg->session.is_due = leg->session.we_refresh;
	leg_touch(leg);
	if (leg->session.we_refresh || leg->released)
		return;
	LOG_LEG(leg, LEVEL_NOTICE, "the party has not refreshed its session");
	leg_hang_up(leg, CAUSE_TIMER_EXPIRY);
}

void session_restart(struct sip_leg *leg)
{
	struct session *session = &leg->session;
	long ms = 1000L * (long)session->seconds;

	session->is_due = false;
	su_timer_reset(session->timer);
	if (ms)
		su_timer_set_interval(session->timer, time_is_up, leg,
				      session->we_refresh ? ms / 2 : ms - (ms / 3 < MARGIN_MS ? ms / 3 : MARGIN_MS));
}

void session_refresh(struct sip_leg *leg)
{
	if (!leg->session.is_due || leg->update || leg->released)
		return;
	if (leg->session.has_update)
		dialog_update(leg);
	else if (!media_offer_again(leg))
		return;
	/* If it is refused, it is tried again after as long. */
	session_restart(leg);
}
