/* SPDX-License-Identifier: GPL-2.0-or-later */
#define _GNU_SOURCE
#include "adapters/sip/audio/library.h"

#include <dirent.h>
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "adapters/sip/audio/wav.h"
#include "base/text.h"

/* The shelf, with the latest at the front */

static void unshelve(struct shelved *shelved)
{
	free(shelved->name);
	sound_drop(shelved->sound);
	*shelved = (struct shelved){ 0 };
}

static void put_in_front(struct library *library, size_t place)
{
	struct shelved moved = library->shelf[place];

	memmove(library->shelf + 1, library->shelf, place * sizeof(moved));
	library->shelf[0] = moved;
}

static bool is_unchanged(const struct stat *a, const struct stat *b)
{
	return a->st_ino == b->st_ino && a->st_size == b->st_size && a->st_ctim.tv_sec == b->st_ctim.tv_sec &&
	       a->st_ctim.tv_nsec == b->st_ctim.tv_nsec;
}

static struct sound *from_shelf(struct library *library, const char *name, const struct stat *status)
{
	for (size_t i = 0; i < SHELF_SIZE; i++) {
		const struct shelved *shelved = &library->shelf[i];

		if (shelved->name && !strcmp(shelved->name, name) && is_unchanged(&shelved->status, status)) {
			put_in_front(library, i);
			return sound_hold(library->shelf[0].sound);
		}
	}
	return NULL;
}

static struct sound *shelve(struct library *library, const char *name, const struct stat *status, struct sound *sound)
{
	if (sound) {
		unshelve(&library->shelf[SHELF_SIZE - 1]);
		library->shelf[SHELF_SIZE - 1] = (struct shelved){ strdup(name), *status, sound_hold(sound) };
		put_in_front(library, SHELF_SIZE - 1);
	}
	return sound;
}

void library_clear(struct library *library)
{
	for (size_t i = 0; i < SHELF_SIZE; i++)
		unshelve(&library->shelf[i]);
}

/* Reading */

static struct sound *read_open_file(int fd, struct ssf_error *error)
{
	struct sound *sound = NULL;
	struct stat status;
	uint8_t *octets;
	ssize_t length;

	if (fstat(fd, &status) || !S_ISREG(status.st_mode) || (size_t)status.st_size > MAX_WAV_SIZE) {
		fail(error, "it is not a file of at most %zu MB", MAX_WAV_SIZE >> 20);
		return NULL;
	}
	octets = malloc(status.st_size + 1);
	length = octets ? pread(fd, octets, status.st_size, 0) : -1;
	if (length < 0)
		fail(error, "%s", strerror(errno));
	else
		sound = wav_read((struct octets){ octets, length }, error);
	free(octets);
	return sound;
}

/* It closes the file. */
static struct sound *read_file(int fd, struct ssf_error *error)
{
	struct sound *sound;

	if (fd < 0) {
		fail(error, "%s", strerror(errno));
		return NULL;
	}
	sound = read_open_file(fd, error);
	close(fd);
	return sound;
}

static bool find(char path[PATH_MAX], struct stat *status, const char *folder, const char *prefix, uint32_t id)
{
	return folder && snprintf(path, PATH_MAX, "%s/%s%" PRIu32 ".wav", folder, prefix, id) < PATH_MAX &&
	       !stat(path, status);
}

static struct sound *load(struct library *library, const char *path, const struct stat *status)
{
	struct sound *sound = from_shelf(library, path, status);
	struct ssf_error error;

	if (!sound)
		sound = shelve(library, path, status, read_file(open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC), &error));
	if (!sound)
		log_line(LEVEL_ERROR, "cannot play %s: %s", path, error.text);
	return sound;
}

struct sound *library_message(struct library *library, uint32_t id)
{
	const struct options *options = library->options;
	char path[PATH_MAX];
	struct stat status;

	if (find(path, &status, options->prompts, "", id) || find(path, &status, options->recordings, "", id))
		return load(library, path, &status);
	if (options->prompts)
		log_line(LEVEL_ERROR, "cannot play %s/%" PRIu32 ".wav: there is no such file", options->prompts, id);
	else
		log_line(LEVEL_ERROR, "cannot play %" PRIu32 ".wav: no --prompts folder is given", id);
	return NULL;
}

struct sound *library_tone(struct library *library, uint32_t id)
{
	struct sound *sound = NULL;
	char path[PATH_MAX];
	struct stat status;

	if (find(path, &status, library->options->prompts, "tone-", id))
		sound = load(library, path, &status);
	return sound ? sound : own_tone(id);
}

struct sound *library_speech(struct library *library, const char *text)
{
	static const struct stat no_file;
	struct sound *sound = from_shelf(library, text, &no_file);
	struct ssf_error error;
	int fd;

	if (!sound && (fd = synthesise(library->options->speech, text, &error)) >= 0)
		sound = shelve(library, text, &no_file, read_file(fd, &error));
	if (!sound)
		log_line(LEVEL_ERROR, "cannot speak with '%s': %s", library->options->speech, error.text);
	return sound;
}

/* Recordings */

/* Of all its files but the one with this name, in the blocks that they take. */
static uint64_t size_of_folder(const char *path, const char *but)
{
	DIR *folder = opendir(path);
	uint64_t size = 0;
	struct stat status;

	for (const struct dirent *entry; folder && (entry = readdir(folder));) {
		if (strcmp(entry->d_name, but) != 0 && !fstatat(dirfd(folder), entry->d_name, &status, 0) &&
		    S_ISREG(status.st_mode))
			size += (uint64_t)status.st_blocks * 512;
	}
	if (folder)
		closedir(folder);
	return size;
}

static bool write_wav(int fd, const int16_t *samples, size_t count)
{
	FILE *file = fdopen(fd, "w");
	uint8_t header[WAV_HEADER_SIZE];
	bool failed;

	if (!file) {
		close(fd);
		return false;
	}
	wav_header(count, header);
	fwrite(header, sizeof(header), 1, file);
	for (size_t i = 0; i < count; i++)
		fwrite_unlocked(&(uint16_t){ htole16(samples[i]) }, sizeof(uint16_t), 1, file);
	failed = ferror(file);
	return !fclose(file) && !failed;
}

/* It gets its name only when it is whole. */
void library_save_recording(const struct library *library, uint32_t id, const int16_t *samples, size_t count)
{
	const struct options *options = library->options;
	char name[sizeof("4294967295.wav")], path[PATH_MAX], draft[PATH_MAX];
	int fd;

	snprintf(name, sizeof(name), "%" PRIu32 ".wav", id);
	if (!options->recordings) {
		log_line(LEVEL_ERROR, "the recording %s is not kept: no --recordings folder is given", name);
		return;
	}
	snprintf(path, sizeof(path), "%s/%s", options->recordings, name);
	snprintf(draft, sizeof(draft), "%s/.draft-XXXXXX", options->recordings);
	if (size_of_folder(options->recordings, name) + WAV_HEADER_SIZE + 2 * count > options->recordings_mb << 20) {
		log_line(LEVEL_ERROR, "%s is not kept: the folder would hold more than %" PRIu64 " MB", path,
			 options->recordings_mb);
		return;
	}
	fd = mkostemp(draft, O_CLOEXEC);
	if (fd >= 0 && write_wav(fd, samples, count) && !rename(draft, path))
		return;
	log_line(LEVEL_ERROR, "%s is not kept: %s", path, strerror(errno));
	if (fd >= 0)
		unlink(draft);
}
