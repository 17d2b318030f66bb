# Storage: the index, the volumes, writing, retention, recovery and the archive.

libdvrd_a_SOURCES += \
	storage/activity.h \
	storage/config.h \
	storage/db.c storage/db.h \
	storage/events.h \
	storage/fsck.h \
	storage/holds.h \
	storage/recordings.h \
	storage/segments.h \
	storage/storage.h \
	storage/writer.h
