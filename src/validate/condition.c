/* Conditional statements. Precedence decides what one means, but not whether it is one. */
#include "validate/syntax.h"

#include "base/mem.h"
#include "base/text.h"

#include <string.h>

const char syntax_too_deep[] = "nests more than 100 deep";
_Static_assert(SYNTAX_MAX_DEPTH == 100, "the words above state the limit");

enum token { END, VALUE, COMPARISON, NOT, JOINER, OPEN, CLOSE, OPEN_QUOTE, STRAY };

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static bool starts_identifier(char character)
{
    return (character >= 'a' && character <= 'z') || (character >= 'A' && character <= 'Z') ||
           character == '_';
}

size_t syntax_identifier_length(const char *text)
{
    if (!starts_identifier(*text))
        return 0;
    size_t length = 1;
    while (starts_identifier(text[length]) || is_digit(text[length]) || text[length] == '.')
        length++;
    return length;
}

static enum token word_token(const char *word, size_t length)
{
    static const char *const joiners[] = {"and", "or", "xor", "eqv", "imp"};
    char text[sizeof "and"] = "";
    if (length >= sizeof text)
        return VALUE;
    memcpy(text, word, length);
    for (size_t i = 0; i < COUNT_OF(joiners); i++)
        if (text_same_caseless(text, joiners[i]))
            return JOINER;
    return text_same_caseless(text, "not") ? NOT : VALUE;
}

/* One of = < > <= >= <> >< << >>, which a ~ before it makes blind to case. */
static size_t comparison_length(const char *text)
{
    size_t tilde = *text == '~';
    const char *sign = text + tilde;
    if (*sign == '=')
        return tilde + 1;
    if (*sign != '<' && *sign != '>')
        return 0;
    return tilde + (sign[1] == '=' || sign[1] == '<' || sign[1] == '>' ? 2 : 1);
}

static size_t integer_length(const char *text)
{
    size_t sign = *text == '-', length = sign;
    while (is_digit(text[length]))
        length++;
    return length > sign ? length : 0;
}

/* The state of a component or a feature, or an environment variable. */
static size_t symbol_length(const char *text)
{
    size_t name = *text && strchr("%$?&!", *text) ? syntax_identifier_length(text + 1) : 0;
    return name ? name + 1 : 0;
}

static enum token token_at(const char *text, size_t *length)
{
    if (*text == '"') {
        *length = strcspn(text + 1, "\"") + 1;
        if (!text[*length])
            return OPEN_QUOTE;
        ++*length;
        return VALUE;
    }
    *length = syntax_identifier_length(text);
    if (*length)
        return word_token(text, *length);
    *length = comparison_length(text);
    if (*length)
        return COMPARISON;
    *length = integer_length(text) + symbol_length(text);
    if (*length)
        return VALUE;
    *length = *text != '\0';
    return *text == '(' ? OPEN : *text == ')' ? CLOSE : *text ? STRAY : END;
}

static enum token next_token(const char **text)
{
    size_t length;
    *text += strspn(*text, " \t\r\n");
    enum token token = token_at(*text, &length);
    *text += length;
    return token;
}

static const char *unexpected(enum token token, const char *otherwise)
{
    if (token == OPEN_QUOTE)
        return "has a quotation mark that is not closed";
    return token == STRAY ? "has a character that no condition uses outside quotes" : otherwise;
}

/* Each round reads one term with the parentheses around it, and then what joins it to the next. */
const char *condition_fault(const char *text)
{
    size_t depth = 0;
    enum token token = next_token(&text);
    if (token == END)
        return NULL;
    for (;; token = next_token(&text)) {
        for (; token == NOT || token == OPEN; token = next_token(&text))
            if (token == OPEN && ++depth > SYNTAX_MAX_DEPTH)
                return syntax_too_deep;
        if (token != VALUE)
            return unexpected(token, "lacks a value where one is due");
        token = next_token(&text);
        if (token == COMPARISON) {
            token = next_token(&text);
            if (token != VALUE)
                return unexpected(token, "lacks a value after a comparison");
            token = next_token(&text);
        }
        for (; token == CLOSE; token = next_token(&text))
            if (depth-- == 0)
                return "has a ) without a (";
        if (token == END)
            return depth ? "has a ( without a )" : NULL;
        if (token != JOINER)
            return unexpected(token, "lacks AND, OR or the like between two terms");
    }
}
