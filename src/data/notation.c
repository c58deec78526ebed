/* Each reader takes a whole cell, in one given notation, or fails. It never guesses: sheet.c
 * tries the notations that might apply, and compares what they give. */
#include "data/notation.h"

#include <math.h>
#include <strings.h>

enum { LONGEST_NUMBER = 400 }; /* which holds the largest double written in full */

static bool at_digit(const tj_chars *text)
{
    return text->at < text->end && *text->at >= '0' && *text->at <= '9';
}

static bool take_any(tj_chars *text, const char *set)
{
    bool found = text->at < text->end && *text->at && strchr(set, *text->at);
    text->at += found;
    return found;
}

/* A number as strtod takes it. */
typedef struct {
    char text[LONGEST_NUMBER + 1];
    size_t length;
} c_numeral;

static size_t copy_digits(tj_chars *text, c_numeral *numeral)
{
    size_t before = numeral->length;
    while (at_digit(text))
        numeral->text[numeral->length++] = *text->at++;
    return numeral->length - before;
}

/* Besides the other of point and comma: a space, its two unbreakable kinds, or an apostrophe. */
static bool take_group_mark(tj_chars *text, char decimal)
{
    return take_any(text, decimal == '.' ? ", '" : ". '") || tj_chars_take(text, "\xC2\xA0") ||
           tj_chars_take(text, "\xE2\x80\xAF") || tj_chars_take(text, "\xE2\x80\x99");
}

static bool copy_exponent(tj_chars *text, c_numeral *numeral)
{
    if (!take_any(text, "eEdD")) /* Fortran writes D */
        return true;
    numeral->text[numeral->length++] = 'e';
    if (take_any(text, "+-"))
        numeral->text[numeral->length++] = text->at[-1];
    return copy_digits(text, numeral) > 0;
}

bool tj_read_number(tj_chars text, tj_notation *notation, double *value)
{
    if (tj_chars_length(text) > LONGEST_NUMBER)
        return false;
    tj_chars whole = text;
    c_numeral numeral;
    numeral.length = 0;
    if (tj_chars_take(&text, "-") || tj_chars_take(&text, "\xE2\x88\x92"))
        numeral.text[numeral.length++] = '-';
    else
        tj_chars_take(&text, "+");
    size_t digits = copy_digits(&text, &numeral);
    bool may_group = digits >= 1 && digits <= 3 && numeral.text[numeral.length - digits] != '0';
    bool grouped = false;
    for (; may_group && take_group_mark(&text, notation->decimal); grouped = true)
        if (copy_digits(&text, &numeral) != 3)
            return false;
    if (take_any(&text, notation->decimal == '.' ? "." : ",")) {
        numeral.text[numeral.length++] = '.';
        digits += copy_digits(&text, &numeral);
    }
    if (digits == 0 || (!grouped && !copy_exponent(&text, &numeral)) || text.at != text.end)
        return false;
    numeral.text[numeral.length] = '\0';
    *value = tj_parse_number(numeral.text, NULL);
    notation->met_point = notation->met_point || memchr(whole.at, '.', tj_chars_length(whole));
    notation->met_comma = notation->met_comma || memchr(whole.at, ',', tj_chars_length(whole));
    return isfinite(*value);
}

/* Reads up to `most` digits, and returns how many there were. */
static int take_digits(tj_chars *text, int most, int *value)
{
    int count = 0;
    for (*value = 0; count < most && at_digit(text); count++)
        *value = 10 * *value + (*text->at++ - '0');
    return count;
}

static bool take_word(tj_chars *text, const char *word, size_t length)
{
    bool found = tj_chars_length(*text) >= length && strncasecmp(text->at, word, length) == 0;
    text->at += found ? length : 0;
    return found;
}

/* One of a date's three parts. A month's name has no digits. */
typedef struct {
    int value, digits;
} date_part;

static bool take_part(tj_chars *text, date_part *part)
{
    static const char *const months[] = {"january",   "february", "march",    "april",
                                         "may",       "june",     "july",     "august",
                                         "september", "october",  "november", "december"};
    part->digits = take_digits(text, 4, &part->value);
    for (int k = 0; k < 12 && part->digits == 0 && part->value == 0; k++)
        if (take_word(text, months[k], strlen(months[k])) || take_word(text, months[k], 3))
            part->value = k + 1;
    return part->digits != 3 && (part->digits > 0 || part->value > 0);
}

/* The order of the parts, where they show it; points are used only with the day first. */
static tj_dates order_of(const date_part parts[3], char mark, tj_notation *notation)
{
    if (parts[0].digits == 4)
        return TJ_DATES_YMD;
    if (parts[0].digits == 0)
        return TJ_DATES_MDY;
    if (parts[1].digits == 0 || (mark == '.' && parts[2].digits == 4))
        return TJ_DATES_DMY;
    notation->met_order = true;
    return notation->dates;
}

static bool count_days(int year, int month, int day, double *days)
{
    static const int before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    if (month < 1 || month > 12 || year < 1)
        return false;
    bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    int past = year - 1, leap_days = past / 4 - past / 100 + past / 400 + (leap && month > 2);
    *days = 365 * past + leap_days + before[month - 1] + day;
    return day >= 1 && day <= before[month] - before[month - 1] + (leap && month == 2);
}

static bool take_date(tj_chars *text, tj_notation *notation, double *days)
{
    static const int places[][3] = {/* of the year, the month and the day */
                                    [TJ_DATES_DMY] = {2, 1, 0},
                                    [TJ_DATES_MDY] = {2, 0, 1},
                                    [TJ_DATES_YMD] = {0, 1, 2}};
    date_part parts[3];
    char mark = 0;
    for (int k = 0; k < 3; k++) {
        if (!take_part(text, &parts[k]))
            return false;
        if (k == 2)
            break;
        bool named = parts[0].digits == 0 || parts[k].digits == 0;
        if (!take_any(text, named ? "-/., " : "-/. "))
            return false;
        mark = text->at[-1];
        take_any(text, " ");
    }
    if (mark == ' ' && parts[0].digits && parts[1].digits)
        return false;
    const int *place = places[order_of(parts, mark, notation)];
    date_part year = parts[place[0]];
    if (year.digits < 2 || parts[place[2]].digits == 0)
        return false;
    if (year.digits == 2) /* as POSIX has it */
        year.value += year.value < 69 ? 2000 : 1900;
    return count_days(year.value, parts[place[1]].value, parts[place[2]].value, days);
}

/* The seconds by which the zone is ahead of UTC. */
static bool take_zone(tj_chars *text, int *ahead)
{
    int hours = 0, minutes = 0;
    if (!take_word(text, "Z", 1) && !take_word(text, "UTC", 3))
        take_word(text, "GMT", 3);
    if (!take_any(text, "+-"))
        return true;
    int sign = text->at[-1] == '-' ? -1 : 1;
    if (take_digits(text, 2, &hours) == 0)
        return false;
    take_any(text, ":");
    take_digits(text, 2, &minutes);
    *ahead = sign * (3600 * hours + 60 * minutes);
    return hours < 24 && minutes < 60;
}

/* A time without a date may be a duration, of any number of hours. */
static bool take_time(tj_chars *text, bool dated, tj_moment *moment)
{
    int hours = 0, minutes = 0, seconds = 0, ahead = 0;
    if (!take_digits(text, 6, &hours) || !take_any(text, ":") ||
        take_digits(text, 2, &minutes) != 2)
        return false;
    if (take_any(text, ":")) {
        if (take_digits(text, 2, &seconds) != 2)
            return false;
        int fraction = 0, digits = take_any(text, ".,") ? take_digits(text, 9, &fraction) : 0;
        moment->fraction = fraction / pow(10, digits);
    }
    *text = tj_chars_trim(*text);
    tj_chars_take(text, "\xE2\x80\xAF");
    bool morning = take_word(text, "am", 2), evening = !morning && take_word(text, "pm", 2);
    if (minutes > 59 || seconds > 60 || (dated && hours > 24) ||
        ((morning || evening) && hours > 12))
        return false;
    if (morning || evening)
        hours = hours % 12 + 12 * evening;
    *text = tj_chars_trim(*text);
    if (!take_zone(text, &ahead))
        return false;
    moment->seconds += 3600.0 * hours + 60 * minutes + seconds - ahead;
    return true;
}

bool tj_read_moment(tj_chars text, tj_notation *notation, tj_moment *moment)
{
    tj_chars rest = text;
    double days = 0;
    bool dated = take_date(&rest, notation, &days);
    *moment = (tj_moment){dated ? 86400 * days : 0, 0};
    if (!dated)
        rest = text;
    else if (rest.at == rest.end)
        return true;
    else if (!take_any(&rest, "T ,_"))
        return false;
    rest = tj_chars_trim(rest);
    return take_time(&rest, dated, moment) && rest.at == rest.end;
}

bool tj_is_datum(tj_chars text)
{
    double value = 0;
    tj_moment moment;
    bool found = tj_read_number(text, &(tj_notation){.decimal = '.'}, &value) ||
                 tj_read_number(text, &(tj_notation){.decimal = ','}, &value);
    for (tj_dates order = TJ_DATES_DMY; order <= TJ_DATES_YMD && !found; order++)
        found = tj_read_moment(text, &(tj_notation){.dates = order}, &moment);
    return found;
}
