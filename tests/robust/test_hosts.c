/* Hosts that are not like the command: with several threads, or with a decimal comma. */
#include <locale.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "jobs.h"

enum { MOST_JOBS = 32, THREADS = 2, ROUNDS = 3 };

typedef struct {
    int count;
    char folder[FOLDER_SIZE];
    outcome outcomes[MOST_JOBS];
    uint64_t files;
} record;

static void *run_all(void *argument)
{
    record *r = argument;
    for (int k = 0; k < r->count; k++)
        r->outcomes[k] = job_run((assignment){.index = k + 1, .folder = r->folder});
    return NULL;
}

static record *begin(record *r)
{
    r->count = job_count();
    assert_in_range(r->count, 1, MOST_JOBS);
    folder_make(r->folder);
    return r;
}

static void end(record *r)
{
    for (int k = 0; k < r->count; k++)
        if (!r->outcomes[k].done)
            fail_msg("%s: %s", r->outcomes[k].name, r->outcomes[k].message);
    r->files = folder_hash(r->folder);
    folder_remove(r->folder);
}

static void assert_same(const record *a, const record *b)
{
    for (int k = 0; k < a->count; k++)
        if (a->outcomes[k].value != b->outcomes[k].value)
            fail_msg("%s: %.17g and %.17g", a->outcomes[k].name, a->outcomes[k].value,
                     b->outcomes[k].value);
    assert_true(a->files == b->files);
}

/* The threads go first, so that they also race to load the libraries that come on first use. */
static void states_in_threads_agree_with_one_alone(void **state)
{
    (void)state;
    static record alone, together[THREADS];
    for (int round = 0; round < ROUNDS; round++) {
        pthread_t threads[THREADS];
        for (int k = 0; k < THREADS; k++)
            assert_int_equal(pthread_create(&threads[k], NULL, run_all, begin(&together[k])), 0);
        for (int k = 0; k < THREADS; k++)
            pthread_join(threads[k], NULL);
        run_all(begin(&alone));
        end(&alone);
        for (int k = 0; k < THREADS; k++) {
            end(&together[k]);
            assert_same(&together[k], &alone);
        }
    }
}

static void a_decimal_comma_changes_nothing(void **state)
{
    (void)state;
    static record plain, comma;
    run_all(begin(&plain));
    end(&plain);
    if (!setlocale(LC_ALL, "de_DE.UTF-8")) {
        print_message("there is no German locale, and localedef could not make one\n");
        skip();
    }
    run_all(begin(&comma));
    tj_shape *shape = NULL;
    tj_error error;
    tj_shape_circle((tj_point){0, 0}, -0.25, &shape, &error);
    assert_string_equal(localeconv()->decimal_point, ",");
    setlocale(LC_ALL, "C");
    end(&comma);
    assert_same(&comma, &plain);
    assert_non_null(strstr(error.message, "-0.25"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(states_in_threads_agree_with_one_alone),
        cmocka_unit_test(a_decimal_comma_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
