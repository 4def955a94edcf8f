/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A switch with an SSF inside, making one freephone call. Its SCF is a few canned octets, so that it needs nothing
 *else; <ssf/sigtran.h> reaches a real one.
 *
 *	cc softswitch.c $(pkg-config --cflags --libs libssf) && ./a.out
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <ssf/ssf.h>
#include <ssf/triggers.h>

struct softswitch {
	struct ssf *ssf;
	struct ssf_endpoint *endpoint;
	bool translated, answered;
};

static void must(bool good, const struct ssf_error *error)
{
	if (!good) {
		fprintf(stderr, "softswitch: %s\n", error ? error->text : "out of memory");
		exit(1);
	}
}

static void print(const char *direction, const struct ssf_primitive *primitive)
{
	char line[256];

	ssf_primitive_format(primitive, line, sizeof(line));
	printf("%s  %s\n", direction, line);
}

static void tell(struct softswitch *self, const char *name, const struct ssf_param *params, size_t count)
{
	const struct ssf_primitive primitive = { name, params, count };
	struct ssf_error error;

	print("switch -> SSF", &primitive);
	must(ssf_endpoint_receive(self->endpoint, &primitive, &error), &error);
}

/* The switch's part. Whoever is called answers at once. */
static void send_primitive(void *user, void *endpoint_user, const struct ssf_primitive *primitive)
{
	struct softswitch *self = user;

	(void)endpoint_user;
	print("switch <- SSF", primitive);
	if (!strcmp(primitive->name, "SetupReq")) {
		self->translated = !strcmp(ssf_primitive_get(primitive, "called"), "305550");
		tell(self, "SetupConf", &(struct ssf_param){ "ref", ssf_primitive_get(primitive, "ref") }, 1);
	}
	self->answered |= !strcmp(primitive->name, "SetupResp");
}

/* The SCF's part. The one message that comes is a Begin with InitialDP, whose transaction id follows the tag 0x48. */
static bool send_tcap(void *user, const struct ssf_peer *to, uint32_t sequence, const uint8_t *message, size_t length)
{
	char end[] = "\x64\x1b\x49\x04----"			     /* End, to that transaction */
		     "\x6c\x13\xa1\x11\x02\x01\x01\x02\x01\x14"	     /* Invoke 1: Connect */
		     "\x30\x09\xa0\x07\x04\x05\x03\x10\x03\x55\x05"; /* to the national number 305550 */
	const uint8_t *id = memchr(message + 2, 0x48, length - 2);

	(void)sequence;
	if (!id)
		return false;
	memcpy(end + 4, id + 2, 4);
	puts("SSF -> SCF     InitialDP\nSSF <- SCF     Connect");
	ssf_receive_tcap(((struct softswitch *)user)->ssf, to, (const uint8_t *)end, sizeof(end) - 1);
	return true;
}

int main(void)
{
	static const struct ssf_host host = { .send_tcap = send_tcap, .send_primitive = send_primitive };
	static const struct ssf_param setup[] = { { "ref", "1" }, { "called", "800123" }, { "calling", "401000" } };
	struct ssf_trigger freephone = { .service_key = 1, .called = "800", .active = true };
	struct softswitch self = { .ssf = ssf_new(&host, &self) };
	struct ssf_error error;
	bool good;

	must(self.ssf && (self.endpoint = ssf_endpoint_open(self.ssf, NULL)), NULL);
	must(ssf_set(self.ssf, "dialogue-portion", "no", &error), &error);
	must(ssf_trigger_set_field(&freephone, "dp", "analysedInformation", &error), &error);
	must(ssf_trigger_add(self.ssf, &freephone, &error), &error);

	tell(&self, "SetupInd", setup, 3);
	ssf_set_time(self.ssf, 60 * 1000); /* they talk for a minute */
	tell(&self, "ReleaseInd", setup, 1);

	good = self.translated && self.answered && !ssf_status(self.ssf).calls;
	ssf_free(self.ssf);
	return !good;
}
