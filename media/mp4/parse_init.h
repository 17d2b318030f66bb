#pragma once

#include "media/mp4/parse.h"
#include "media/mp4/reader.h"

/* Fills in the file's tracks and note from the contents of moov. Returns whether they are valid. */
bool mp4_parse_movie(struct mp4_reader moov, struct mp4_file *file);
