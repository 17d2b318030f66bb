/* Pools share their spare buffers, but never one that is in use. */
#include "tests/support/unit.h"

#include "media/frame.h"

static AVFrame *take(struct picture_pool *pool, int width)
{
    return picture_pool_get(pool, AV_PIX_FMT_YUYV422, width, 48);
}

TEST(a_returned_buffer_serves_another_pool_of_its_size)
{
    struct picture_pool first = {0}, second = {0};
    AVFrame *returned = take(&first, 64), *held = take(&first, 64);
    const uint8_t *pixels = returned->data[0];
    av_frame_free(&returned);

    AVFrame *wider = take(&second, 128), *same = take(&second, 64), *extra = take(&second, 64);
    assert_ptr_not_equal(wider->data[0], pixels);
    assert_ptr_equal(same->data[0], pixels);
    assert_ptr_not_equal(extra->data[0], pixels);
    assert_ptr_not_equal(extra->data[0], held->data[0]);

    picture_pool_close(&first);
    picture_pool_close(&second);
    memset(held->data[0], 1, (size_t)held->linesize[0] * held->height);
    for (AVFrame **picture = (AVFrame *[]){held, wider, same, extra, NULL}; *picture; picture++)
        av_frame_free(picture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_returned_buffer_serves_another_pool_of_its_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
