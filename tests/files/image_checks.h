/* What the tests of both image formats share: one pattern of labels, and checks of it. */
#ifndef TJ_TESTS_IMAGE_CHECKS_H
#define TJ_TESTS_IMAGE_CHECKS_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <tjsim/shape.h>

/* Neither is a multiple of a byte, a tile or a pass of interlacing. */
enum { WIDTH = 37, HEIGHT = 21 };

/* The file that each test writes, in a folder of the group's own. */
#define IMAGE "image"

int enter_scratch_folder(void **state);
int leave_scratch_folder(void **state);

/* From 0 to `count` - 1, in a pattern that no reflection keeps. */
int label_at(int column, int row, int count);

/* Puts sample `k` of a row that starts as zero, from the high bit down. */
void put_bits(unsigned char *row, int k, int bits, uint32_t value);

/* The image has exactly these values, and each where the pattern has its label. */
void check_image(int page, const uint32_t *values, int count, bool colour);

size_t count_values(void);

void check_refusal(int page, tj_status status, const char *words);

/* Cuts the file to many lengths: each is refused, and nothing is printed. */
void check_truncations(void);

#endif
