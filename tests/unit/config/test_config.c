#include "config/config.h"
#include "recorder/settings.h"
#include "tests/support/unit.h"

#include <iconv.h>

#define CAMERA         "rtsp://admin:p@ss#w;rd@192.0.2.7/main?a=1&b=2;c"
#define CAMERA_AS_READ "rtsp://admin:p%40ss%23w;rd@192.0.2.7/main?a=1&b=2;c"

static const char clean[] = "[server]\nlisten = 0.0.0.0:80\n"
                            "[storage main]\npath = /srv/video\nmax_size = 500G\n"
                            "[device card]\nchip = tw6869\npci = 0000:0a:00.0\n"
                            "[channel gate]\nsource = device:card/1\nname = Tor Süd #2\n"
                            "record = motion\n"
                            "[channel yard]\nsource = " CAMERA "\n";

static const char untidy[] =
    "\xEF\xBB\xBF; saved on Windows\r\n"
    "[Channel gate]\r\n\tSource=Device:CARD/1\r\n\tNAME = “Tor Süd #2”\r\n\trecord: Motion\r\n"
    "\r\n  [ SERVER ]  # where\r\n    Listen\xC2\xA0= '0.0.0.0:80'   \r\n"
    "[channel \"yard\"]\r\n  source = \"" CAMERA "\" ; the new one\r\n  quality =\r\n"
    "[storage main]\r\n  path = /srv/video/\r\n  Max-Size = 500 GB # half\r\n"
    "[device card]\r\n  chip = TW6869\r\n  pci = 0A:00.0";

static struct config *parse(const void *text, size_t size)
{
    struct error err;
    struct config *config;
    assert_ok(config_parse(&config, "dvrd.conf", text, size, &err));
    return config;
}

static void assert_reads_as_clean(const void *text, size_t size)
{
    struct config *expected = parse(clean, strlen(clean)), *config = parse(text, size);
    assert_memory_equal(&config->api, &expected->api, sizeof(config->api));
    assert_memory_equal(&config->storage, &expected->storage, sizeof(config->storage));
    assert_int_equal(config->recorder.channel_count, 2);
    for (size_t i = 0; i < 2; i++) {
        const struct channel_config *a = &config->recorder.channels[i];
        const struct channel_config *b = &expected->recorder.channels[i];
        assert_memory_equal(a, b, offsetof(struct channel_config, settings));
        static struct channel_settings settings[2];
        settings_resolve(&settings[0], "", NULL, a->settings);
        settings_resolve(&settings[1], "", NULL, b->settings);
        TEXT_COPY(settings[0].version, settings[1].version); /* it depends on the spelling */
        assert_memory_equal(&settings[0], &settings[1], sizeof(settings[0]));
    }
    assert_string_equal(config->recorder.channels[1].device.location, CAMERA_AS_READ);
    config_free(config);
    config_free(expected);
}

TEST(an_untidy_file_reads_as_a_clean_one_in_any_encoding)
{
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE"};
    const char *const texts[] = {clean, untidy};
    for (size_t i = 0; i < 2 * ARRAY_LEN(encodings); i++) {
        char saved[4 * sizeof(untidy)], *to = saved, *from = (char *)texts[i % 2];
        iconv_t converter = iconv_open(encodings[i / 2], "UTF-8");
        iconv(converter, &from, &(size_t){strlen(from)}, &to, &(size_t){sizeof(saved)});
        iconv_close(converter);
        assert_reads_as_clean(saved, to - saved);
    }
}

TEST(a_long_url_is_kept_whole)
{
    char *url = xasprintf("rtsp://camera/%01500d", 7);
    char *text = xasprintf("[channel a]\nsource = %s\n", url);
    struct config *config = parse(text, strlen(text));
    assert_string_equal(config->recorder.channels[0].device.location, url);
    config_free(config);
    free(text);
    free(url);
}

#define CARD "[device card]\nchip = tw6869\npci = sim\n"

TEST(a_mistake_gets_its_line_and_its_cause_but_no_secret)
{
    static const char *const mistakes[][3] = {
        {"[server]\n\nlisen = :80", ":3:", "did you mean \"listen\""},
        {"", ":1:", "no section"},
        {"[chanel a]", ":1:", "did you mean \"channel\""},
        {"listen = 80", ":1:", "before any section"},
        {"[server]\nlisten = 80\nlisten = 81", ":3:", "line 2"},
        {"[server]\nlisten = 127.0.0.1:99999", ":2:", "99999"},
        {"[server]\ntime_zone = Mars/Olympus", ":2:", "Mars/Olympus"},
        {"[server", ":1:", "write a section"},
        {"[storage a]\npath = /a\nmax_size = 5 bananas", ":3:", "5 bananas"},
        {"[storage a]\npath = /a\nmax_size = 500", ":3:", "unit"},
        {"[storage a]\npath = /a\nmax_age = 30", ":3:", "max_age"},
        {"[storage a]\npath = /a\n[storage b]\npath = /a/b", ":4:", "overlaps"},
        {"\n[storage a]\n", ":2:", "path"},
        {"[device a]\nchip = tw6896\npci = sim", ":2:", "did you mean"},
        {"[channel a b]\nsource = file:x", ":1:", "letters, digits"},
        {"[channel a]\nsource = file:x\n[channel A]", ":3:", "line 1"},
        {"[channel a]\nsource = device:card/1", ":2:", "[device card]"},
        {CARD "[channel a]\nsource = device:card/9", ":5:", "8"},
        {CARD "[channel a]\nsource = device:card/1\nsize = 720", ":6:", "720x576"},
        {CARD "[channel a]\nsource = device:card/1\nsensitivty = 1", ":6:", "\"sensitivity\""},
        {CARD "[channel a]\nsource = device:card/1\nzones = 0,0 1,1", ":6:", "3 to"},
        {CARD "[channel a]\nsource = device:card/1\n[channel b]\nsource = device:card/1",
         ":7:", "[channel a]"},
        {"[channel a]\nsource = \"rtsp://a:hunter2@camera/", ":2:", "quote"},
        {"[channel a]\nsource = ftp://a:hunter2@camera/", ":2:", "rtsp://"},
        {"[channel a]\nsource rtsp://a:hunter2@camera/", ":2:", "KEY = VALUE"},
        {"[channel a]\nsource = file:x\nname = S\xFC"
         "d",
         ":3:", "UTF-8"},
        {"[webhook a]\nurl = file:///hunter2", ":2:", "http://"},
        {"[webhook a]\nurl = http://a\nsecret = hunter2!", ":3:", "base64"},
        {"[webhook a]\nurl = http://a\nevents = moton", ":3:", "\"motion\""},
        {"[webhook a]\nurl = http://a\nheader = hunter2", ":3:", "X-Api-Key: value"},
        {"[mqtt]\nhost = a\npassword = hunter2", ":3:", "username"},
    };
    for (size_t i = 0; i < ARRAY_LEN(mistakes); i++) {
        struct error err;
        struct config *config;
        const char *text = mistakes[i][0];
        if (config_parse(&config, "dvrd.conf", text, strlen(text), &err) == 0)
            fail_msg("this was accepted: %s", text);
        assert_true(text_starts_with(err.message, "dvrd.conf:"));
        assert_contains(err.message, mistakes[i][1]);
        assert_contains(err.message, mistakes[i][2]);
        assert_null(strstr(err.message, "hunter2"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_untidy_file_reads_as_a_clean_one_in_any_encoding),
        cmocka_unit_test(a_long_url_is_kept_whole),
        cmocka_unit_test(a_mistake_gets_its_line_and_its_cause_but_no_secret),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
