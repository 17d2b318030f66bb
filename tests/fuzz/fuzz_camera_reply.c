#include "hw/stream/client/reply.h"
#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *head = input_as_text(data, size);
    struct login login;
    login_init(&login, head);
    struct camera_reply reply;
    if (camera_reply_parse(&reply, head)) {
        invariant(reply.length >= -1 && reply.timeout >= 0 && reply.server_port < UINT16_MAX);
        invariant(!strpbrk(reply.session, "\r\n") && !strpbrk(reply.base, "\r\n"));
        login_take_challenge(&login, &reply.challenge);
        char *answer = login_answer(&login, "DESCRIBE", "rtsp://camera/main");
        /* Nothing that a camera says makes the answer more than one line. */
        invariant(reply.challenge.method == LOGIN_NONE
                      ? !*answer
                      : strcspn(answer, "\r\n") == strlen(answer) - 2);
        free(answer);
    }
    free(head);
    return 0;
}
