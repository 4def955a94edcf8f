/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/inap/codec.h"

#include <constr_SEQUENCE.h>

#include "base/text.h"

enum inap_fault inap_decode(const struct inap_type *type, const struct inap_rules *rules, struct octets input,
			    void **value, struct ssf_error *error)
{
	uint8_t octets[INAP_MAX_OCTETS];
	struct ber_writer normal = BER_WRITER(octets);
	/* Nesting is bounded by now, and asn1c's own stack guard misfires under ASan. */
	asn_codec_ctx_t no_stack_guard = { 0 };
	enum inap_fault fault = inap_normalise(type, rules, input, &normal, error);

	*value = NULL;
	if (fault)
		return fault;
	if (ber_decode(&no_stack_guard, type->codec, value, octets, normal.length).code == RC_OK)
		return INAP_GOOD;
	inap_free(type, *value);
	*value = NULL;
	fail(error, "out of memory while decoding %s", type->name);
	return INAP_NO_ROOM;
}

void inap_free(const struct inap_type *type, void *value)
{
	if (value)
		type->codec->free_struct(type->codec, value, 0);
}

static int write_octets(const void *octets, size_t length, void *writer)
{
	ber_put_raw(writer, (struct octets){ octets, length });
	return 0;
}

/* asn1c would encode each field twice, the first time to learn the length. Our writer fills that in afterwards. */
static bool encode_sequence(const asn_TYPE_descriptor_t *codec, const void *value, struct ber_writer *output)
{
	size_t mark = ber_open(output, BER_SEQUENCE);

	for (int i = 0; i < codec->elements_count; i++) {
		const asn_TYPE_member_t *field = &codec->elements[i];
		void *place = (char *)value + field->memb_offset;

		if (field->flags & ATF_POINTER) {
			place = *(void **)place;
			if (!place && field->optional)
				continue;
			if (!place)
				return false;
		}
		if (field->type->der_encoder(field->type, place, field->tag_mode, field->tag, write_octets, output)
			    .encoded < 0)
			return false;
	}
	ber_close(output, mark);
	return true;
}

static bool is_untagged_sequence(const asn_TYPE_descriptor_t *codec)
{
	return codec->der_encoder == SEQUENCE_encode_der && codec->tags_count == 1 &&
	       BER_TAG_CLASS(codec->tags[0]) == ASN_TAG_CLASS_UNIVERSAL;
}

static bool encode_whole(const struct inap_type *type, const void *value, struct ber_writer *output)
{
	bool is_encoded = is_untagged_sequence(type->codec)
				  ? encode_sequence(type->codec, value, output)
				  : der_encode(type->codec, (void *)value, write_octets, output).encoded >= 0;

	return is_encoded && !output->overflow;
}

bool inap_encode(const struct inap_type *type, enum edition edition, const void *value, struct ber_writer *output)
{
	const struct inap_rules rules = { edition, INAP_ANY_EXTENSION, .trim = true };
	uint8_t octets[INAP_MAX_OCTETS];
	struct ber_writer whole = BER_WRITER(octets);

	if (edition == EDITION_CS3)
		return encode_whole(type, value, output);
	return encode_whole(type, value, &whole) && !inap_normalise(type, &rules, ber_written(&whole), output, NULL);
}

Extensions_t **inap_extensions_of(const struct inap_type *type, void *value)
{
	for (size_t i = 0; type->kind == INAP_SEQUENCE && i < type->count; i++) {
		if (type->fields[i].type == &inap_type_Extensions)
			return (Extensions_t **)((char *)value + type->codec->elements[i].memb_offset);
	}
	return NULL;
}
