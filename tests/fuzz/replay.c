/* Stands in for libFuzzer: feeds a target called fuzz_NAME every file of corpus/NAME. */
#include "tests/fuzz/target.h"
#include "tests/support/unit.h"

#include <glob.h>
#include <libavutil/file.h>
#include <stdio.h>

TEST(the_corpus_does_no_harm)
{
    char *pattern = xasprintf(DVRD_SOURCE_DIR "/tests/fuzz/corpus/%s/*",
                              program_invocation_short_name + strlen("fuzz_"));
    glob_t files;
    require(glob(pattern, 0, NULL, &files) == 0);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        uint8_t *mapped;
        size_t size;
        fprintf(stderr, "%s\n", files.gl_pathv[i]);
        require(av_file_map(files.gl_pathv[i], &mapped, &size, 0, NULL) == 0 && size > 0);
        /* On the heap, where the sanitizer sees a read past the end. */
        uint8_t *input = memcpy(xcalloc(size, 1), mapped, size);
        LLVMFuzzerTestOneInput(input, size);
        free(input);
        av_file_unmap(mapped, size);
    }
    globfree(&files);
    free(pattern);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_corpus_does_no_harm)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
