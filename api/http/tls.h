/* A certificate and its key. Counted, because connections outlive a reload. Main thread only. */
#pragma once

#include "api/api.h"

#include <gnutls/gnutls.h>

struct tls {
    unsigned references;
    gnutls_datum_t certificate, key; /* PEM text, terminated */
    gnutls_certificate_credentials_t credentials;
};

/* *tls is NULL if config asks for plain HTTP. */
int tls_load(struct tls **tls, const struct api_config *config, struct error *err);
/* Takes NULL. */
struct tls *tls_ref(struct tls *tls);
/* Drops a reference, if there is one, and clears the pointer. */
void tls_unref(struct tls **pointer);
