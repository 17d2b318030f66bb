
libdvrd_a_SOURCES += \
	media/encode/jpeg.c media/encode/jpeg.h \
	media/filter/analysis.h \
	media/pipeline.h
