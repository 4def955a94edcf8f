/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Faults and a host that gives inputs from its callbacks, which ssfd does not. */
#include <ssf/ssf.h>

#include "base/text.h"
#include "tests/tap.h"

struct host {
	struct ssf_endpoint *endpoint;
	char heard[256];
	int provoked;
};

static void give(struct host *host, const char *text)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;
	char line[128] = "";

	text_append(line, sizeof(line), "%s", text);
	if (ssf_primitive_parse(line, &primitive, params, NULL))
		ssf_endpoint_receive(host->endpoint, &primitive, NULL);
}

/* The caller hangs up at the first SetupReq, while its duplicate is still waiting. */
static void send_primitive(void *user, UNUSED void *endpoint_user, const struct ssf_primitive *primitive)
{
	struct host *host = user;
	bool is_first = !*host->heard;

	text_append(host->heard, sizeof(host->heard), "%s ", primitive->name);
	if (is_first)
		give(host, "ReleaseInd ref=1");
}

static void provoked(void *user, UNUSED const char *spec)
{
	((struct host *)user)->provoked++;
}

static void each_output_is_spoilt_once(void)
{
	struct host host = { 0 };
	struct ssf *ssf = ssf_new(&(struct ssf_host){ .send_primitive = send_primitive }, &host);

	CHECK(ssf_seed_fault(ssf, "duplicate:SetupReq", provoked, NULL));
	CHECK(ssf_seed_fault(ssf, "duplicate:ReleaseReq", NULL, NULL));
	host.endpoint = ssf_endpoint_open(ssf, NULL);
	give(&host, "SetupInd ref=1 called=2002");
	CHECK_TEXT(host.heard, "SetupReq SetupReq ReleaseReq ReleaseReq ");
	CHECK(host.provoked == 1);
	ssf_free(ssf);
}

int main(void)
{
	RUN(each_output_is_spoilt_once);
	return tap_finish();
}
