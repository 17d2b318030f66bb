/*
 * Values as people type them. Letter case does not matter. Each function returns 0, or -EINVAL with
 * an error that quotes the text and says what is accepted.
 */
#pragma once

#include "common/error.h"

/* yes, true, on or 1; no, false, off or 0. */
int parse_boolean(const char *text, bool *value, struct error *err);

/* Decimal, or hexadecimal after 0x. */
int parse_integer(const char *text, int min, int max, int *value, struct error *err);
int parse_number(const char *text, double min, double max, double *value, struct error *err);

/* The index of text among choices, which end with NULL. */
int parse_choice(const char *text, const char *const *choices, int *index, struct error *err);

/* Bytes: 500G, 500 GB, 1.5TiB. Each unit is 1024 of the one before, however it is spelled. */
int parse_size(const char *text, int64_t *bytes, struct error *err);

/* Microseconds: 30d, 12 hours, 1h30m, 500ms. Only 0 needs no unit. */
int parse_duration(const char *text, int64_t *duration, struct error *err);
/*
 * The same, except that a capital M alone is a month of 30 days. *has_months says if one was used.
 */
int parse_age(const char *text, int64_t *age, bool *has_months, struct error *err);
