#include "tests/support/unit.h"

#include "hw/v4l2/layout.h"

/* Whatever a driver claims, copying stays inside its buffer and our picture: ASan is the judge. */
TEST(no_description_makes_a_copy_overrun)
{
    unsigned seed = 3, format_count = 1, copied = 0, refused = 0;
    while (pixel_formats[format_count].fourcc)
        format_count++;
    struct picture_pool pool = {0};
    for (int round = 0; round < 5000; round++) {
        struct v4l2_format format = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE};
        struct v4l2_pix_format_mplane *given = &format.fmt.pix_mp;
        given->width = rand_r(&seed) % 50;
        given->height = rand_r(&seed) % 50;
        given->pixelformat = pixel_formats[rand_r(&seed) % format_count].fourcc;
        given->field = rand_r(&seed) % 11;
        given->num_planes = rand_r(&seed) % 2 ? 1 : rand_r(&seed) % 5;
        for (int i = 0; i < LAYOUT_MAX_PLANES; i++)
            given->plane_fmt[i].bytesperline = rand_r(&seed) % 160;
        struct buffer_layout layout;
        if (buffer_layout_init(&layout, &format, round % 2, NULL) < 0 ||
            layout.format->pixels == AV_PIX_FMT_NONE)
            continue;

        struct buffer_view view = {.field = rand_r(&seed) % 4};
        for (unsigned i = 0; i < layout.plane_count; i++) {
            view.size[i] = 1 + rand_r(&seed) % 6000;
            view.data[i] = xcalloc(1, view.size[i]);
        }
        AVFrame *picture =
            picture_pool_get(&pool, layout.format->pixels, layout.width, layout.height);
        ++*(buffer_layout_copy(&layout, &view, picture) ? &copied : &refused);
        av_frame_free(&picture);
        for (unsigned i = 0; i < layout.plane_count; i++)
            free((void *)view.data[i]);
    }
    picture_pool_close(&pool);
    assert_true(copied > 300 && refused > 300);
}

TEST(an_unknown_format_is_named)
{
    struct v4l2_format format = {
        .type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
        .fmt.pix = {.width = 640, .height = 480, .pixelformat = V4L2_PIX_FMT_SBGGR8}};
    struct buffer_layout layout;
    struct error err;
    assert_int_equal(buffer_layout_init(&layout, &format, false, &err), -ENOTSUP);
    assert_contains(err.message, "BA81");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_description_makes_a_copy_overrun),
        cmocka_unit_test(an_unknown_format_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
