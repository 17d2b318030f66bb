#include "common/queue.h"
#include "common/thread.h"
#include "tests/support/unit.h"

#include <sched.h>

#define PRODUCERS 4
#define EACH      5000

struct item {
    int producer, number;
};

struct producer {
    struct queue *queue;
    int id;
};

static void *produce(void *argument)
{
    const struct producer *producer = argument;
    for (int number = 0; number < EACH; number++)
        while (queue_push(producer->queue, &(struct item){producer->id, number}) == -ENOBUFS)
            sched_yield();
    return NULL;
}

TEST(each_producers_items_arrive_once_and_in_order)
{
    struct queue *queue = queue_new(64, sizeof(struct item));
    struct producer producers[PRODUCERS];
    pthread_t threads[PRODUCERS];
    for (int i = 0; i < PRODUCERS; i++) {
        producers[i] = (struct producer){queue, i};
        assert_int_equal(pthread_create(&threads[i], NULL, produce, &producers[i]), 0);
    }
    int next[PRODUCERS] = {0};
    struct item item;
    for (int i = 0; i < PRODUCERS * EACH; i++) {
        require(queue_pop(queue, &item, QUEUE_FOREVER) == 0);
        assert_int_equal(item.number, next[item.producer]++);
    }
    for (int i = 0; i < PRODUCERS; i++)
        pthread_join(threads[i], NULL);
    assert_int_equal(queue_pop(queue, &item, 0), -ETIMEDOUT);
    queue_free(queue);
}

TEST(a_closed_queue_gives_what_it_has_and_takes_no_more)
{
    struct queue *queue = queue_new(1, sizeof(int));
    int item = 7;
    assert_int_equal(queue_push(queue, &item), 0);
    assert_int_equal(queue_push(queue, &(int){8}), -ENOBUFS);
    queue_close(queue);
    assert_int_equal(queue_pop(queue, &item, QUEUE_FOREVER), 0);
    assert_int_equal(item, 7);
    assert_int_equal(queue_pop(queue, &item, QUEUE_FOREVER), -EPIPE);
    assert_int_equal(queue_push(queue, &item), -EPIPE);
    queue_free(queue);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_producers_items_arrive_once_and_in_order),
        cmocka_unit_test(a_closed_queue_gives_what_it_has_and_takes_no_more),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
