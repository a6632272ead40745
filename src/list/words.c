#include "list/words.h"

#include <ctype.h>
#include <string.h>

#include "serial/scan_text.h"
#include "table/dates.h"

#define DIGITS "0123456789"

enum {
    WORD_SIZE = 24, /* holds the longest of the words below */
    SMALL_NUMBER_DIGITS = 7,
    COUNT_DIGITS = 12,
    ID_DIGITS = 4,   /* a number alone must be this long to look like an ID */
    WORD_LETTERS = 4 /* and a word of this many letters makes a sentence */
};

/* `words` ends with NULL. */
static bool is_among(const char *text, const char *const *words)
{
    /* No word has a digit, and nearly every cell has one or is long. */
    if (!*text || strnlen(text, WORD_SIZE) == WORD_SIZE || strpbrk(text, DIGITS)) {
        return false;
    }
    for (; *words; words++) {
        const char *rest = text + strlen(*words);
        if (strncasecmp(text, *words, strlen(*words)) == 0 && (!*rest || strcmp(rest, "。") == 0)) {
            return true;
        }
    }
    return false;
}

/* The rest of `text` after the first of `words` that it starts with as a whole word; or NULL. */
static const char *after_any(const char *text, const char *const *words)
{
    for (; *words; words++) {
        size_t length = strlen(*words);
        bool is_latin = isalpha((unsigned char)(*words)[length - 1]);
        if (strncasecmp(text, *words, length) == 0 &&
            !(is_latin && (isalnum((unsigned char)text[length]) || text[length] == '-'))) {
            return text + length;
        }
    }
    return NULL;
}

bool lm_says_none(const char *text)
{
    static const char *const words[] = {
        "-",    "--",   "---",         "—",        "——",     "–",      "－",     "/",
        "n/a",  "null", "nil",         "none",     "無",     "无",     "沒有",   "没有",
        "暫無", "暂无", "未出貨",      "未出货",   "未發貨", "未发货", "未裝箱", "未装箱",
        "庫存", "库存", "not shipped", "in stock", NULL};
    return is_among(text, words);
}

bool lm_says_ditto(const char *text)
{
    static const char *const words[] = {"\"",
                                        "\"\"",
                                        "''",
                                        "“",
                                        "”",
                                        "″",
                                        "〃",
                                        "＂",
                                        "々",
                                        "-\"-",
                                        "ditto",
                                        "do.",
                                        "-do-",
                                        "idem",
                                        "same",
                                        "↑",
                                        "same as above",
                                        "as above",
                                        "同上",
                                        "仝上",
                                        "同前",
                                        "同上一行",
                                        "同",
                                        "如上",
                                        NULL};
    return is_among(text, words);
}

bool lm_says_unknown(const char *text)
{
    static const char *const words[] = {"tbd",
                                        "tba",
                                        "tbc",
                                        "t.b.d.",
                                        "t.b.a.",
                                        "t.b.c.",
                                        "unknown",
                                        "pending",
                                        "todo",
                                        "xxx",
                                        "xxxx",
                                        "?",
                                        "??",
                                        "???",
                                        "？",
                                        "？？",
                                        "待定",
                                        "未定",
                                        "待確認",
                                        "待确认",
                                        "待補",
                                        "待补",
                                        "待查",
                                        "未知",
                                        "不明",
                                        "不詳",
                                        "不详",
                                        "to be confirmed",
                                        "to be determined",
                                        "to be advised",
                                        NULL};
    return is_among(text, words);
}

bool lm_says_until(const char *text)
{
    static const char *const words[] = {"~", "～", "〜", "-",  "–",    "—", "－", "..", "...",
                                        "…", "to", "至", "到", "thru", "→", "->", NULL};
    return is_among(text, words);
}

bool lm_is_note(const char *text)
{
    static const char *const starts[] = {
        "# ",        "prepared",  "approved",  "checked", "inspected", "received", "signed",
        "signature", "packed by", "issued by", "page",    "remark",    "remarks",  "note",
        "notes",     "end of",    "以下空白",  "製表",    "制表",      "審核",     "审核",
        "核准",      "批准",      "簽名",      "签名",    "簽收",      "签收",     "簽字",
        "签字",      "經辦",      "经办",      "備註",    "备注",      "主管",     "檢驗員",
        "检验员",    NULL};
    const char *colon = strchr(text, ':');
    bool is_label =
        (colon && colon > text && !isdigit((unsigned char)colon[-1])) || strstr(text, "：") != NULL;
    bool is_rule = strlen(text) > strlen("--") && !text[strspn(text, "_-=*` ")];
    return is_label || is_rule || after_any(text + strspn(text, "-=*( "), starts) != NULL;
}

bool lm_looks_like_id(const char *text)
{
    size_t digits = 0;
    for (const char *word = text; *word; word += strspn(word, " ")) {
        size_t length = strcspn(word, " ");
        size_t letters = 0;
        for (size_t i = 0; i < length; i++) {
            digits += isdigit((unsigned char)word[i]) != 0;
            letters += isalpha((unsigned char)word[i]) || word[i] == ':' || word[i] & 0x80;
        }
        if (letters == length && length >= WORD_LETTERS) {
            return false;
        }
        word += length;
    }
    lm_date_readings dates;
    bool is_number = !text[strspn(text, DIGITS ".,")];
    return digits >= (is_number ? ID_DIGITS : 1) && !strchr(text, ':') &&
           !(is_number && strpbrk(text, ".,")) &&
           lm_cell_dates(&dates, &(lm_cell){.text = text}, LM_ORDER_ANY, false, NULL) != LM_OK;
}

bool lm_is_small_number(const char *text)
{
    size_t digits = strspn(text, DIGITS);
    return digits > 0 && digits <= SMALL_NUMBER_DIGITS && text[digits] == '\0';
}

const char *lm_after_total(const char *text)
{
    static const char *const words[] = {
        "total", "totals", "subtotal", "sub total", "sub-total", "grand total", "ttl",
        "sum",   "合計",   "合计",     "總計",      "总计",      "小計",        "小计",
        "共計",  "共计",   "總數",     "总数",      "匯總",      "汇总",        "總共",
        "总共",  "合 計",  "合 计",    "共",        NULL};
    const char *rest = after_any(text, words);
    /* Excel's own subtotals are headed "C1 Total" or "C1 汇总". */
    const char *last = strrchr(text, ' ');
    if (!rest && last && (rest = after_any(last + 1, words)) && *rest) {
        return NULL;
    }
    return rest;
}

const char *lm_after_label(const char *text)
{
    static const char *const names[] = {
        "S/N",  "SN",     "serial number", "serial no.", "serial no", "serial", "序號",
        "序号", "序列號", "序列号",        "條碼",       "条码",      NULL};
    static const char *const colons[] = {":", "：", NULL};
    static const char *const number_ends[] = {". ", ")", "）", "、", "．", NULL};
    const char *rest = after_any(text, names);
    size_t digits = strspn(text, DIGITS);
    size_t time = strspn(text, DIGITS "/-:.T ");
    if (rest) {
        rest = after_any(rest + strspn(rest, " "), colons);
    } else if (digits > 0 && digits < ID_DIGITS) {
        rest = after_any(text + digits, number_ends);
    }
    while (time > 0 && text[time - 1] != ' ') {
        time--;
    }
    return rest ? rest : memchr(text, ':', time) ? text + time : text;
}

bool lm_mentions_quantity(const char *heading)
{
    static const char *const words[] = {"qty", "q'ty", "quantity", "count", "pcs", "數", "数"};
    for (size_t i = 0; i < LM_COUNT(words); i++) {
        if (strcasestr(heading, words[i])) {
            return true;
        }
    }
    return false;
}

/* Folded, like the text that they are looked for in. */
static const char *const piece_words[] = {"PCS",  "PC",       "PIECES", "PIECE",  "EA",   "UNITS",
                                          "UNIT", "MODULES",  "MODULE", "PANELS", "SETS", "QTY",
                                          "Q'TY", "QUANTITY", "片",     "台",     "臺",   "個",
                                          "个",   "件",       "數量",   "数量",   "量",   NULL};

/* Takes signs and words for pieces off the start of `*text`. Returns whether there was a word. */
static bool take_piece_words(const char **text)
{
    bool found = false;
    *text += strspn(*text, ":=.()");
    for (const char *const *word = piece_words; *word; word++) {
        if (strncmp(*text, *word, strlen(*word)) == 0) {
            *text += strlen(*word);
            *text += strspn(*text, ":=.()");
            found = true;
        }
    }
    return found;
}

bool lm_is_about_pieces(const char *text)
{
    char folded[LM_ID_SIZE];
    const char *at = folded;
    lm_fold(folded, sizeof folded, text);
    take_piece_words(&at);
    return !*at;
}

lm_unit lm_read_count(long long *count, const char *text)
{
    char folded[LM_ID_SIZE];
    const char *at = folded;
    *count = 0;
    if (*text == '-' || !lm_fold(folded, sizeof folded, text)) {
        return LM_UNIT_OTHER;
    }
    bool is_of_pieces = take_piece_words(&at);
    size_t digits = 0;
    for (; isdigit((unsigned char)*at) && digits < COUNT_DIGITS; digits++) {
        *count = *count * 10 + (*at++ - '0');
        at += *at == ',' && strspn(at + 1, DIGITS) == strlen("000");
    }
    if (*at == '.' || *at == ',') {
        at += 1 + strspn(at + 1, "0");
    }
    is_of_pieces |= take_piece_words(&at);
    return digits == 0 || *at ? LM_UNIT_OTHER : is_of_pieces ? LM_UNIT_PIECES : LM_UNIT_NONE;
}
