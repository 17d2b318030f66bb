/* What is wrong just now, and whether that stops the recording. */
#include "recorder/recorder_private.h"

#include "common/log.h"
#include "common/queue.h"

#include <stdlib.h>
#include <string.h>

void health_report_storage(void *context, const char *source, const char *message)
{
    struct recorder *recorder = context;
    struct storage_trouble trouble;
    TEXT_COPY(trouble.source, source);
    TEXT_COPY(trouble.cause, message ? message : "");
    if (queue_push(recorder->storage_news, &trouble) < 0)
        log_error("storage %s: %s", source, message ? message : "its fault is over");
}

/* The open fault of that source, or else a free slot; NULL if there is neither. */
static struct storage_fault *find_storage_fault(struct recorder *recorder, const char *source)
{
    struct storage_fault *unused = NULL;
    for (size_t i = 0; i < STORAGE_SOURCES_MAX; i++) {
        struct storage_fault *fault = &recorder->storage_faults[i];
        if (!event_is_open(&fault->event))
            unused = fault;
        else if (strcmp(fault->trouble.source, source) == 0)
            return fault;
    }
    return unused;
}

void health_follow_storage(struct recorder *recorder)
{
    struct journal *journal = &recorder->services.journal;
    struct storage_trouble trouble;
    while (queue_pop(recorder->storage_news, &trouble, 0) == 0) {
        struct storage_fault *fault = find_storage_fault(recorder, trouble.source);
        if (!fault)
            continue;
        fault->trouble = trouble;
        journal_end(journal, &fault->event, recorder_now(recorder));
        if (!trouble.cause[0])
            continue;
        struct fault_explanation words;
        storage_explain_fault(recorder->storage, trouble.source, &words);
        struct event_news news = {
            .type = EVENT_STORAGE_FAULT,
            .start = recorder_now(recorder),
            .details = json_pack("{s:s, s:s, s:s, s:s, s:b}", "volume", trouble.source, "cause",
                                 trouble.cause, "summary", words.summary, "advice", words.advice,
                                 "warning", words.warning),
        };
        journal_start(journal, &fault->event, &news);
    }
}

void health_end_storage_faults(struct recorder *recorder)
{
    for (size_t i = 0; i < STORAGE_SOURCES_MAX; i++)
        journal_end(&recorder->services.journal, &recorder->storage_faults[i].event,
                    recorder_now(recorder));
}

bool recorder_is_healthy(struct recorder *recorder, struct error *why)
{
    struct storage_status *storage = xcalloc(1, sizeof(*storage));
    storage_read_status(recorder->storage, storage);
    bool healthy = !storage->losing_footage;
    if (!healthy)
        error_format(why, "footage is being lost: %s", storage->fault);
    free(storage);

    for (size_t i = 0; healthy && i < recorder->channel_count; i++) {
        struct channel *channel = recorder->channels[i];
        const char *fault = channel->fault[0]                  ? channel->fault
                            : !channel_is_progressing(channel) ? "its thread is stuck"
                                                               : NULL;
        healthy = !fault || channel->orders.policy.mode == RECORD_OFF;
        if (!healthy)
            error_format(why, "channel %s is not recording: %s", channel_id(channel), fault);
    }
    return healthy;
}

bool recorder_is_progressing(struct recorder *recorder)
{
    for (size_t i = 0; i < recorder->channel_count; i++)
        if (!channel_is_progressing(recorder->channels[i]))
            return false;
    return true;
}

struct visitor {
    void (*visit)(void *context, const struct recorder_fault *fault);
    void *context;
};

static void visit_event(const struct visitor *visitor, const struct event_record *event,
                        const char *message)
{
    struct recorder_fault fault = {.type = event_type_name(event->type),
                                   .channel = event->channel[0] ? event->channel : NULL,
                                   .message = message,
                                   .since = event->start};
    if (event_is_open(event))
        visitor->visit(visitor->context, &fault);
}

void recorder_visit_faults(struct recorder *recorder,
                           void (*visit)(void *context, const struct recorder_fault *fault),
                           void *context)
{
    struct visitor visitor = {visit, context};
    for (size_t i = 0; i < STORAGE_SOURCES_MAX; i++) {
        const struct storage_fault *fault = &recorder->storage_faults[i];
        if (event_is_open(&fault->event))
            visit(context, &(struct recorder_fault){.type = event_type_name(EVENT_STORAGE_FAULT),
                                                    .message = fault->trouble.cause,
                                                    .since = fault->event.start,
                                                    .volume = fault->trouble.source});
    }
    for (size_t i = 0; i < recorder->channel_count; i++) {
        const struct channel *channel = recorder->channels[i];
        visit_event(&visitor, &channel->failure, channel->fault);
        visit_event(&visitor, &channel->loss, channel->source.loss_cause);
        visit_event(&visitor, &channel->detections[DETECTION_TAMPER],
                    "the camera may have been covered, turned away or put out of focus");
    }
    if (recorder->overload.since)
        visit(context, &(struct recorder_fault){
                           .type = "overload",
                           .message = "the processor is overloaded, so fewer pictures a second are recorded",
                           .since = recorder->overload.since});
}
