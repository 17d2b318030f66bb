/* As much XML as an S3 store's replies need. */
#pragma once

#include <stddef.h>

/* Copies the text of the first such element. Returns where that ends, or NULL if there is none. */
const char *xml_element(const char *xml, const char *name, char *text, size_t size);
