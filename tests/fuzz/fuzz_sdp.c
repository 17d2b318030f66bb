#include "hw/stream/client/sdp.h"
#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *description = input_as_text(data, size);
    struct sdp sdp;
    sdp_parse(&sdp, description, true);
    int described = 0;
    for (const char *line = sdp.text; (line = strstr(line, "\nm=")); line++)
        described++;
    invariant(described == sdp.tracks[SDP_VIDEO].present + sdp.tracks[SDP_SOUND].present);
    for (int track = 0; track < SDP_TRACKS; track++)
        invariant(sdp.tracks[track].type < 128 && !strpbrk(sdp.tracks[track].control, "\r\n"));
    free(sdp.text);
    free(description);
    return 0;
}
