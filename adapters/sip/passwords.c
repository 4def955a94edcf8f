/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/passwords.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/random.h>

#include <sofia-sip/msg_header.h>
#include <sofia-sip/su_md5.h>

#include "base/text.h"

#define NONCE_SECONDS 300
#define DIGEST_SIZE (2 * SU_MD5_DIGEST_SIZE + 1)
/* A nonce is its serial and its time, in hex, and their seal. */
#define STAMP_LENGTH 32
#define NONCE_SIZE (STAMP_LENGTH + DIGEST_SIZE)
#define FIELD_SIZE 512
#define BYTE_ORDER_MARK "\xef\xbb\xbf"

struct user {
	struct hash_node node;
	char number[NUMBER_SIZE];
	/* The last use of a nonce. None before it is taken, so a request that is overheard cannot be sent again. */
	uint64_t nonce, count;
	char password[];
};

static struct user *user_with(const struct hash *users, const char *number)
{
	for (struct hash_node *node = hash_find(users, hash_text(0, number)); node; node = hash_find_next(node)) {
		if (!strcmp(container_of(node, struct user, node)->number, number))
			return container_of(node, struct user, node);
	}
	return NULL;
}

static void free_users(struct hash *users)
{
	for (struct hash_node *node = hash_walk(users, NULL), *next; node; node = next) {
		next = hash_walk(users, node);
		free(container_of(node, struct user, node));
	}
	hash_clear(users);
}

void passwords_free(struct passwords *passwords)
{
	free_users(&passwords->users);
}

/* The file */

static char *trimmed(char *text)
{
	size_t length = strlen(text);

	while (length && strchr(" \t\r\n", text[length - 1]))
		text[--length] = '\0';
	return text + strspn(text, " \t");
}

/* Returns NULL, or what is wrong, which never quotes the line. */
static const char *take_line(struct hash *users, char *line)
{
	char *password = strchr(line, ':'), *number;
	struct user *user;

	if (!*trimmed(line) || *trimmed(line) == '#')
		return NULL;
	if (!password)
		return "expected NUMBER:PASSWORD";
	*password = '\0';
	password = trimmed(password + 1);
	number = trimmed(line);
	number += *number == '+';
	if (!*number || number[strspn(number, "0123456789*#")] || strlen(number) > MAX_DIGITS)
		return "what stands before the colon is not a number";
	if (!*password || user_with(users, number))
		return *password ? "this number has a password already" : "the password is empty";
	user = calloc(1, sizeof(*user) + strlen(password) + 1);
	if (!user)
		return "out of memory";
	memcpy(user->number, number, strlen(number));
	memcpy(user->password, password, strlen(password));
	hash_insert(users, &user->node, hash_text(0, number));
	return NULL;
}

static bool read_users(struct hash *users, FILE *file, const char *path, struct ssf_error *error)
{
	const char *mistake = NULL;
	unsigned int number = 0;
	char *line = NULL;
	size_t size = 0;

	for (ssize_t length; !mistake && (length = getline(&line, &size, file)) >= 0;) {
		size_t mark = !number++ && !strncmp(line, BYTE_ORDER_MARK, 3) ? 3 : 0;
		const char *lone = strchr(line, '\r');

		if (strlen(line) != (size_t)length || (lone && lone[strspn(lone, "\r\n")]))
			mistake = "this is not text in UTF-8 with lines that end in LF or CRLF";
		else
			mistake = take_line(users, line + mark);
	}
	free(line);
	if (ferror(file))
		return fail(error, "%s: %s", path, strerror(errno));
	return !mistake || fail(error, "%s:%u: %s", path, number, mistake);
}

/* A new secret ends the old nonces, of whose use the new users know nothing. */
bool passwords_read(struct passwords *passwords, const char *path, struct ssf_error *error)
{
	FILE *file = fopen(path, "re");
	struct hash users = { 0 };
	bool is_read = file ? read_users(&users, file, path, error) : fail(error, "%s: %s", path, strerror(errno));

	if (file)
		fclose(file);
	if (is_read && getrandom(passwords->secret, sizeof(passwords->secret), 0) != sizeof(passwords->secret))
		is_read = fail(error, "no random numbers: %s", strerror(errno));
	free_users(is_read ? &passwords->users : &users);
	if (is_read)
		passwords->users = users;
	return is_read;
}

/* Digests */

/* Of the texts, with colons between them. They end with NULL. */
static char *digest(char hex[DIGEST_SIZE], const char *const *texts)
{
	su_md5_t state;

	su_md5_init(&state);
	for (size_t i = 0; texts[i]; i++) {
		su_md5_strupdate(&state, i ? ":" : "");
		su_md5_strupdate(&state, texts[i]);
	}
	su_md5_hexdigest(&state, hex);
	return hex;
}

#define DIGEST(hex, ...) digest(hex, (const char *const[]){ __VA_ARGS__, NULL })

static void make_nonce(const struct passwords *passwords, uint64_t serial, uint64_t time, const char *host,
		       char nonce[NONCE_SIZE])
{
	char secret[2 * sizeof(passwords->secret) + 1], stamp[STAMP_LENGTH + 1], seal[DIGEST_SIZE];

	text_from_octets((struct octets){ passwords->secret, sizeof(passwords->secret) }, secret, sizeof(secret));
	snprintf(stamp, sizeof(stamp), "%016" PRIx64 "%016" PRIx64, serial, time);
	snprintf(nonce, NONCE_SIZE, "%s%s", stamp, DIGEST(seal, secret, stamp, host, secret));
}

void passwords_challenge(struct passwords *passwords, const char *host, time_t now, bool is_stale,
			 char challenge[CHALLENGE_SIZE])
{
	char nonce[NONCE_SIZE];

	make_nonce(passwords, ++passwords->last_nonce, now, host, nonce);
	snprintf(challenge, CHALLENGE_SIZE, "Digest realm=\"" REALM "\", nonce=\"%s\", qop=\"auth\", algorithm=MD5%s",
		 nonce, is_stale ? ", stale=true" : "");
}

/* In a time that does not tell how much of it is right. */
static bool is_same(const char *given, const char *right)
{
	unsigned int difference = strlen(given) != strlen(right);

	for (size_t i = 0; given[i] && right[i]; i++)
		difference |= (unsigned char)(text_lower(given[i]) ^ right[i]);
	return !difference;
}

struct answer {
	char username[FIELD_SIZE], realm[FIELD_SIZE], nonce[FIELD_SIZE], uri[FIELD_SIZE], response[FIELD_SIZE];
	char qop[FIELD_SIZE], nc[FIELD_SIZE], cnonce[FIELD_SIZE];
};

static void read_field(const sip_authorization_t *header, const char *name, char value[FIELD_SIZE])
{
	const char *text = msg_params_find(header->au_params, name);

	text = text ? text + (*text == '"') : "";
	snprintf(value, FIELD_SIZE, "%.*s", (int)strcspn(text, "\""), text);
}

#define READ_FIELD(name) read_field(header, #name, answer->name)

static bool read_answer(const sip_t *request, struct answer *answer)
{
	for (const sip_authorization_t *header = request->sip_authorization; header; header = header->au_next) {
		READ_FIELD(realm);
		if (!header->au_scheme || strcasecmp(header->au_scheme, "Digest") != 0 ||
		    strcmp(answer->realm, REALM) != 0)
			continue;
		READ_FIELD(username);
		READ_FIELD(nonce);
		READ_FIELD(uri);
		READ_FIELD(response);
		READ_FIELD(qop);
		READ_FIELD(nc);
		READ_FIELD(cnonce);
		return *answer->response;
	}
	return false;
}

static bool proves_password(const struct answer *answer, const struct user *user, const char *method)
{
	char who[DIGEST_SIZE], what[DIGEST_SIZE], proof[DIGEST_SIZE];

	DIGEST(who, answer->username, REALM, user->password);
	DIGEST(what, method, answer->uri);
	if (*answer->qop)
		DIGEST(proof, who, answer->nonce, answer->nc, answer->cnonce, answer->qop, what);
	else
		DIGEST(proof, who, answer->nonce, what);
	return is_same(answer->response, proof);
}

static uint64_t hex_at(const char *text, size_t offset)
{
	char digits[STAMP_LENGTH / 2 + 1] = "";

	if (strlen(text) >= offset)
		snprintf(digits, sizeof(digits), "%.16s", text + offset);
	return strtoull(digits, NULL, 16);
}

enum credentials passwords_check(struct passwords *passwords, const sip_t *request, const char *number,
				 const char *host, time_t now)
{
	struct user *user = user_with(&passwords->users, number);
	uint64_t serial, time, count;
	char nonce[NONCE_SIZE];
	struct answer answer;

	if (!read_answer(request, &answer))
		return CREDENTIALS_MISSING;
	if (!user || !proves_password(&answer, user, request->sip_request->rq_method_name))
		return CREDENTIALS_WRONG;
	serial = hex_at(answer.nonce, 0);
	time = hex_at(answer.nonce, STAMP_LENGTH / 2);
	count = *answer.qop ? hex_at(answer.nc, 0) : 0;
	make_nonce(passwords, serial, time, host, nonce);
	if (!is_same(answer.nonce, nonce) || (uint64_t)now - time > NONCE_SECONDS || serial < user->nonce ||
	    (serial == user->nonce && count <= user->count))
		return CREDENTIALS_STALE;
	user->nonce = serial;
	user->count = count;
	return CREDENTIALS_GOOD;
}
