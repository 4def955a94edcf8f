/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Engines on a database file: sharing it, following it, and every way in which it can fail them. */
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <ssf/triggers.h>

#include "base/ber.h"
#include "bcsm/dp.h"
#include "db/connection.h"
#include "protocol/inap/operations.h"
#include "tests/tap.h"

#define NOBODY 65534
#define RESULT (-1)
#define NO_ANSWER (-2)

struct node {
	const char *path;
	struct ssf *ssf;
	struct ssf_db *db;
	int answer;		/* to the last operation: RESULT, or an error code */
	int64_t rows_at_answer; /* as another reader of the file saw them */
};

static struct ssf_error error;

/* Runs SQL as another program would, and gives the last number that it selects. */
static int take_number(void *number, UNUSED int count, char **values, UNUSED char **names)
{
	*(int64_t *)number = values[0] ? strtoll(values[0], NULL, 10) : 0;
	return 0;
}

static int64_t outside(const char *path, const char *sql)
{
	int64_t number = 0;
	sqlite3 *other;

	if (sqlite3_open(path, &other) != SQLITE_OK ||
	    sqlite3_exec(other, sql, take_number, &number, NULL) != SQLITE_OK)
		number = -1;
	sqlite3_close(other);
	return number;
}

static bool note_answer(void *user, UNUSED const struct ssf_peer *to, UNUSED uint32_t sequence, const uint8_t *message,
			size_t length)
{
	struct octets input = { message, length };
	struct node *node = user;
	struct ber_element element;
	int64_t code;

	/* The End's last element is its component portion, whose component begins with the invoke id. */
	CHECK(ber_read_tagged(&input, BER_ID(0x64), &element));
	for (input = element.contents; ber_read(&input, &element);)
		;
	input = element.contents;
	if (ber_read_tagged(&input, BER_ID(0xa2), &element))
		node->answer = RESULT;
	if (ber_read_tagged(&input, BER_ID(0xa3), &element)) {
		struct ber_element invoke_id;

		input = element.contents;
		if (ber_read(&input, &invoke_id) && ber_read(&input, &element) && ber_integer(element.contents, &code))
			node->answer = (int)code;
	}
	node->rows_at_answer = outside(node->path, "SELECT count(*) FROM triggers");
	return true;
}

static void start(struct node *node, const char *path)
{
	static const struct ssf_host host = { .send_tcap = note_answer };

	*node = (struct node){ .path = path, .ssf = ssf_new(&host, node), .db = ssf_db_open(path, &error) };
	if (!node->db || !ssf_db_attach(node->db, node->ssf, &error)) {
		printf("Bail out! %s\n", error.text);
		exit(1);
	}
}

static void stop(struct node *node)
{
	ssf_db_close(node->db);
	ssf_free(node->ssf);
}

/* The SCF creates a trigger at oAnswer for a subscriber of one digit. */
static int scf_creates(struct node *node, uint8_t digit)
{
	const uint8_t begin[] = { 0x62, 0x1d, 0x48, 0x01, 0x01, 0x6c, 0x18, 0xa1, 0x16, 0x02, 0x01,
				  0x01, 0x02, 0x02, 0x00, 0x87, 0x30, 0x0d, 0x81, 0x01, 0x07, 0x83,
				  0x01, 0x01, 0xa4, 0x05, 0x80, 0x03, 0x83, 0x10, digit };

	node->answer = NO_ANSWER;
	ssf_receive_tcap(node->ssf, &(struct ssf_peer){ .point_code = 2 }, begin, sizeof(begin));
	return node->answer;
}

/* The id, or 0. */
static int32_t add(struct node *node, const char *called, int32_t key)
{
	struct ssf_trigger trigger = { .dp = DP_COLLECTED_INFO, .service_key = key, .active = true };

	ssf_trigger_set_field(&trigger, "called", called, NULL);
	return ssf_trigger_add(node->ssf, &trigger, &error) ? trigger.id : 0;
}

static int32_t key_of(const struct node *node, int32_t id)
{
	struct ssf_trigger trigger;

	return ssf_trigger_find(node->ssf, id, &trigger) ? trigger.service_key : -1;
}

static bool is_current(struct node *node)
{
	return ssf_db_poll(node->db, &error) == SSF_DB_CURRENT;
}

static bool catches_up(struct node *node)
{
	enum ssf_db_state state;

	while ((state = ssf_db_poll(node->db, &error)) == SSF_DB_BEHIND)
		;
	return state == SSF_DB_CURRENT;
}

/* Their ids, prefixes and keys all count from 1. */
static void insert_many(const char *path, int count)
{
	char sql[200];

	snprintf(sql, sizeof(sql),
		 "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d)"
		 "INSERT INTO triggers (dp, called, key) SELECT 'oAnswer', i, i FROM n",
		 count);
	outside(path, sql);
}

static void every_field_and_point_outlasts_a_restart(void)
{
	struct ssf_trigger stored = { .service_key = INT32_MAX,
				      .mode = SSF_TRIGGER_NOTIFICATION,
				      .cause = 127,
				      .edition = SSF_TRIGGER_CS2,
				      .handling = SSF_TRIGGER_CONTINUE,
				      .subscriber = "007",
				      .called = "1E5",
				      .calling = "*#AD" },
			   loaded;
	char one[SSF_TRIGGER_TEXT_SIZE], other[SSF_TRIGGER_TEXT_SIZE];
	struct node node;
	const char *name;

	start(&node, "odd name?%41#.db");
	for (stored.dp = 0; stored.dp < DP_LIMIT; stored.dp++)
		CHECK(ssf_trigger_add(node.ssf, &stored, NULL) == (dp_name(stored.dp) != NULL));
	stored.dp = DP_LIMIT - 1;
	stop(&node);
	CHECK(access(node.path, F_OK) == 0);
	start(&node, node.path);
	CHECK(ssf_trigger_count(node.ssf) == 29 && ssf_trigger_find(node.ssf, stored.id, &loaded));
	for (size_t i = 0; (name = ssf_trigger_field_name(i)); i++)
		CHECK_TEXT(ssf_trigger_get_field(&loaded, name, one), ssf_trigger_get_field(&stored, name, other));
	stop(&node);
}

static void a_result_comes_after_the_commit(void)
{
	struct node node;

	start(&node, "result.db");
	CHECK(scf_creates(&node, 1) == RESULT && node.rows_at_answer == 1);
	stop(&node);
}

static void engines_share_a_file(void)
{
	struct node one, other;

	start(&one, "shared.db");
	start(&other, "shared.db");
	/* A change needs no poll to take the other's into account. */
	CHECK(add(&one, "1", 10) == 1 && add(&other, "2", 20) == 2 && add(&other, "1", 11) == 1);
	CHECK(is_current(&one) && key_of(&one, 1) == 11 && key_of(&one, 2) == 20);
	CHECK(ssf_trigger_remove(one.ssf, 2, NULL) && is_current(&other) && key_of(&other, 2) == -1);
	CHECK(ssf_trigger_clear(other.ssf, NULL) && is_current(&one) && !ssf_trigger_count(one.ssf));
	CHECK(add(&one, "1", 12) == 3);
	stop(&one);
	stop(&other);
}

static void changes_by_sql_are_followed(void)
{
	struct node node;

	start(&node, "sql.db");
	outside(node.path, "INSERT INTO triggers (dp, called, key) VALUES ('oAnswer', '1', 1), ('oAnswer', '2', 2)");
	CHECK(is_current(&node) && key_of(&node, 1) == 1 && key_of(&node, 2) == 2);
	outside(node.path, "REPLACE INTO triggers (dp, called, key) VALUES ('oAnswer', '1', 3);"
			   "UPDATE triggers SET id = 9, called = '9' WHERE id = 2");
	CHECK(is_current(&node) && ssf_trigger_count(node.ssf) == 2 && key_of(&node, 3) == 3 && key_of(&node, 9) == 2);
	CHECK(outside(node.path, "UPDATE triggers SET called = '+' || id") == -1);
	CHECK(outside(node.path, "UPDATE triggers SET dp = 'answer'") == -1);
	CHECK(outside(node.path, "UPDATE triggers SET key = 1.5") == -1);
	CHECK(outside(node.path, "UPDATE triggers SET cause = 'busy'") == -1);

	/* An engine that the log has left behind, or that is ahead of it, loads everything again. */
	outside(node.path, "DELETE FROM triggers WHERE id = 3; UPDATE triggers SET key = 4;"
			   "DELETE FROM trigger_changes WHERE serial < (SELECT max(serial) FROM trigger_changes)");
	CHECK(is_current(&node) && ssf_trigger_count(node.ssf) == 1 && key_of(&node, 9) == 4);
	outside(node.path, "UPDATE triggers SET key = 5; DELETE FROM trigger_changes");
	CHECK(is_current(&node) && key_of(&node, 9) == 5);
	stop(&node);
}

#define INSERT "INSERT INTO triggers (dp, called, key) VALUES "

/* SQLite runs no delete trigger for a row that REPLACE removes. */
static void a_replaced_row_goes_although_its_successor_is_never_seen(void)
{
	static const char *const changes[] = {
		"REPLACE INTO triggers (dp, called, key) VALUES ('oAnswer', '700', 0); DELETE FROM triggers WHERE key = 0",
		"REPLACE INTO triggers (dp, called, key) VALUES ('oAnswer', '701', 0);"
		"UPDATE triggers SET called = '#' WHERE key = 0",
		"UPDATE OR REPLACE triggers SET called = '702' WHERE id = 1; DELETE FROM triggers WHERE id = 1",
	};
	struct node node;
	char sql[300];

	/* There are so many that no routine sweep comes to its end meanwhile. */
	start(&node, "replace.db");
	insert_many(node.path, 5000);
	CHECK(catches_up(&node));
	for (size_t i = 0; i < ARRAY_SIZE(changes); i++) {
		snprintf(sql, sizeof(sql), "BEGIN; %s; COMMIT", changes[i]);
		CHECK(outside(node.path, sql) == 0 && catches_up(&node) && key_of(&node, 700 + i) == -1);
		CHECK((int64_t)ssf_trigger_count(node.ssf) == outside(node.path, "SELECT count(*) FROM triggers"));
	}
	stop(&node);
}

/* Makes a file whose triggers, and entries in the log, are numbered from 1 to `count`, and whose keys are 7. */
static void make_other(const char *path, int count)
{
	unlink(path);
	ssf_db_close(ssf_db_open(path, NULL));
	for (int i = 0; i < count; i++)
		outside(path, INSERT "('tBusy', (SELECT count(*) FROM triggers), 7)");
}

static bool has_other(const struct node *node, int count)
{
	return ssf_trigger_count(node->ssf) == (size_t)count && key_of(node, 1) == 7 && key_of(node, count) == 7;
}

static void a_restored_backup_is_followed_whatever_its_log(void)
{
	static const int counts[] = { 2, 4, 1 };
	struct node node;

	start(&node, "restored.db");
	CHECK(add(&node, "1", 1) && add(&node, "2", 2));
	for (size_t i = 0; i < ARRAY_SIZE(counts); i++) {
		make_other("backup.db", counts[i]);
		CHECK(system("sqlite3 restored.db '.restore backup.db'") == 0);
		CHECK(catches_up(&node) && has_other(&node, counts[i]));
		outside(node.path, "UPDATE triggers SET key = 1 WHERE id = 1");
		CHECK(is_current(&node) && key_of(&node, 1) == 1);
	}
	outside("backup.db", "PRAGMA user_version = 999");
	CHECK(system("sqlite3 restored.db '.restore backup.db'") == 0);
	CHECK(!catches_up(&node) && strstr(error.text, "schema version 999") && key_of(&node, 1) == 1);
	CHECK(!add(&node, "3", 3));
	stop(&node);
}

static void changes_that_bypass_the_log_are_followed(void)
{
	struct node node;

	start(&node, "bypass.db");
	insert_many(node.path, 1200);
	outside(node.path, "DROP TRIGGER log_insert; DROP TRIGGER log_update; DROP TRIGGER log_delete");
	CHECK(catches_up(&node));
	outside(node.path, "UPDATE triggers SET key = 0 WHERE id = 1100; DELETE FROM triggers WHERE id = 5;" INSERT
			   "('tBusy', '', 9)");
	/* docs/triggers.md: 500 rows in each poll */
	for (int polls = 0; polls < 3; polls++)
		CHECK(is_current(&node));
	CHECK(key_of(&node, 1100) == 0 && key_of(&node, 5) == -1 && key_of(&node, 1201) == 9);
	stop(&node);
}

static void a_file_that_takes_the_name_is_followed(void)
{
	struct node node;

	start(&node, "moved.db");
	CHECK(add(&node, "1", 1) && add(&node, "2", 2));
	make_other("new.db", 3);
	CHECK(link("moved.db", "old.db") == 0 && rename("new.db", "moved.db") == 0);
	CHECK(catches_up(&node) && has_other(&node, 3) && add(&node, "4", 4) == 4);
	CHECK(outside(node.path, "SELECT sum(key) FROM triggers") == 25);
	CHECK(outside("old.db", "SELECT sum(key) FROM triggers") == 3);

	/* Without a file, calls are served from memory, and no change is acknowledged. */
	CHECK(unlink(node.path) == 0 && !catches_up(&node) && strstr(error.text, "moved.db: No such file"));
	CHECK(key_of(&node, 4) == 4 && !add(&node, "5", 5) && access(node.path, F_OK) != 0);
	make_other(node.path, 1);
	CHECK(catches_up(&node) && has_other(&node, 1));
	CHECK(unlink(node.path) == 0 && !catches_up(&node));
	stop(&node);
}

static void a_moved_file_keeps_the_commit_of_a_writer_that_was_busy(void)
{
	struct node node;
	sqlite3 *other;

	start(&node, "busy.db");
	sqlite3_open(node.path, &other);
	CHECK(add(&node, "1", 1) &&
	      sqlite3_exec(other, "BEGIN;" INSERT "('tBusy', '', 2)", NULL, NULL, NULL) == SQLITE_OK);
	CHECK(rename(node.path, "archive.db") == 0 && !catches_up(&node));
	CHECK(sqlite3_exec(other, "COMMIT", NULL, NULL, NULL) == SQLITE_OK);
	sqlite3_close(other);
	CHECK(!catches_up(&node) && outside("archive.db", "SELECT sum(key) FROM triggers") == 3);
	stop(&node);
}

static void a_large_change_comes_in_slices_and_its_log_is_pruned(void)
{
	struct node node;
	int polls = 1;

	start(&node, "large.db");
	insert_many(node.path, 50000);
	while (ssf_db_poll(node.db, NULL) == SSF_DB_BEHIND)
		polls++;
	CHECK(polls > 1 && ssf_trigger_count(node.ssf) == 50000);

	/* One change is not a reload, which would bring back what memory lacks. */
	ssf_trigger_mirror_removal(node.ssf, 7);
	outside(node.path, "UPDATE triggers SET key = 0 WHERE id = 8");
	CHECK(is_current(&node) && key_of(&node, 8) == 0 && key_of(&node, 7) == -1);

	CHECK(add(&node, "1", 1) && outside(node.path, "SELECT min(serial) FROM trigger_changes") == 1);
	outside(node.path, "UPDATE trigger_changes SET time = time - 3600");
	CHECK(add(&node, "2", 1) && outside(node.path, "SELECT min(serial) FROM trigger_changes") > 1);
	stop(&node);
}

static void a_lock_holds_calls_up_once_and_briefly(void)
{
	struct node node;
	sqlite3 *other;
	uint64_t began;

	start(&node, "locked.db");
	sqlite3_open(node.path, &other);
	CHECK(sqlite3_exec(other, "BEGIN EXCLUSIVE", NULL, NULL, NULL) == SQLITE_OK);
	began = db_now();
	for (int i = 0; i < 20; i++)
		CHECK(scf_creates(&node, 1) == ERR_systemFailure && is_current(&node));
	CHECK(db_now() - began < 1500 && !ssf_trigger_count(node.ssf));
	CHECK(!add(&node, "1", 1));
	CHECK_TEXT(error.text, "locked.db: database is locked");
	sqlite3_close(other);
	CHECK(scf_creates(&node, 1) == RESULT);
	stop(&node);
}

static void a_full_disk_changes_nothing(void)
{
	struct rlimit usual;
	struct node node;
	bool refused;

	start(&node, "full.db");
	CHECK(add(&node, "1", 1) == 1);
	signal(SIGXFSZ, SIG_IGN);
	getrlimit(RLIMIT_FSIZE, &usual);
	setrlimit(RLIMIT_FSIZE, &(struct rlimit){ 0, usual.rlim_max });
	refused = scf_creates(&node, 1) == ERR_systemFailure && !add(&node, "1", 2) &&
		  !ssf_trigger_remove(node.ssf, 1, NULL) && !ssf_trigger_clear(node.ssf, NULL);
	setrlimit(RLIMIT_FSIZE, &usual);
	CHECK(refused && is_current(&node) && ssf_trigger_count(node.ssf) == 1 && key_of(&node, 1) == 1);
	CHECK(outside(node.path, "SELECT sum(key) FROM triggers") == 1);
	CHECK(scf_creates(&node, 1) == RESULT && node.rows_at_answer == 2);
	stop(&node);
}

static void a_read_only_file_serves_calls_and_refuses_changes(void)
{
	struct node node;
	int status;

	mkdir("sealed", 0755);
	start(&node, "sealed/ssfd.db");
	add(&node, "1", 1);
	stop(&node);
	CHECK(chmod(node.path, 0444) == 0 && chmod("sealed", 0555) == 0 && chmod(".", 0755) == 0);
	fflush(stdout);
	if (fork() == 0) {
		/* Permissions do not bind root. */
		CHECK(geteuid() != 0 || seteuid(NOBODY) == 0);
		start(&node, node.path);
		CHECK(key_of(&node, 1) == 1 && scf_creates(&node, 1) == ERR_systemFailure);
		CHECK(is_current(&node) && ssf_trigger_count(node.ssf) == 1);
		stop(&node);
		fflush(stdout);
		_exit(tap_failing);
	}
	CHECK(wait(&status) > 0 && status == 0);
	chmod("sealed", 0755);
}

int main(void)
{
	RUN(every_field_and_point_outlasts_a_restart);
	RUN(a_result_comes_after_the_commit);
	RUN(engines_share_a_file);
	RUN(changes_by_sql_are_followed);
	RUN(a_replaced_row_goes_although_its_successor_is_never_seen);
	RUN(a_restored_backup_is_followed_whatever_its_log);
	RUN(changes_that_bypass_the_log_are_followed);
	RUN(a_file_that_takes_the_name_is_followed);
	RUN(a_moved_file_keeps_the_commit_of_a_writer_that_was_busy);
	RUN(a_large_change_comes_in_slices_and_its_log_is_pruned);
	RUN(a_lock_holds_calls_up_once_and_briefly);
	RUN(a_full_disk_changes_nothing);
	RUN(a_read_only_file_serves_calls_and_refuses_changes);
	return tap_finish();
}
