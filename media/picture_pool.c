#include "media/frame.h"

#include "common/clock.h"

#include <libavutil/imgutils.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/queue.h>

#define ROW_ALIGNMENT 64
/* A buffer that nobody has needed for this long is left over from a backlog. */
#define LONGEST_REST (2 * SECOND)

struct buffer {
    TAILQ_ENTRY(buffer) link;
    struct buffer *next_unwanted;
    size_t size;
    int64_t returned_at;
    uint8_t bytes[];
};

TAILQ_HEAD(buffer_list, buffer);

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct buffer_list spares = TAILQ_HEAD_INITIALIZER(spares); /* the latest returned first */
static int open_pools;

/* Freeing is slow, so it is done without the lock, which capture threads wait for. */
static void free_unwanted_spares(int64_t now)
{
    struct buffer *buffer, *unwanted = NULL;
    pthread_mutex_lock(&lock);
    while ((buffer = TAILQ_LAST(&spares, buffer_list)) &&
           (!open_pools || now - buffer->returned_at > LONGEST_REST)) {
        TAILQ_REMOVE(&spares, buffer, link);
        buffer->next_unwanted = unwanted;
        unwanted = buffer;
    }
    pthread_mutex_unlock(&lock);
    while ((buffer = unwanted)) {
        unwanted = buffer->next_unwanted;
        free(buffer);
    }
}

static void return_buffer(void *opaque, uint8_t *bytes UNUSED)
{
    struct buffer *buffer = opaque;
    int64_t now = buffer->returned_at = clock_now(&system_clock);
    pthread_mutex_lock(&lock);
    TAILQ_INSERT_HEAD(&spares, buffer, link);
    pthread_mutex_unlock(&lock);
    free_unwanted_spares(now);
}

/* The latest returned is the likeliest to be in the processor's cache. */
static AVBufferRef *take_buffer(struct picture_pool *pool, size_t size)
{
    pthread_mutex_lock(&lock);
    open_pools += !pool->open;
    pool->open = true;
    struct buffer *buffer = TAILQ_FIRST(&spares);
    while (buffer && buffer->size != size)
        buffer = TAILQ_NEXT(buffer, link);
    if (buffer)
        TAILQ_REMOVE(&spares, buffer, link);
    pthread_mutex_unlock(&lock);

    if (!buffer) {
        buffer = xcalloc(1, sizeof(*buffer) + size);
        buffer->size = size;
    }
    return must(av_buffer_create(buffer->bytes, size, return_buffer, buffer, 0));
}

AVFrame *picture_pool_get(struct picture_pool *pool, enum AVPixelFormat format, int width,
                          int height)
{
    /* One spare alignment to find an aligned start, and one for reading past the last row. */
    int size = av_image_get_buffer_size(format, width, height, ROW_ALIGNMENT) + 2 * ROW_ALIGNMENT;
    AVFrame *picture = must(av_frame_alloc());
    picture->format = format;
    picture->width = width;
    picture->height = height;
    picture->buf[0] = take_buffer(pool, size);
    uint8_t *start = picture->buf[0]->data + (-(uintptr_t)picture->buf[0]->data % ROW_ALIGNMENT);
    av_image_fill_arrays(picture->data, picture->linesize, start, format, width, height,
                         ROW_ALIGNMENT);
    return picture;
}

void picture_pool_close(struct picture_pool *pool)
{
    pthread_mutex_lock(&lock);
    open_pools -= pool->open;
    pool->open = false;
    pthread_mutex_unlock(&lock);
    free_unwanted_spares(clock_now(&system_clock));
}
