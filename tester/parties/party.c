/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tester as the parties on SigCon, and as their connections. */
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "tester/codec/codec.h"
#include "tester/complaint.h"
#include "tester/parties/on_isup.h"
#include "tester/parties/vocabulary.h"
#include "tester/run.h"

#define CONNECTION_NAME "SigCon"

struct leg {
	struct channel channel;
	unsigned int connection;
	const char *ref;
	bool has_path;		      /* it is a called one, or has been answered */
	const struct value *topology; /* the keys of the last TopologyReq */
};

static struct leg *as_leg(const struct channel *channel)
{
	return channel && channel->kind == CHANNEL_LEG ? container_of(channel, struct leg, channel) : NULL;
}

static unsigned int connection_number(const char *name)
{
	int64_t number = 1;

	if (kind_of_name(name) != CHANNEL_CONNECTION ||
	    (name[strlen(CONNECTION_NAME)] &&
	     !text_to_number(name + strlen(CONNECTION_NAME), 1, MAX_CONNECTIONS, &number)))
		complain("the connections are SigCon and SigCon2 to SigCon%d, not %s", MAX_CONNECTIONS, name);
	return number - 1;
}

static unsigned int connection_via(const struct value *keys)
{
	const struct value *via = value_get(keys, "via");

	return via && via->kind != VALUE_OMIT ? connection_number(value_text(via, "via")) : 0;
}

static struct channel *connection_channel(struct run *run, unsigned int connection)
{
	if (!run->connections[connection]) {
		run->connections[connection] = NEW(struct channel);
		run->connections[connection]->name =
			connection ? format(CONNECTION_NAME "%u", connection + 1) : CONNECTION_NAME;
		add_channel(run, run->connections[connection], CHANNEL_CONNECTION);
	}
	return run->connections[connection];
}

static struct leg *new_leg(struct run *run, unsigned int connection, const char *ref)
{
	struct leg *leg = NEW(struct leg);

	*leg = (struct leg){ .connection = connection, .ref = format("%s", ref), .topology = &value_null };
	add_channel(run, &leg->channel, CHANNEL_LEG);
	map_set(&run->by_id, format("%u %s", connection, ref), leg);
	run->has_far_legs |= connection > 0;
	return leg;
}

/* The latest one. */
static struct leg *find_leg(const struct run *run, unsigned int connection, const char *ref)
{
	return map_get(run->by_id, format("%u %s", connection, ref));
}

/* Lines */

/* The type whose BER a key holds, with `value` made to point past its name; or NULL. */
static const struct inap_type *type_of_key(const char *key, const struct value **value)
{
	const struct inap_type *type = type_named_by(*value);

	if (type)
		*value = (*value)->members[0].value;
	else if ((*value)->kind == VALUE_RECORD && !strcasecmp(key, "hex") && !value_marked(*value, "like"))
		type = inap_type_by_name("ChargingMessageType");
	return type;
}

const char *key_text(const char *key, const struct value *value)
{
	const struct inap_type *type = type_of_key(key, &value);
	struct buffer list = { 0 };

	if (type)
		return hex_text(encode_value(slot_of_type(type), value));
	if (value->kind == VALUE_OMIT || value->kind == VALUE_UNKNOWN)
		return NULL;
	if (value->kind == VALUE_HEX)
		return hex_text(value->octets);
	if (value->kind != VALUE_LIST)
		return value->kind == VALUE_BITS ? value->text : value_text(value, format("the value of %s", key));
	for (size_t i = 0; i < value->count; i++) {
		const char *item = key_text(key, value->members[i].value);

		if (item)
			buffer_print(&list, "%s%s", list.length ? "," : "", item);
	}
	return buffer_text(&list);
}

static const char *primitive_text(const struct ssf_primitive *primitive)
{
	size_t size = ssf_primitive_format(primitive, NULL, 0) + 1;
	char *line = arena_alloc(size);

	ssf_primitive_format(primitive, line, size);
	return line;
}

const char *line_text(const char *name, const struct value *keys)
{
	struct ssf_param *params = arena_alloc(keys->count * sizeof(*params));
	struct ssf_primitive primitive = { name, params, 0 };

	for (size_t i = 0; i < keys->count; i++) {
		const char *text = key_text(keys->members[i].name, keys->members[i].value);

		if (text)
			params[primitive.count++] = (struct ssf_param){ keys->members[i].name, text };
	}
	return primitive_text(&primitive);
}

/* The record without the keys "first|second|...". */
static struct value *without(const struct value *keys, const char *names)
{
	struct value *rest = value_new(VALUE_RECORD);

	for (size_t i = 0; i < keys->count; i++) {
		if (text_to_choice(keys->members[i].name, names) < 0)
			value_add(rest, keys->members[i].name, keys->members[i].value);
	}
	return rest;
}

/* The keys as the ladder shows them: no ref, and a charging message decoded. */
static const char *keys_for_people(const struct value *keys)
{
	const struct value *hex = value_get(keys, "hex");
	const char *text = hex ? key_text("hex", hex) : NULL, *line;
	struct decoding decoding = { .edition = EDITION_COUNT - 1 };
	uint8_t octets[MAX_MESSAGE];
	int length = text ? text_to_octets(text, octets, sizeof(octets)) : -1;

	if (length > 0)
		hex = decode_value(&decoding, slot_of_type(inap_type_by_name("ChargingMessageType")),
				   (struct octets){ octets, length });
	if (length > 0 && !decoding.fault)
		line = format("%s hex=%s", line_text("", without(keys, "ref|hex")), value_format(hex));
	else
		line = line_text("", without(keys, "ref"));
	return line + (*line == ' ');
}

const struct value *party_keys(const struct message *message)
{
	if (!message->value || message->value->kind == VALUE_UNKNOWN || message->value->kind == VALUE_OMIT)
		return message->options;
	if (message->value->kind != VALUE_RECORD)
		complain("expected key=value, not %s", value_format(message->value));
	return operate("+", message->value, message->options);
}

/* Sending */

static bool close_connection(struct run *run, unsigned int connection)
{
	for (struct channel *channel = run->channels; channel; channel = channel->next)
		channel->has_ended |= as_leg(channel) && as_leg(channel)->connection == connection;
	add_arrow(run, connection_channel(run, connection), false, "Close", "");
	iut_disconnect(run->iut, connection);
	return collect(run);
}

static bool send_on_connection(struct run *run, const struct message *message, const char *name)
{
	unsigned int connection = connection_number(message->subject);
	const char *line;

	if (!strcmp(name, "line") && message->value)
		line = key_text(name, message->value);
	else
		line = line_text(name, party_keys(message));
	if (!run->iut) {
		note_doubt(run,
			   text_to_choice(name, "line|Close") < 0 ? fault_of_sent(name, party_keys(message)) : NULL);
		return true;
	}
	if (!commit(run))
		return false;
	if (!strcasecmp(name, "Close"))
		return close_connection(run, connection);
	add_arrow(run, connection_channel(run, connection), false, line ? line : "", "");
	iut_send_line(run->iut, connection, line ? line : "");
	return collect(run);
}

static struct leg *leg_for_sending(struct run *run, const char *party, const char *name, const struct value *keys)
{
	struct leg *leg = as_leg(bound_channel(run, party));
	const struct value *given = value_get(keys, "ref");
	const char *ref = given ? key_text("ref", given) : NULL;

	if (leg && (strcasecmp(name, "SetupInd") != 0 || (ref && !strcmp(ref, leg->ref) && !leg->channel.has_ended)))
		return leg;
	leg = ref ? find_leg(run, connection_via(keys), ref) : NULL;
	/* With another party's ref, the line is a faulty one, and the leg stays that party's. */
	if (leg && !leg->channel.has_ended)
		return leg;
	leg = new_leg(run, connection_via(keys), ref ? ref : format("%lld", (long long)++run->next_ref));
	bind_name(run, party, &leg->channel);
	return leg;
}

static const struct value *with_ref(const char *ref, const struct value *keys)
{
	return operate("+", value_of_one(VALUE_RECORD, "ref", value_word(ref)), keys);
}

bool party_send(struct run *run, const struct message *message)
{
	const char *name = value_text(message->head, "the primitive"), *detail;
	const struct value *keys, *late, *sent;
	struct leg *leg;

	if (run->together)
		complain("only dialogues can send inside 'together'");
	if (!run->iut && run->options->parties_on_isup &&
	    !isup_can_carry(run, message, value_is(message->head, "line") ? &value_null : party_keys(message), true))
		return false;
	if (kind_of_name(message->subject) == CHANNEL_CONNECTION)
		return send_on_connection(run, message, name);
	keys = party_keys(message);
	late = value_get(keys, "late");
	sent = without(keys, "via|late");
	detail = keys_for_people(sent);
	connection_via(keys);
	if (!run->iut) {
		if (!message->value || message->value->kind != VALUE_UNKNOWN)
			note_doubt(run, fault_of_sent(name, with_ref("1", sent)));
		return true;
	}
	if (!commit(run))
		return false;
	leg = leg_for_sending(run, message->subject, name, keys);
	if (leg->channel.has_ended && !(late && value_truth(late)))
		return failed(run, "%s is released, so it cannot send %s; if that is meant, add late=yes",
			      message->subject, name);
	leg->channel.has_ended |= !strcasecmp(name, "ReleaseInd");
	add_arrow(run, &leg->channel, false, name, detail);
	iut_send_party(run->iut, leg->connection, line_text(name, with_ref(leg->ref, sent)));
	return collect(run);
}

void release_all_parties(struct run *run)
{
	for (const struct channel *channel = run->channels; channel; channel = channel->next) {
		const struct leg *leg = as_leg(channel);

		if (leg && !channel->has_ended)
			iut_send_party(run->iut, leg->connection, format("ReleaseInd ref=%s", leg->ref));
	}
}

/* Receiving */

void party_receive(void *user, unsigned int connection, const struct ssf_primitive *primitive)
{
	struct run *run = user;
	const char *name = format("%s", primitive->name), *ref = ssf_primitive_get(primitive, "ref"), *detail;
	struct leg *leg = ref ? find_leg(run, connection, ref) : NULL;
	struct value *record = value_new(VALUE_RECORD);
	struct channel *channel;
	bool is_ok = !strcasecmp(name, "Ok");

	if (is_ok || !strcasecmp(name, "Error"))
		leg = NULL;
	else if (ref && (!leg || (leg->channel.has_ended && !strcasecmp(name, "SetupReq"))))
		leg = new_leg(run, connection, ref);
	for (size_t i = 0; i < primitive->count; i++)
		value_add(record, format("%s", primitive->params[i].key),
			  value_word(format("%s", primitive->params[i].value)));
	if (leg && !strcasecmp(name, "TopologyReq")) {
		leg->topology = record;
		return;
	}
	detail = keys_for_people(record);
	value_add(record, ".name", value_word(name));
	channel = leg ? &leg->channel : connection_channel(run, connection);
	if (leg)
		leg->has_path |= text_to_choice(name, "SetupReq|SetupResp") >= 0;
	channel->has_ended |= leg && !strcasecmp(name, "ReleaseReq");
	add_event(run, channel, record, format("%s %s", name, detail))->is_quiet = is_ok;
	if (!is_ok)
		add_arrow(run, channel, true, name, detail);
}

static const struct value *resolve_key(const char *key, const struct value *pattern)
{
	const struct inap_type *type = type_of_key(key, &pattern);
	struct value *resolved;

	if (type) {
		resolved = value_of_one(VALUE_INSIDE, NULL, resolve_pattern(slot_of_type(type), pattern));
		resolved->type = type;
		return resolved;
	}
	if (pattern->kind != VALUE_ONE_OF && pattern->kind != VALUE_NOT)
		return pattern;
	resolved = value_new(pattern->kind);
	for (size_t i = 0; i < pattern->count; i++)
		value_add(resolved, NULL, resolve_key(key, pattern->members[i].value));
	return resolved;
}

static bool is_via(const struct channel *channel, const struct message *message)
{
	return as_leg(channel)->connection == connection_via(party_keys(message));
}

/* As far as the TP has come: an answer that it has yet to expect does not count. */
static bool has_path(const struct leg *leg)
{
	const struct event *event = leg ? leg->channel.waiting : NULL;

	while (event && !value_is(value_get(event->record, ".name"), "SetupResp"))
		event = event->next_on_channel;
	return leg && leg->has_path && !event;
}

bool party_expect(struct run *run, const struct message *message)
{
	const struct value *keys = without(party_keys(message), "via");
	struct value *pattern = value_of_one(VALUE_RECORD, ".name", message->head);
	struct expectation expectation = { message, pattern, bound_channel(run, message->subject), is_via };
	const struct leg *leg = as_leg(expectation.channel);
	unsigned int via = connection_via(party_keys(message));

	if (!run->iut)
		check_expected(message->head, keys);
	if (matches(message->head, value_word("Error")))
		run->doubt = NULL;
	if (run->options->parties_on_isup && !run->iut && !isup_can_carry(run, message, party_keys(message), false))
		return false;
	if (run->options->parties_on_isup && run->iut &&
	    !(keys = isup_expected_keys(run, message, keys, has_path(leg))))
		return true;
	for (size_t i = 0; i < keys->count; i++)
		value_add(pattern, keys->members[i].name, resolve_key(keys->members[i].name, keys->members[i].value));
	if (kind_of_name(message->subject) == CHANNEL_CONNECTION)
		expectation.channel = connection_channel(run, connection_number(message->subject));
	else if (value_is(message->head, "Error"))
		expectation.channel = connection_channel(run, leg ? leg->connection : via);
	else if (leg && leg->channel.has_ended && value_is(message->head, "SetupReq") &&
		 !first_loud_event(run, &leg->channel))
		expectation.channel = NULL;
	return expect_event(run, &expectation);
}

/* Questions about parties */

const struct value *party_ref(struct run *run, const char *party)
{
	const struct leg *leg = as_leg(bound_channel(run, party));

	if (run->iut && !leg)
		complain("%s is not bound to a leg", party);
	return leg ? value_word(leg->ref) : &value_unknown;
}

static const char *topology_key(const struct leg *leg, const char *key, const char *fallback)
{
	const struct value *value = value_get(leg->topology, key);

	return value ? value->text : fallback;
}

static bool share_group(const struct leg *a, const struct leg *b)
{
	const char *group = topology_key(a, "group", "0");

	return strcmp(group, "0") != 0 && !strcmp(group, topology_key(b, "group", "0"));
}

static void add_heard(struct value *heard, const struct leg *other)
{
	if (!other->channel.has_ended)
		value_add(heard, NULL, value_word(channel_name(&other->channel)));
}

/* Whom the leg hears: by `hears` on its own connection, by `group` on others. NULL if its keys contradict each other.
 */
static const struct value *parties_heard(const struct run *run, const struct leg *leg)
{
	struct value *heard = value_new(VALUE_LIST);
	char ref[NUMBER_TEXT_SIZE];
	size_t count = 0;

	for (const char *refs = topology_key(leg, "hears", ""); text_next_item(&refs, ref, sizeof(ref)); count++) {
		const struct leg *other = find_leg(run, leg->connection, ref);

		if (!other || (!other->channel.has_ended && !share_group(leg, other)))
			return NULL;
		add_heard(heard, other);
	}
	for (const struct channel *channel = run->channels; run->has_far_legs && channel; channel = channel->next) {
		const struct leg *other = as_leg(channel);

		if (other && other->connection != leg->connection && !channel->has_ended && share_group(leg, other)) {
			add_heard(heard, other);
			count++;
		}
	}
	if (strcmp(topology_key(leg, "others", "0"), format("%zu", count)) != 0 || (!count && share_group(leg, leg)))
		return NULL;
	return heard;
}

bool check_hearing(struct run *run, const char *party, const struct value *others)
{
	const struct leg *leg = as_leg(bound_channel(run, party));
	struct value *wanted = value_new(VALUE_LIST);
	const struct value *heard;

	if (!run->iut)
		return true;
	if (run->options->parties_on_isup) {
		note_unchecked(run, "hears");
		return true;
	}
	if (!leg || leg->channel.has_ended)
		return failed(run, "%s is not in a call, so it hears nothing", party);
	for (size_t i = 0; i < others->count; i++) {
		const struct channel *other = bound_channel(run, value_text(others->members[i].value, "a party"));

		if (!other || (other != &leg->channel && !other->has_ended))
			value_add(wanted, NULL, others->members[i].value);
	}
	heard = parties_heard(run, leg);
	if (!heard)
		return failed(
			run,
			"expected %s to hear %s\n  but its last %s does not agree with itself, or with the others'",
			party, value_format(wanted), line_text("TopologyReq", leg->topology));
	return matches(value_of_one(VALUE_RECORD, "unordered", wanted), heard) ||
	       failed(run, "expected %s to hear %s\n  but it hears %s", party, value_format(wanted),
		      value_format(heard));
}
