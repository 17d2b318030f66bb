#include "config/tls.h"

#include "common/timestamp.h"

#include <gnutls/x509.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define LARGEST_PEM   (1 << 20)
#define EXPIRY_NOTICE (14 * DAY)

static int read_pem(const char *key, const char *path, gnutls_datum_t *text, struct error *err)
{
    struct stat file;
    if (access(path, R_OK) < 0 || stat(path, &file) < 0)
        return error_errno(err, "cannot read the %s %s", key, path);
    if (!S_ISREG(file.st_mode) || file.st_size > LARGEST_PEM || gnutls_load_file(path, text) < 0)
        return error_set(err, -EINVAL, "the %s %s is not a PEM file", key, path);
    return 0;
}

static int read_pair(struct tls *tls, const struct api_config *config, struct error *err)
{
    int result = read_pem("tls_certificate", config->tls_certificate, &tls->certificate, err);
    if (result == 0)
        result = read_pem("tls_key", config->tls_key, &tls->key, err);
    if (result < 0)
        return result;

    int status = gnutls_certificate_allocate_credentials(&tls->credentials);
    if (status >= 0)
        status = gnutls_certificate_set_x509_key_mem(tls->credentials, &tls->certificate, &tls->key,
                                                     GNUTLS_X509_FMT_PEM);
    if (status < 0)
        return error_set(err, -EINVAL, "cannot use the certificate %s with the key %s: %s",
                         config->tls_certificate, config->tls_key, gnutls_strerror(status));
    return 0;
}

int tls_load(struct tls **tls, const struct api_config *config, struct error *err)
{
    *tls = NULL;
    if (!config->tls_certificate[0] != !config->tls_key[0])
        return error_set(err, -EINVAL, "tls_certificate and tls_key go together: set both");
    if (!config->tls_certificate[0])
        return 0;

    *tls = xcalloc(1, sizeof(**tls));
    (*tls)->references = 1;
    int result = read_pair(*tls, config, err);
    if (result < 0)
        tls_unref(tls);
    return result;
}

/* A chain is valid only while all of its certificates are. */
void tls_check_dates(const struct tls *tls, const char *path, struct error *warning)
{
    gnutls_x509_crt_t *chain;
    unsigned count;
    if (gnutls_certificate_get_x509_crt(tls->credentials, 0, &chain, &count) < 0)
        return;
    int64_t from = 0, until = INT64_MAX, now = clock_utc(&system_clock);
    for (unsigned i = 0; i < count; i++) {
        from = MAX(from, gnutls_x509_crt_get_activation_time(chain[i]) * SECOND);
        until = MIN(until, gnutls_x509_crt_get_expiration_time(chain[i]) * SECOND);
        gnutls_x509_crt_deinit(chain[i]);
    }
    gnutls_free(chain);

    if (until < now)
        error_format(warning,
                     "the certificate %s expired on %.10s, so browsers refuse it: renew it", path,
                     timestamp_format(until).text);
    else if (from > now)
        error_format(warning, "the certificate %s is not valid before %s: check the clock", path,
                     timestamp_format(from).text);
    else if (until < now + EXPIRY_NOTICE)
        error_format(warning, "the certificate %s expires soon, on %.10s: renew it", path,
                     timestamp_format(until).text);
}

struct tls *tls_ref(struct tls *tls)
{
    if (tls)
        tls->references++;
    return tls;
}

void tls_unref(struct tls **pointer)
{
    struct tls *tls = *pointer;
    *pointer = NULL;
    if (!tls || --tls->references)
        return;
    if (tls->credentials)
        gnutls_certificate_free_credentials(tls->credentials);
    gnutls_free(tls->certificate.data);
    gnutls_free(tls->key.data);
    free(tls);
}
