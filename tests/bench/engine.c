/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The engine alone, without sockets or lines of text. Three engines take turns at making simple calls, so that a busy
 * machine slows all alike: one with one trigger and one gap, one that also holds SIZE monitored calls, and one with
 * SIZE triggers and a hundredth as many gaps. For each it prints the median CPU microseconds of a call's set-up, and of
 * the whole call. Those include this program's own work as switch and SCF.
 *
 * usage: bench-engine SIZE ROUNDS
 */
#include <inttypes.h>
#include <string.h>

#include <ssf/triggers.h>

#include "tests/bench/measure.h"
#include "protocol/inap/operations.h"
#include "protocol/tcap/component.h"
#include "tester/load/scf.h"

#define WINDOW 64
#define WINDOWS_A_ROUND 100
#define MAX_ROUNDS 1000
#define NUMBERS 100000000

struct rig {
	const char *name;
	struct ssf *ssf;
	struct ssf_endpoint *endpoint;
	long triggers;
	uint32_t last_ref;

	/* The calls being set up */
	enum scf_answer answer;
	size_t begun, routed, answered, released;
	struct {
		uint8_t octets[SCF_MAX_MESSAGE];
		size_t length;
		char called_ref[NUMBER_TEXT_SIZE];
	} calls[WINDOW];

	double set_up_us[MAX_ROUNDS], call_us[MAX_ROUNDS];
};

static const struct ssf_peer scf = { .point_code = 2 };

static bool on_tcap(void *user, UNUSED const struct ssf_peer *to, UNUSED uint32_t sequence, const uint8_t *octets,
		    size_t length)
{
	struct rig *rig = user;
	struct tcap_message message;

	if (!tcap_message_read((struct octets){ octets, length }, &message))
		give_up("the engine sent a malformed message");
	if (message.type == TCAP_BEGIN && rig->begun < WINDOW) {
		struct ber_writer writer = BER_WRITER(rig->calls[rig->begun].octets);

		scf_write_answer(&writer, &message, rig->answer, tcap_id_number(message.otid), "2002");
		rig->calls[rig->begun++].length = writer.length;
	}
	return true;
}

static void on_primitive(void *user, UNUSED void *endpoint_user, const struct ssf_primitive *primitive)
{
	struct rig *rig = user;

	if (!strcmp(primitive->name, "SetupReq") && rig->routed < WINDOW)
		strncpy(rig->calls[rig->routed++].called_ref, ssf_primitive_get(primitive, "ref"),
			NUMBER_TEXT_SIZE - 1);
	else if (!strcmp(primitive->name, "SetupResp"))
		rig->answered++;
	else
		rig->released++;
}

/* At the level of notices, only what is refused is logged. */
static void on_log(UNUSED void *user, UNUSED enum ssf_log_level level, const char *line)
{
	give_up(line);
}

static void signal_engine(struct rig *rig, const char *name, const struct ssf_param *params, size_t count)
{
	struct ssf_error error;

	if (!ssf_endpoint_receive(rig->endpoint, &(struct ssf_primitive){ name, params, count }, &error))
		give_up(error.text);
}

/* Ten digits, scattered so that neither the order of adding nor that of dialling is kind to the cache. */
static char *service_number(uint64_t index, char digits[NUMBER_TEXT_SIZE])
{
	return text_from_number(80 * (uint64_t)NUMBERS + index * 61803399 % NUMBERS, digits);
}

static void set_up_calls(struct rig *rig, enum scf_answer answer)
{
	char ref[NUMBER_TEXT_SIZE], called[NUMBER_TEXT_SIZE];
	const struct ssf_param params[] = { { "ref", ref }, { "called", called }, { "calling", "1001" } };

	rig->answer = answer;
	rig->begun = rig->routed = rig->answered = rig->released = 0;
	for (size_t i = 0; i < WINDOW; i++) {
		text_from_number(++rig->last_ref, ref);
		service_number(rig->last_ref * UINT64_C(2654435761) % rig->triggers, called);
		signal_engine(rig, "SetupInd", params, ARRAY_SIZE(params));
	}
	for (size_t i = 0; i < rig->begun; i++)
		ssf_receive_tcap(rig->ssf, &scf, rig->calls[i].octets, rig->calls[i].length);
	if (rig->begun != WINDOW || rig->routed != WINDOW)
		give_up("a call did not meet its trigger, or was not routed");
}

static void answer_calls(struct rig *rig)
{
	for (size_t i = 0; i < WINDOW; i++)
		signal_engine(rig, "SetupConf", &(struct ssf_param){ "ref", rig->calls[i].called_ref }, 1);
	ssf_set_time(rig->ssf, ssf_time(rig->ssf) + 1);
}

static void release_calls(struct rig *rig)
{
	char ref[NUMBER_TEXT_SIZE];

	for (size_t i = 0; i < WINDOW; i++)
		signal_engine(rig, "ReleaseInd", &(struct ssf_param){ "ref", text_from_number(rig->last_ref - i, ref) },
			      1);
	if (rig->answered != WINDOW || rig->released != WINDOW)
		give_up("a call was not answered, or not released");
}

static void add_trigger(struct rig *rig, long index)
{
	struct ssf_trigger trigger = { .dp = DP_ANALYSED_INFORMATION, .service_key = 1, .active = true };
	struct ssf_error error;

	service_number(index, trigger.called);
	if (!ssf_trigger_add(rig->ssf, &trigger, &error))
		give_up(error.text);
}

/* CallGap for a called number, for a day, with the interval 0, which lets every call pass. */
static void add_gap(struct rig *rig, long index)
{
	struct number number = { NAI_NATIONAL, INDICATORS_ISDN_PLAN, "" };
	uint8_t digits[MAX_NUMBER_OCTETS], octets[3][SCF_MAX_MESSAGE];
	struct ber_writer argument = BER_WRITER(octets[0]), invoke = BER_WRITER(octets[1]),
			  begin = BER_WRITER(octets[2]);
	size_t whole = ber_open(&argument, BER_SEQUENCE), part = ber_open(&argument, BER_CONTEXT(0) | BER_CONSTRUCTED);

	service_number(index, number.digits);
	ber_put(&argument, BER_CONTEXT(0), (struct octets){ digits, generic_number_encode(0, &number, digits) });
	ber_close(&argument, part);
	part = ber_open(&argument, BER_CONTEXT(1) | BER_CONSTRUCTED);
	ber_put_integer(&argument, BER_CONTEXT(0), 86400);
	ber_put_integer(&argument, BER_CONTEXT(1), 0);
	ber_close(&argument, part);
	ber_close(&argument, whole);
	tcap_component_write(&invoke, &(struct tcap_component){ .type = TCAP_INVOKE,
								.code = OP_callGap,
								.parameter = ber_written(&argument) });
	tcap_message_write(&begin, &(struct tcap_message){ .type = TCAP_BEGIN,
							   .otid = tcap_id_from_number(1),
							   .components = ber_written(&invoke) });
	ssf_receive_tcap(rig->ssf, &scf, begin.data, begin.length);
}

static void rig_open(struct rig *rig, const char *name, long triggers, long held)
{
	static const struct ssf_host host = { on_tcap, on_primitive, on_log };
	long gaps = (triggers + 99) / 100;

	rig->name = name;
	rig->triggers = triggers;
	rig->ssf = ssf_new(&host, rig);
	rig->endpoint = rig->ssf ? ssf_endpoint_open(rig->ssf, NULL) : NULL;
	if (!rig->endpoint)
		give_up("out of memory");
	for (long i = 0; i < triggers; i++)
		add_trigger(rig, i);
	/* A lone gap is on a number that nobody dials, so that it does not add to the yardstick. */
	for (long i = 0; i < gaps; i++)
		add_gap(rig, i * 100 + 1);
	/* Each gap has a timer for its duration. */
	if (ssf_trigger_count(rig->ssf) != (size_t)triggers || ssf_status(rig->ssf).timers != (size_t)gaps)
		give_up("a trigger or a gap is missing");
	while (ssf_status(rig->ssf).dialogues < (size_t)held) {
		set_up_calls(rig, SCF_MONITOR);
		answer_calls(rig);
	}
}

static void run_round(struct rig *rig, long round)
{
	for (size_t i = 0; i < WINDOWS_A_ROUND; i++) {
		double start = microseconds(CLOCK_THREAD_CPUTIME_ID);

		set_up_calls(rig, SCF_CONNECT);
		rig->set_up_us[round] += microseconds(CLOCK_THREAD_CPUTIME_ID) - start;
		answer_calls(rig);
		release_calls(rig);
		rig->call_us[round] += microseconds(CLOCK_THREAD_CPUTIME_ID) - start;
	}
}

static int compare(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median_a_call(double *us, long rounds)
{
	qsort(us, rounds, sizeof(*us), compare);
	return us[rounds / 2] / (WINDOW * WINDOWS_A_ROUND);
}

int main(int argc, char **argv)
{
	long size = count_argument(argc, argv, 1), rounds = count_argument(argc, argv, 2);
	static struct rig rigs[3];
	struct rig *rig, *end = rigs + ARRAY_SIZE(rigs);

	if (rounds > MAX_ROUNDS)
		give_up("too many rounds");
	rig_open(&rigs[0], "plain", 1, 0);
	rig_open(&rigs[1], "holding", 1, size);
	rig_open(&rigs[2], "provisioned", size, 0);
	for (long round = 0; round < rounds; round++) {
		for (rig = rigs; rig < end; rig++)
			run_round(rig, round);
	}
	for (rig = rigs; rig < end; rig++) {
		printf("%-12s set-up=%.2f call=%.2f\n", rig->name, median_a_call(rig->set_up_us, rounds),
		       median_a_call(rig->call_us, rounds));
		ssf_free(rig->ssf);
	}
	return EXIT_SUCCESS;
}
