/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An exchange on libss7, which is under GPL 2 alone and so is in no program that we install.
 *
 * usage: exchange FD OWN-POINT-CODE FAR-POINT-CODE
 * FD carries MTP2 frames. Each line of input is a message to send, "NAME CIC [VALUE [VALUE]]", and each line of output
 * one that libss7 has read. It acknowledges releases, resets and blocking by itself.
 */
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

#include <libss7.h>

#define CICS 4096
#define GROUP 255

static struct isup_call *calls[CICS];
static struct ss7 *ss7;
static unsigned int far;

static void print_error(struct ss7 *from, char *text)
{
	(void)from;
	fputs(text, stderr);
}

static int hang_up(struct ss7 *from, int cic, unsigned int dpc, int cause, int how)
{
	(void)from, (void)dpc, (void)how;
	printf("libss7 gives up on %d with cause %d\n", cic, cause);
	return SS7_CIC_IDLE;
}

static void forget(struct ss7 *from, struct isup_call *call, int lock)
{
	(void)from, (void)lock;
	for (int cic = 0; cic < CICS; cic++)
		calls[cic] = calls[cic] == call ? NULL : calls[cic];
}

static void free_if_clear(struct isup_call *call)
{
	if (!isup_free_call_if_clear(ss7, call))
		forget(ss7, call, 0);
}

static void take_group(ss7_event_cicrange *group, const char *name)
{
	unsigned char none[GROUP] = { 0 };

	printf("%s %d-%d", name, group->startcic, group->endcic);
	for (int i = 0; group->e != ISUP_EVENT_GRS && i <= group->endcic - group->startcic; i++) {
		if (group->status[i])
			printf(" %d", group->startcic + i);
	}
	if (group->e == ISUP_EVENT_GRS)
		isup_gra(ss7, group->call, group->endcic, none);
	else if (group->e == ISUP_EVENT_CGB)
		isup_cgba(ss7, group->call, group->endcic, group->status);
	else if (group->e == ISUP_EVENT_CGU)
		isup_cgua(ss7, group->call, group->endcic, group->status);
	free_if_clear(group->call);
}

/* With the function that acknowledges it, if there is one. */
static void take_plain(const char *name, int cic, struct isup_call *call,
		       int (*answer)(struct ss7 *, struct isup_call *))
{
	printf("%s %d", name, cic);
	if (answer)
		answer(ss7, call);
	free_if_clear(call);
}

static void take_event(ss7_event *event)
{
	const char *name = strrchr(ss7_event2str(event->e), '_');

	name = name ? name + 1 : "?";
	switch (event->e) {
	case ISUP_EVENT_IAM:
		calls[event->iam.cic] = event->iam.call;
		printf("IAM %d %s %s", event->iam.cic, event->iam.called_party_num, event->iam.calling_party_num);
		break;
	case ISUP_EVENT_SAM:
		printf("SAM %d %s", event->sam.cic, event->sam.called_party_num);
		break;
	case ISUP_EVENT_ACM:
		printf("ACM %d %s", event->acm.cic, event->acm.called_party_status_ind == 1 ? "free" : "unknown");
		break;
	case ISUP_EVENT_CPG:
		printf("CPG %d %d", event->cpg.cic, event->cpg.event);
		break;
	case ISUP_EVENT_ANM:
	case ISUP_EVENT_CON:
		printf("%s %d", name, event->anm.cic);
		break;
	case ISUP_EVENT_REL:
		take_plain(name, event->rel.cic, event->rel.call, isup_rlc);
		printf(" %d", event->rel.cause);
		break;
	case ISUP_EVENT_RSC:
		take_plain(name, event->rsc.cic, event->rsc.call, isup_rlc);
		break;
	case ISUP_EVENT_BLO:
	case ISUP_EVENT_UBL:
		take_plain(name, event->blo.cic, event->blo.call, event->e == ISUP_EVENT_BLO ? isup_bla : isup_uba);
		break;
	case ISUP_EVENT_RLC:
	case ISUP_EVENT_BLA:
	case ISUP_EVENT_UBA:
		take_plain(name, event->rlc.cic, event->rlc.call, NULL);
		break;
	case ISUP_EVENT_GRS:
	case ISUP_EVENT_GRA:
	case ISUP_EVENT_CGB:
	case ISUP_EVENT_CGU:
		take_group(&event->grs, name);
		break;
	case ISUP_EVENT_CGBA:
	case ISUP_EVENT_CGUA:
		take_group(&event->cgba, event->e == ISUP_EVENT_CGBA ? "CGBA" : "CGUA");
		break;
	case MTP2_LINK_UP:
		return;
	default:
		printf("%s", name);
	}
	putchar('\n');
}

/* For ITU, libss7 ends every number with ST. It leaves one that ends in "..." open if it is told that it is for ANSI.
 */
static int send_initial(struct isup_call *call, char *called, const char *calling)
{
	struct ss7 *ansi = strchr(called, '.') ? ss7_new(SS7_ANSI) : NULL;

	called[strcspn(called, ".")] = '\0';
	isup_set_called(call, called, SS7_NAI_NATIONAL, ansi ? ansi : ss7);
	isup_set_calling(call, calling, SS7_NAI_NATIONAL, SS7_PRESENTATION_ALLOWED, SS7_SCREENING_NETWORK_PROVIDED);
	isup_set_calling_party_category(call, 10);
	if (ansi)
		ss7_destroy(ansi);
	return isup_iam(ss7, call);
}

static int send_message(const char *line)
{
	static const struct {
		const char *name;
		int (*send)(struct ss7 *, struct isup_call *);
	} plain[] = { { "ACM", isup_acm }, { "ANM", isup_anm }, { "CON", isup_con },
		      { "RSC", isup_rsc }, { "BLO", isup_blo }, { "UBL", isup_ubl } };
	char name[8] = "", circuit[8] = "", first[32] = "", second[32] = "";
	unsigned char all[GROUP];
	struct isup_call *call;
	int cic, number;

	sscanf(line, "%7s %7s %31s %31s", name, circuit, first, second);
	cic = (int)(strtoul(circuit, NULL, 10) % CICS);
	number = (int)strtol(first, NULL, 10);
	call = calls[cic] = calls[cic] ? calls[cic] : isup_new_call(ss7, cic, far, true);
	memset(all, 1, sizeof(all));
	for (size_t i = 0; i < sizeof(plain) / sizeof(*plain); i++) {
		if (!strcmp(name, plain[i].name))
			return plain[i].send(ss7, call);
	}
	return !strcmp(name, "IAM")   ? send_initial(call, first, second)
	       : !strcmp(name, "CPG") ? isup_cpg(ss7, call, number)
	       : !strcmp(name, "REL") ? isup_rel(ss7, call, number)
	       : !strcmp(name, "GRS") ? isup_grs(ss7, call, number)
	       : !strcmp(name, "CGB") ? isup_cgb(ss7, call, number, all, 0)
	       : !strcmp(name, "CGU") ? isup_cgu(ss7, call, number, all, 0)
				      : -1;
}

int main(int argc, char **argv)
{
	int link = argc == 4 ? (int)strtol(argv[1], NULL, 10) : -1;
	char line[128];

	ss7 = ss7_new(SS7_ITU);
	if (link < 0 || !ss7)
		return EXIT_FAILURE;
	setvbuf(stdin, NULL, _IONBF, 0);
	setvbuf(stdout, NULL, _IOLBF, 0);
	far = strtoul(argv[3], NULL, 10);
	ss7_set_error(print_error);
	ss7_set_message(print_error);
	ss7_set_hangup(hang_up);
	ss7_set_call_null(forget);
	ss7_set_network_ind(ss7, SS7_NI_NAT);
	ss7_set_pc(ss7, strtoul(argv[2], NULL, 10));
	ss7_add_link(ss7, SS7_TRANSPORT_DAHDIMTP2, link, 0, far);
	ss7_start(ss7);
	for (;;) {
		struct pollfd fds[] = { { link, (short)ss7_pollflags(ss7, link), 0 }, { 0, POLLIN, 0 } };

		poll(fds, 2, 20);
		ss7_schedule_run(ss7);
		if (fds[0].revents & POLLHUP || (fds[1].revents && !fgets(line, sizeof(line), stdin)))
			return EXIT_SUCCESS;
		if (fds[0].revents & POLLIN)
			ss7_read(ss7, link);
		if (fds[0].revents & POLLOUT)
			ss7_write(ss7, link);
		if (fds[1].revents && send_message(line) < 0)
			printf("libss7 cannot send %s", line);
		for (ss7_event *event; (event = ss7_check_event(ss7));)
			take_event(event);
	}
}
