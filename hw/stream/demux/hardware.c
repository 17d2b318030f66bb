#include "hw/stream/demux/hardware.h"

#include "common/log.h"
#include "common/util.h"

#include <libavutil/hwcontext.h>
#include <pthread.h>

static AVBufferRef *card; /* shared by all decoders, until the process ends */

static void open_card(void)
{
    static const enum AVHWDeviceType types[] = {AV_HWDEVICE_TYPE_VAAPI, AV_HWDEVICE_TYPE_CUDA};
    for (size_t i = 0; i < ARRAY_LEN(types) && !card; i++)
        if (av_hwdevice_ctx_create(&card, types[i], NULL, NULL, 0) >= 0)
            log_info("network cameras are decoded with %s", av_hwdevice_get_type_name(types[i]));
}

void hardware_offer(AVCodecContext *context)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, open_card);
    if (card)
        context->hw_device_ctx = must(av_buffer_ref(card));
}

bool hardware_fetch(AVFrame *picture)
{
    if (!picture->hw_frames_ctx)
        return true;
    AVFrame *copy = must(av_frame_alloc());
    bool fetched =
        av_hwframe_transfer_data(copy, picture, 0) >= 0 && av_frame_copy_props(copy, picture) >= 0;
    av_frame_unref(picture);
    av_frame_move_ref(picture, copy);
    av_frame_free(&copy);
    return fetched;
}
