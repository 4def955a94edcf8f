/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What scenarios cannot see of the second try and of the bounds: addresses, limits and the log. */
#include <ssf/triggers.h>

#include "base/peer.h"
#include "bcsm/dp.h"
#include "protocol/inap/codec.h"
#include "tests/engine/rig.h"
#include "tests/tap.h"

/* From Q.773. The context is CS2's generic one. */
#define PORTION(pdu) "6b(28(06(00118605010101) a0(" pdu ")))"
#define CS2 "a1(06(04000101140304))"
#define REFUSAL(source) "67(49(%08x)" PORTION("61(" CS2 "a2(02(01)) a3(" source "(02(02))))") ")"
#define BY_USER "a1"
#define BY_PROVIDER "a2"
#define BEGIN(more)                                                                                                    \
	"62(48(%08x)" PORTION("60(80(0780)" CS2 ")") "6c(a1(02(01) 02(00) 30(80(01) 82(83100800) 9c(03)" more "))))"

static void start_call(void)
{
	CHECK(rig_line("SetupInd ref=1 called=800"));
	rig_forget_output();
}

static void abandon_call(void)
{
	CHECK(rig_line("ReleaseInd ref=1"));
	CHECK(rig_stop());
}

/* The refusal comes from point code 2, but the Begin went to whichever SCF the host chose for the key. */
static void second_try_goes_by_the_service_key(void)
{
	rig_start();
	start_call();
	rig.last_to = (struct ssf_peer){ 0 };
	rig_tcap(REFUSAL(BY_USER), 1);
	CHECK(rig_sent_tcap(BEGIN("9f22(02)"), 2));
	CHECK(!rig.last_to.length && !rig.last_to.point_code && peer_service_key(&rig.last_to) == 1);
	CHECK(strstr(rig.log, "second try for dialogue 00000001"));
	abandon_call();
}

static void second_try_needs_no_further_dialogue(void)
{
	rig_start();
	CHECK(ssf_set(rig.ssf, "max-dialogues", "1", NULL) && ssf_set(rig.ssf, "last-transaction-id", "1", NULL));
	start_call();
	rig_tcap(REFUSAL(BY_USER), 1);
	CHECK(rig_sent_tcap(BEGIN("9f22(01)"), 1));
	abandon_call();
}

static void refused_version_gets_no_second_try(void)
{
	rig_start();
	start_call();
	rig_tcap(REFUSAL(BY_PROVIDER), 1);
	CHECK(rig_sent_line("ReleaseReq ref=1 cause=31"));
	CHECK(rig_stop());
}

static void only_the_latest_notifications_are_kept(void)
{
	struct ssf_trigger trigger = {
		.dp = DP_COLLECTED_INFO, .mode = SSF_TRIGGER_NOTIFICATION, .service_key = 9, .active = true
	};
	const unsigned int kept = 4096;

	rig_start();
	CHECK(ssf_trigger_add(rig.ssf, &trigger, NULL));
	/* Each call takes an odd id for its notification, and an even one for the rig's own trigger. */
	for (unsigned int i = 0; i <= kept; i++) {
		start_call();
		CHECK(rig_line("ReleaseInd ref=1"));
	}
	rig_tcap(REFUSAL(BY_USER), 1);
	CHECK(!rig.said[0]);
	rig_tcap(REFUSAL(BY_USER), 3);
	CHECK(!strncmp(rig.said, "62", 2) && peer_service_key(&rig.last_to) == 9);
	rig_forget_output();
	CHECK(rig_stop());
}

static void what_is_left_out_is_logged(void)
{
	rig_start();
	CHECK(ssf_set(rig.ssf, "bound.RedirectingPartyID", "2..5", NULL));
	CHECK(rig_line("SetupInd ref=1 called=800 redirecting=1234567890"));
	CHECK(strstr(rig.log,
		     "call 1 dialogue 00000001: leaving out redirectingPartyID, since redirectingPartyID has 7 "
		     "octets, outside 2..5\n"));
	rig_forget_output();
	abandon_call();
}

static void long_cause_loses_its_diagnostics(void)
{
	struct family_member bound = { .key = "Cause", .value = "2..3" };
	const struct inap_rules rules = { .edition = EDITION_CS2, .trim = true, .bounds = &bound };
	uint8_t octets[32];
	struct ber_writer output = BER_WRITER(octets);
	char hex[2 * sizeof(octets) + 1];

	CHECK(!inap_normalise(&inap_type_CSFailure, &rules, rig_octets("30(80(01) 82(8090aabbcc))"), &output, NULL));
	CHECK_TEXT(text_from_octets(ber_written(&output), hex, sizeof(hex)), "300880010182038090aa");
}

int main(void)
{
	RUN(second_try_goes_by_the_service_key);
	RUN(second_try_needs_no_further_dialogue);
	RUN(refused_version_gets_no_second_try);
	RUN(only_the_latest_notifications_are_kept);
	RUN(what_is_left_out_is_logged);
	RUN(long_cause_loses_its_diagnostics);
	return tap_finish();
}
