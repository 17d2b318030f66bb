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
	storage/export/minisign.c storage/export/minisign.h \
	storage/export/signed_tar.c storage/export/signed_tar.h \
	storage/export/tar.c storage/export/tar.h \
	storage/export/verify.c storage/export/verify.h
