/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/serve/service.h"

#include <strings.h>

#include "tester/complaint.h"
#include "tester/selection/needs.h"

/* TS 29.078 11.20 gives this error for a service key that the SCF does not know. */
#define LAST_RESORT                                                                                                    \
	"service unknown \"\"\n"                                                                                       \
	" either\n"                                                                                                    \
	"  L1 ? InitialDP\n"                                                                                           \
	"  L1 ! error InitialDP missingCustomerRecord in=End\n"                                                        \
	" or\n"                                                                                                        \
	"  L1 ? ?\n"                                                                                                   \
	"  L1 ! Abort\n"

void service_note_statement(const struct statement *statement)
{
	switch (statement->kind) {
	case STATEMENT_VARIANT:
	case STATEMENT_SELECT:
	case STATEMENT_COUNTS:
	case STATEMENT_COUNTER:
	case STATEMENT_HEARS:
	case STATEMENT_SERVE:
		complain("this statement is for a TP; a service has only its dialogues");
	default:
		break;
	}
}

void service_note_message(struct service *service, const struct message *message, bool is_send)
{
	if (kind_of_name(message->subject) != CHANNEL_DIALOGUE)
		complain("%s is a party, and a service has only its dialogues", message->subject);
	if (!service)
		return;
	if (is_send && !service->has_begun)
		complain(
			"a service starts by expecting what opens its dialogue, as in L1 ? InitialDP { serviceKey 1 }");
	if (!service->has_begun && message->value && message->value->kind == VALUE_RECORD)
		service->key = value_get(message->value, "serviceKey");
	service->has_begun |= !value_is(message->head, "Begin");
}

void service_note_control(struct service *service, const char *name, const struct value *keys)
{
	if (service->has_begun || (strcasecmp(name, "SetTrigger") != 0 && strcasecmp(name, "Set") != 0))
		complain("of test control, a service has only Set and SetTrigger, before its first message");
	words_add(&service->set_up, line_text(name, keys));
}

static void walk(void *context)
{
	struct run *run = context;
	const struct definition *definition = run->outcome->tp;

	enter(run, definition, NULL);
	if (!run_block(run, definition->source->prologue) || !run_block(run, definition->body))
		return;
	run->frame->line = definition->line;
	if (!run->service->has_begun)
		complain("%s expects nothing, so no dialogue can start it", definition->name);
}

const char *service_survey(struct service *service, const struct options *options)
{
	struct options lenient = *options;
	struct run run = { .suite = service->suite,
			   .options = &lenient,
			   .outcome = &(struct outcome){ .tp = service->definition },
			   .needs = NEW(struct needs),
			   .service = service };
	const char *complaint;

	/* Where we cannot set the triggers, someone else has. */
	lenient.test_control = true;
	complaint = catch_complaint(walk, &run);
	if (complaint)
		failed(&run, "%s", complaint);
	else if (run.verdict == VERDICT_NOT_SELECTED)
		failed(&run, "%s", run.failure);
	service->settings = run.settings;
	return run.failure;
}

const char *service_clash(const struct service *service, const struct service *other)
{
	const struct definition *own = service->definition, *theirs = other->definition;
	const struct value *a = service->key, *b = other->key;

	if (a && b ? !(a->is_number && matches(b, a)) && !(b->is_number && matches(a, b)) : a || b)
		return NULL;
	return format("%s:%u: %s has the same service key as %s at %s:%u", own->source->path, own->line, own->name,
		      theirs->name, theirs->source->path, theirs->line);
}

const struct service *service_of_last_resort(const struct suite *suite)
{
	struct service *service = NEW(struct service);
	struct source *source = NEW(struct source);
	struct lexer lexer;

	*source = (struct source){ .path = "(built in)", .folder = "/", .text = LAST_RESORT };
	lexer_start(&lexer, source->text);
	parse_source(&lexer, source);
	*service = (struct service){ .suite = suite, .definition = source->definitions };
	return service;
}
