/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/serve/server.h"

#include "base/ber.h"
#include "tester/serve/instance.h"

#define SERVICE_KEY_TAG BER_CONTEXT(0)

void server_init(struct server *server)
{
	timers_init(&server->timers);
	INIT_LLIST_HEAD(&server->waiting);
	INIT_LLIST_HEAD(&server->ready);
	server->scratch = (struct arena){ .chunk_size = INSTANCE_MEMORY / 256, .limit = INSTANCE_MEMORY };
}

void server_stop(struct server *server)
{
	struct instance *instance, *next;

	llist_splice_init(&server->ready, &server->waiting);
	llist_for_each_entry_safe(instance, next, &server->waiting, node)
		instance_abort(instance);
	hash_clear(&server->dialogues);
	arena_free(&server->scratch);
}

/* -1 if the message does not start with an InitialDP that has one. */
static int64_t service_key_of(struct tcap_message *begin)
{
	struct tcap_component component;
	struct ber_element argument, field;
	int64_t key;

	if (!begin->components.length || !tcap_component_read(&begin->components, &component) ||
	    component.type != TCAP_INVOKE || component.code != OP_initialDP ||
	    !ber_read_tagged(&component.parameter, BER_SEQUENCE, &argument) ||
	    !ber_read_tagged(&argument.contents, SERVICE_KEY_TAG, &field) || !ber_integer(field.contents, &key))
		return -1;
	return key;
}

static const struct service *service_with_key(const struct server *server, int64_t key)
{
	const struct service *service = server->services, *for_any = NULL;
	size_t mark = arena_mark();
	const struct value *number = key < 0 ? NULL : value_number((double)key);

	for (; service && !(service->key && matches(service->key, number)); service = service->next)
		for_any = service->key ? for_any : service;
	arena_release(mark);
	return service ? service : for_any;
}

const struct service *server_service_for(const struct server *server, struct octets octets)
{
	struct tcap_message message;

	if (!tcap_message_read(octets, &message) || message.type != TCAP_BEGIN)
		return NULL;
	return service_with_key(server, service_key_of(&message));
}

static struct instance *addressee(const struct server *server, const struct tcap_message *message)
{
	struct hash_node *node = message->dtid.length == sizeof(message->dtid.data)
					 ? hash_find(&server->dialogues, tcap_id_number(message->dtid))
					 : NULL;

	return node ? container_of(node, struct served_dialogue, node)->instance : NULL;
}

bool server_has_dialogue(const struct server *server, struct octets octets)
{
	struct tcap_message message;

	tcap_message_read(octets, &message);
	return addressee(server, &message);
}

static void provider_abort(const struct server *server, struct tcap_id to, enum tcap_abort_cause cause)
{
	uint8_t octets[32];
	struct ber_writer writer = BER_WRITER(octets);

	tcap_message_write(&writer,
			   &(struct tcap_message){ TCAP_ABORT, .dtid = to, .has_cause = true, .cause = cause });
	server->callbacks->send(server->user, ber_written(&writer));
}

static const struct service *open_dialogue(struct server *server, struct tcap_message *begin, struct octets octets)
{
	int64_t key = service_key_of(begin);
	const struct service *service = service_with_key(server, key);

	if (!service) {
		server->callbacks->mistake(server->user,
					   key < 0 ? "no service takes a dialogue without a service key"
						   : format("no service has the key %lld", (long long)key));
		server->mistakes++;
		service = server->last_resort;
	}
	instance_deliver(instance_new(server, service), octets);
	return service;
}

const struct service *server_receive(struct server *server, struct octets octets)
{
	struct tcap_message message;
	bool is_valid = tcap_message_read(octets, &message);
	struct instance *instance = addressee(server, &message);

	if (instance)
		instance_deliver(instance, octets);
	else if (is_valid && message.type == TCAP_BEGIN)
		return open_dialogue(server, &message, octets);
	else if (message.otid.length) /* Q.774 3.3.4: only then is there anyone to tell */
		provider_abort(server, message.otid, is_valid ? TCAP_UNKNOWN_TRANSACTION_ID : message.cause);
	return NULL;
}

bool server_run(struct server *server, int64_t now_ms)
{
	bool has_run = false;

	while (timers_fire_next(&server->timers, now_ms))
		;
	for (; !llist_empty(&server->ready); has_run = true)
		instance_resume(llist_first_entry(&server->ready, struct instance, node));
	return has_run;
}
