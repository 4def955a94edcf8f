/* SPDX-License-Identifier: GPL-2.0-or-later */
/* SCCP management (Q.714, 5.3): which subsystems are prohibited, here and elsewhere, and the tests for their return. */
#include "protocol/sccp/scmg.h"

/* A management message is a format, the affected SSN and point code, and a multiplicity (Q.713, 5.3). */
#define SCMG_OCTETS 5
#define SCMG_SSA 0x01
#define SCMG_SSP 0x02
#define SCMG_SST 0x03

static bool send_management(struct sclc *sclc, struct sclc_label to, uint8_t format, struct sccp_subsystem affected)
{
	const uint8_t data[SCMG_OCTETS] = { format, affected.ssn, affected.point_code & 0xff,
					    affected.point_code >> 8 };

	return sclc_transfer(sclc, to,
			     &(struct sccp_message){ .type = SCCP_UDT,
						     .called = sccp_party_of(to.point_code, SCCP_SSN_MANAGEMENT),
						     .calling = sccp_party_of(sclc->point_code, SCCP_SSN_MANAGEMENT),
						     .data = { data, sizeof(data) } });
}

/* Q.714, 5.3.2.1 */
void scmg_report_absent(struct sclc *sclc, struct sclc_label from, uint8_t ssn)
{
	send_management(sclc, from, SCMG_SSP, (struct sccp_subsystem){ sclc->point_code, ssn });
}

static void announce(struct sclc *sclc, struct sccp_subsystem subsystem, bool allowed)
{
	if (sclc->callbacks->status)
		sclc->callbacks->status(sclc->user, subsystem, allowed);
}

/* The last entry takes the place, so a loop that may remove one runs backwards. */
static void allow(struct sclc *sclc, size_t index)
{
	struct sccp_subsystem subsystem = sclc->prohibited[index].subsystem;

	sclc->prohibited[index] = sclc->prohibited[--sclc->prohibited_count];
	if (!sclc->prohibited_count)
		timer_stop(&sclc->timers, &sclc->test_timer);
	announce(sclc, subsystem, true);
}

/*
 * A node that cannot be reached is not tested, and its subsystems are allowed when it is back (Q.714, 5.2). While a
 * whole SCCP is away, MTP says so in answer to each test, so there silence means that it is back.
 */
static void test_subsystems(struct timer *timer)
{
	struct sclc *sclc = container_of(timer, struct sclc, test_timer);

	timer_start(&sclc->timers, timer, sclc->test_ms, test_subsystems);
	for (size_t i = sclc->prohibited_count; i--;) {
		struct sccp_subsystem subsystem = sclc->prohibited[i].subsystem;
		bool is_back = subsystem.ssn == SCCP_SSN_MANAGEMENT && sclc->prohibited[i].awaits_answer;

		sclc->prohibited[i].awaits_answer = true;
		if (is_back ||
		    !send_management(sclc, (struct sclc_label){ subsystem.point_code, 0 }, SCMG_SST, subsystem))
			allow(sclc, i);
	}
}

bool scmg_is_prohibited(const struct sclc *sclc, uint32_t point_code, const struct sccp_party *called)
{
	for (size_t i = 0; i < sclc->prohibited_count; i++) {
		struct sccp_subsystem subsystem = sclc->prohibited[i].subsystem;

		if (subsystem.point_code == point_code &&
		    (subsystem.ssn == SCCP_SSN_MANAGEMENT ||
		     (sccp_party_routes_on_ssn(called) && subsystem.ssn == sccp_party_ssn(called))))
			return true;
	}
	return false;
}

static size_t find(const struct sclc *sclc, struct sccp_subsystem subsystem)
{
	size_t i = 0;

	while (i < sclc->prohibited_count && (sclc->prohibited[i].subsystem.point_code != subsystem.point_code ||
					      sclc->prohibited[i].subsystem.ssn != subsystem.ssn))
		i++;
	return i;
}

void sclc_prohibit(struct sclc *sclc, struct sccp_subsystem subsystem)
{
	size_t index = find(sclc, subsystem);

	if (subsystem.point_code == sclc->point_code || !subsystem.ssn || index == SCLC_MAX_PROHIBITED)
		return;
	sclc->prohibited[index] = (struct prohibition){ subsystem, false };
	if (index < sclc->prohibited_count)
		return;
	sclc->prohibited_count++;
	if (!timer_running(&sclc->test_timer))
		timer_start(&sclc->timers, &sclc->test_timer, sclc->test_ms, test_subsystems);
	announce(sclc, subsystem, false);
}

void sclc_resume(struct sclc *sclc, uint32_t first_point_code, uint32_t last_point_code)
{
	for (size_t i = sclc->prohibited_count; i--;) {
		uint32_t point_code = sclc->prohibited[i].subsystem.point_code;

		if (point_code >= first_point_code && point_code <= last_point_code)
			allow(sclc, i);
	}
}

void scmg_clear(struct sclc *sclc)
{
	sclc->prohibited_count = 0;
	timer_stop(&sclc->timers, &sclc->test_timer);
}

/* Q.714, 5.3.4: a test of a subsystem that is there gets "allowed"; any other gets no answer. */
static void answer_test(struct sclc *sclc, struct sclc_label from, const struct sccp_message *test)
{
	const uint8_t *asked = test->data.data;
	const uint8_t data[SCMG_OCTETS] = { SCMG_SSA, asked[1], asked[2], asked[3], asked[4] };
	const struct sccp_message answer = {
		.type = SCCP_UDT, .called = test->calling, .calling = test->called, .data = { data, sizeof(data) }
	};

	if (asked[1] == SCCP_SSN_MANAGEMENT || sclc_serves(sclc, asked[1]))
		sclc_transfer(sclc, from, &answer);
}

/* An SSA also shows that the node's SCCP is there (Q.714, 5.3.3). */
static void receive_allowed(struct sclc *sclc, struct sccp_subsystem affected)
{
	const struct sccp_subsystem both[] = { affected, { affected.point_code, SCCP_SSN_MANAGEMENT } };

	for (size_t i = 0; i < ARRAY_SIZE(both); i++) {
		size_t index = find(sclc, both[i]);

		if (index < sclc->prohibited_count)
			allow(sclc, index);
	}
}

void scmg_receive(struct sclc *sclc, struct sclc_label from, const struct sccp_message *message)
{
	const uint8_t *data = message->data.data;
	struct sccp_subsystem affected;

	if (message->data.length < SCMG_OCTETS) {
		sclc->callbacks->dropped(sclc->user, from, SCLC_MALFORMED, "a management message is cut short");
		return;
	}
	affected = (struct sccp_subsystem){ data[2] | (data[3] & 0x3f) << 8, data[1] };
	if (data[0] == SCMG_SST)
		answer_test(sclc, from, message);
	else if (data[0] == SCMG_SSP)
		sclc_prohibit(sclc, affected);
	else if (data[0] == SCMG_SSA)
		receive_allowed(sclc, affected);
}
