#include "output/text.h"

tj_numeral tj_exact_numeral(double value)
{
    tj_numeral numeral;
    tj_format(numeral.text, sizeof numeral.text, "%.15g", value);
    if (tj_parse_number(numeral.text, NULL) != value)
        tj_format(numeral.text, sizeof numeral.text, "%.17g", value);
    return numeral;
}

int tj_character_length(const char *text)
{
    static const uint32_t least[] = {0, 0, 0xA0, 0x800, 0x10000};
    const unsigned char *byte = (const unsigned char *)text;
    if (byte[0] < 0xC0 || byte[0] > 0xF4)
        return byte[0] >= ' ' && byte[0] <= '~';
    int length = byte[0] >= 0xF0 ? 4 : byte[0] >= 0xE0 ? 3 : 2;
    uint32_t code = byte[0] & 0x7FU >> length;
    for (int k = 1; k < length; k++) {
        if ((byte[k] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (byte[k] & 0x3F);
    }
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    bool reserved = (code & 0xFFFE) == 0xFFFE || (code >= 0xFDD0 && code <= 0xFDEF);
    return code < least[length] || code > 0x10FFFF || surrogate || reserved ? 0 : length;
}

bool tj_is_printable(const char *text)
{
    for (int length = 1; *text && length; text += length)
        length = tj_character_length(text);
    return !*text;
}

static const char *xml_entity(char character)
{
    static const char *const entities[] = {
        ['\t'] = "&#9;", ['\n'] = "&#10;", ['\r'] = "&#13;", ['"'] = "&quot;",
        ['&'] = "&amp;", ['<'] = "&lt;",   ['>'] = "&gt;"};
    unsigned char code = (unsigned char)character;
    return code < sizeof entities / sizeof *entities ? entities[code] : NULL;
}

void tj_file_xml(tj_file *file, const char *text)
{
    while (*text) {
        int length = tj_character_length(text);
        const char *entity = xml_entity(*text);
        if (entity || !length)
            tj_file_text(file, entity ? entity : TJ_REPLACEMENT_CHARACTER);
        else
            tj_file_put(file, text, (size_t)length);
        text += length ? length : 1;
    }
}
