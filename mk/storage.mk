# Storage: the index, the volumes, writing, retention, recovery and the archive.

libdvrd_a_SOURCES += \
	storage/activity.c storage/activity.h \
	storage/checkpoint.c storage/checkpoint.h \
	storage/config.h \
	storage/core.c storage/core.h \
	storage/db.c storage/db.h \
	storage/deadline.c storage/deadline.h \
	storage/draft.c storage/draft.h \
	storage/event_json.c storage/event_json.h \
	storage/events.c storage/events.h \
	storage/files.c storage/files.h \
	storage/findings.c storage/findings.h \
	storage/forecast.c storage/forecast.h \
	storage/fsck.c storage/fsck.h \
	storage/holds.c storage/holds.h \
	storage/known_limits.c storage/known_limits.h \
	storage/ledger.c storage/ledger.h \
	storage/monitor.c \
	storage/odometer.c storage/odometer.h \
	storage/recordings.c storage/recordings.h \
	storage/salvage.c storage/salvage.h \
	storage/segments.c storage/segments.h \
	storage/segments_check.c storage/segments_private.h \
	storage/status.c \
	storage/storage.c storage/storage.h \
	storage/worker.c storage/worker.h \
	storage/write_rate.c storage/write_rate.h \
	storage/writer.c storage/writer.h \
	storage/archive/archiver.c storage/archive/archiver.h \
	storage/archive/census.c storage/archive/census.h \
	storage/archive/expire.c \
	storage/archive/label.c storage/archive/label.h \
	storage/archive/reader.c storage/archive/reader.h \
	storage/archive/s3.c storage/archive/s3.h \
	storage/archive/s3_list.c \
	storage/archive/s3_locate.c \
	storage/archive/s3_request.c storage/archive/s3_request.h \
	storage/archive/upload.c \
	storage/archive/xml.c storage/archive/xml.h \
	storage/index/activity_store.c storage/index/activity_store.h \
	storage/index/catalog.c storage/index/catalog.h \
	storage/index/event_recovery.c storage/index/event_recovery.h \
	storage/index/event_store.c storage/index/event_store.h \
	storage/index/eventful.c storage/index/eventful.h \
	storage/index/expiry.c storage/index/expiry.h \
	storage/index/index.c storage/index/index.h \
	storage/index/keeper.c \
	storage/index/pool.c storage/index/pool.h \
	storage/index/schema.c storage/index/schema.h \
	storage/index/spans.c storage/index/spans.h \
	storage/index/stale_spans.c storage/index/stale_spans.h \
	storage/segment/examine.c storage/segment/examine.h \
	storage/segment/info.c storage/segment/info.h \
	storage/segment/sample_log.c storage/segment/sample_log.h \
	storage/volume/demand.c storage/volume/demand.h \
	storage/volume/folders.c storage/volume/folders.h \
	storage/volume/health.c storage/volume/health.h \
	storage/volume/janitor.c \
	storage/volume/marker.c storage/volume/marker.h \
	storage/volume/oldest_files.c storage/volume/oldest_files.h \
	storage/volume/repair.c storage/volume/repair.h \
	storage/volume/retention.c storage/volume/retention.h \
	storage/volume/scan.c storage/volume/scan.h \
	storage/volume/scribe.c \
	storage/volume/syncer.c \
	storage/volume/victims.c storage/volume/victims.h \
	storage/volume/volume.c storage/volume/volume.h \
	storage/volume/warning.c storage/volume/warning.h

libtestsupport_a_SOURCES += \
	tests/support/recording.c tests/support/recording.h

THREADED_TESTS += \
	tests/unit/storage/test_bad_disks \
	tests/unit/storage/test_checkpoints \
	tests/unit/storage/test_lost_index \
	tests/unit/storage/test_recovery \
	tests/unit/storage/test_retention \
	tests/unit/storage/test_short_of_room \
	tests/unit/storage/test_two_finders \
	tests/unit/storage/test_writing
