# MP4, and all that hands footage over: clips, HLS, stills and evidence.

libdvrd_a_SOURCES += \
	media/mp4/buffer.c media/mp4/buffer.h \
	media/mp4/codec.c media/mp4/codec.h \
	media/mp4/fragment.c media/mp4/layout.h \
	media/mp4/movie.c media/mp4/movie.h media/mp4/mp4.h \
	media/mp4/parse.c media/mp4/parse.h \
	media/mp4/parse_init.c media/mp4/parse_init.h \
	media/mp4/reader.h

libdvrd_a_SOURCES += \
	storage/event_json.c storage/event_json.h \
	storage/export/clip.c storage/export/clip.h \
	storage/export/clip_private.h \
	storage/export/clip_read.c \
	storage/export/clip_share.c \
	storage/export/describe.c storage/export/describe.h \
	storage/export/evidence.c storage/export/evidence.h \
	storage/export/footage.c storage/export/footage.h \
	storage/export/hls.h \
	storage/export/hls_body.c \
	storage/export/hls_playlist.c \
	storage/export/layout.c storage/export/layout.h \
	storage/export/lead_in.c storage/export/lead_in.h \
	storage/export/minisign.c storage/export/minisign.h \
	storage/export/piece.c storage/export/piece.h \
	storage/export/signed_tar.c storage/export/signed_tar.h \
	storage/export/splice.c storage/export/splice.h \
	storage/export/still.c storage/export/still.h \
	storage/export/subtitles.c storage/export/subtitles.h \
	storage/export/tar.c storage/export/tar.h \
	storage/export/verify.c storage/export/verify.h

libdvrd_a_SOURCES += \
	api/footage/clip.c \
	api/footage/common.c api/footage/common.h \
	api/footage/evidence.c \
	api/footage/footage.h \
	api/footage/hls.c \
	api/footage/still.c

TEST_TOOLS += tests/tools/plant_footage
