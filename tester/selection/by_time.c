/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The timers that a TP needs to be long enough. Each row says which messages may start one, and which surely stop it,
 * on the same dialogue or party. A timer will do if it outlasts the time between, or is as long as ssfd's default.
 */
#include <stdlib.h>

#include "base/text.h"
#include "tester/selection/needs.h"

#define TRIGGERED "InitialDP|AssistRequestInstructions"
#define GOES_ON "Connect|Continue|ContinueWithArgument|SelectFacility|CollectInformation|ReleaseCall"
#define PARTS "InitiateCallAttempt|SplitLeg|MoveLeg|DisconnectLeg|MergeCallSegments|MoveCallSegments"
#define LEAVES_RESOURCE "DisconnectForwardConnection|DisconnectForwardConnectionWithArgument"
#define COLLECTS "PromptAndCollectUserInformation|ScriptRun"
#define RELEASED "ReleaseInd|ReleaseReq"

static const struct guard {
	const char *setting;
	const char *starts, *stops;
	bool is_for_treatment; /* of a call that is gapped or filtered */
} guards[] = {
	{ "tssf-initial", TRIGGERED, GOES_ON, false },
	{ "tssf", "EventReportBCSM|EventNotificationCharging|ConnectToResource|" LEAVES_RESOURCE, GOES_ON, false },
	/* Of several segments, one may wait while another goes on. */
	{ "tssf", PARTS, "ReleaseCall", false },
	{ "tssf-user-interaction", "ConnectToResource|EstablishTemporaryConnection", LEAVES_RESOURCE "|ReleaseCall",
	  false },
	{ "tsrf", "AssistRequestInstructions", "", false },
	{ "empty-dialogue-timer", "Begin|CreateCallSegmentAssociation", "InitiateCallAttempt", false },
	{ "no-answer-timer", "SetupReq", "SetupConf|" RELEASED, false },
	{ "suspend-timer", "NetworkSuspendInd", "NetworkResumeInd|" RELEASED, false },
	{ "inter-digit-timer", "SubsequentAddressInd|CollectInformation", "AddressEndInd|EventReportBCSM|" RELEASED,
	  false },
	{ "first-digit-timeout", COLLECTS, "", false },
	{ "inter-digit-timeout", COLLECTS, "", false },
	{ "longest-recording", "PromptAndReceiveMessage", "", false },
	{ "tcrga", "ApmReq", "ApmInd|" RELEASED, false },
	{ "treatment-timer", "CallProgressReq", RELEASED, true },
	{ "announcement-duration", "PlayAnnouncement", "SpecializedResourceReport", false },
};

struct countdown {
	const struct guard *guard;
	int64_t start_ms, stop_ms; /* the latter is -1 while it runs */
	struct countdown *next;
};

void timers_follow(struct run *run, const struct deed *deed)
{
	struct needs *needs = run->needs;

	needs->has_treatment |= text_to_choice(deed->name, "CallGap|ActivateServiceFiltering") >= 0;
	for (const struct guard *guard = guards; needs->assumes_defaults && guard < guards + ARRAY_SIZE(guards);
	     guard++) {
		bool starts = text_to_choice(deed->name, guard->starts) >= 0 &&
			      (needs->has_treatment || !guard->is_for_treatment);
		struct countdown *countdown;
		const char *key;

		if (!*deed->name || (!starts && text_to_choice(deed->name, guard->stops) < 0) ||
		    !needs_concern(run, guard->setting))
			continue;
		key = format("%td %s", guard - guards, deed->subject);
		countdown = map_get(needs->running, key);
		if (countdown && !starts) {
			countdown->stop_ms = needs->elapsed_ms;
			map_set(&needs->running, key, NULL);
		} else if (starts && !countdown) {
			countdown = NEW(struct countdown);
			*countdown = (struct countdown){ guard, needs->elapsed_ms, -1, needs->countdowns };
			needs->countdowns = countdown;
			map_set(&needs->running, key, countdown);
		}
	}
}

void derive_from_timers(struct run *run)
{
	const struct needs *needs = run->needs;

	for (const struct guard *guard = guards; guard < guards + ARRAY_SIZE(guards); guard++) {
		double longest = 0, usual, actual;

		for (const struct countdown *each = needs->countdowns; each; each = each->next) {
			double span =
				((each->stop_ms < 0 ? needs->elapsed_ms : each->stop_ms) - each->start_ms) / 1000.0;

			if (each->guard == guard && span > longest)
				longest = span;
		}
		if (longest == 0 || map_get(needs->read, guard->setting))
			continue;
		usual = strtod(settings_get(&run->options->defaults, guard->setting), NULL);
		actual = strtod(setting_in_force(run, guard->setting), NULL);
		needs_add(run, actual > longest || actual >= usual,
			  longest < usual ? format("%s above %.10g s", guard->setting, longest)
					  : format("%s of at least %.10g s", guard->setting, usual),
			  format("may let that timer run for %.10g s", longest), NULL);
	}
	if (needs->assumes_defaults && needs_concern(run, "use-tssf") &&
	    (map_get(needs->read, "tssf") || map_get(needs->read, "tssf-initial") ||
	     map_get(needs->read, "tssf-user-interaction")) &&
	    !map_get(needs->read, "use-tssf"))
		needs_add(run, run->options->settings.use_tssf, "use-tssf=yes", "reckons with Tssf", NULL);
}
