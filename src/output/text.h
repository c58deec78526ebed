/* Numbers and users' words as text that other programs read back. */
#ifndef TJ_OUTPUT_TEXT_H
#define TJ_OUTPUT_TEXT_H

#include "output/file.h"

typedef struct {
    char text[32];
} tj_numeral;

/* With 15 digits if they give the same number back, and otherwise with 17. */
tj_numeral tj_exact_numeral(double value);

/* The bytes of the character at `text`; zero for a control character or broken UTF-8. */
int tj_character_length(const char *text);

/* What stands for such a byte. */
#define TJ_REPLACEMENT_CHARACTER "\xEF\xBF\xBD"

/* Whether XML can hold all of it. */
bool tj_is_printable(const char *text);

/* Writes the value of an XML attribute. */
void tj_file_xml(tj_file *file, const char *text);

#endif
