#include "image_checks.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const tj_box box = {0, WIDTH, -HEIGHT, 0};

int enter_scratch_folder(void **state)
{
    static char folder[] = "/tmp/tjsim-images-XXXXXX";
    *state = folder;
    return mkdtemp(folder) ? chdir(folder) : -1;
}

int leave_scratch_folder(void **state)
{
    unlink(IMAGE);
    return rmdir(*state);
}

int label_at(int column, int row, int count)
{
    return (column / 3 + row * row / 7 + (column > 2 * row)) % count;
}

void put_bits(unsigned char *row, int k, int bits, uint32_t value)
{
    for (int b = 0; b < bits; b++) {
        int at = k * bits + b;
        row[at / 8] |= (value >> (bits - 1 - b) & 1) << (7 - at % 8);
    }
}

static tj_image *read_image(int page)
{
    tj_image *image = NULL;
    tj_error error;
    if (tj_image_read(IMAGE, page, box, &image, &error) != TJ_OK)
        fail_msg("%s", error.message);
    return image;
}

static void check_region(tj_image *image, uint32_t value, int label, int count)
{
    tj_shape *region = NULL;
    assert_int_equal(tj_image_region(image, value, false, &region, NULL), TJ_OK);
    for (int row = 0; row < HEIGHT; row++)
        for (int column = 0; column < WIDTH; column++) {
            bool inside = false;
            tj_shape_contains(region, (tj_point){column + 0.5, -row - 0.5}, &inside, NULL);
            assert_int_equal(inside, label_at(column, row, count) == label);
        }
    tj_shape_release(region);
}

void check_image(int page, const uint32_t *values, int count, bool colour)
{
    tj_image *image = read_image(page);
    int width = 0, height = 0;
    size_t found = 0;
    tj_image_size(image, &width, &height);
    const uint32_t *sorted = tj_image_values(image, &found);
    assert_int_equal(width, WIDTH);
    assert_int_equal(height, HEIGHT);
    assert_int_equal(found, count);
    assert_int_equal(tj_image_is_colour(image), colour);
    for (int label = 0; label < count; label++) {
        assert_true(label == 0 || sorted[label - 1] < sorted[label]);
        check_region(image, values[label], label, count);
    }
    tj_image_release(image);
}

size_t count_values(void)
{
    tj_image *image = read_image(0);
    size_t count = 0;
    tj_image_values(image, &count);
    tj_image_release(image);
    return count;
}

void check_refusal(int page, tj_status status, const char *words)
{
    tj_image *image = NULL;
    tj_error error = {0};
    tj_status result = tj_image_read(IMAGE, page, box, &image, &error);
    if (result != status || !strstr(error.message, words) || !strstr(error.message, "'" IMAGE "'"))
        fail_msg("status %d with \"%s\" is not %d with \"%s\"", result, error.message, status,
                 words);
    assert_null(image);
}

void check_truncations(void)
{
    struct stat file;
    FILE *printed = tmpfile();
    int standard_error = dup(STDERR_FILENO), accepted = 0;
    assert_int_equal(stat(IMAGE, &file), 0);
    dup2(fileno(printed), STDERR_FILENO);
    for (off_t length = file.st_size - 8; length >= 8; length -= 3) {
        tj_image *image = NULL;
        tj_error error = {0};
        accepted += truncate(IMAGE, length) != 0 ||
                    tj_image_read(IMAGE, 0, box, &image, &error) != TJ_ERROR_FILE ||
                    !strstr(error.message, "truncated");
        tj_image_release(image);
    }
    dup2(standard_error, STDERR_FILENO);
    close(standard_error);
    assert_int_equal(accepted, 0);
    assert_int_equal(lseek(fileno(printed), 0, SEEK_END), 0);
    assert_int_equal(fclose(printed), 0);
}
