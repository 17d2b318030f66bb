/* Tokens and sessions. Each is 256 random bits, so a plain hash is as good as a slow one. */
#include "storage/state/private.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define TOKEN_PREFIX  "dvrd_" /* so that people and secret scanners know one when they see it */
#define USE_PRECISION HOUR

struct digest {
    char text[2 * crypto_hash_sha256_BYTES + 1];
};

static struct digest digest_of(const char *secret)
{
    unsigned char hash[crypto_hash_sha256_BYTES];
    struct digest digest;
    crypto_hash_sha256(hash, (const unsigned char *)secret, strlen(secret));
    sodium_bin2hex(digest.text, sizeof(digest.text), hash, sizeof(hash));
    return digest;
}

void credential_invent(const char *prefix, char secret[CREDENTIAL_SIZE])
{
    unsigned char bytes[32];
    randombytes_buf(bytes, sizeof(bytes));
    text_copy(secret, CREDENTIAL_SIZE, prefix);
    size_t used = strlen(secret);
    sodium_bin2base64(secret + used, CREDENTIAL_SIZE - used, bytes, sizeof(bytes),
                      sodium_base64_VARIANT_URLSAFE_NO_PADDING);
}

/* A failure is ignored: a full disk must not lock out the people who come to see why. */
static void note_use(struct state *state, const struct account *account, int64_t now)
{
    if (llabs(now - account->last_used) < USE_PRECISION)
        return;
    db_run(state_borrow(state), "UPDATE accounts SET last_used = ? WHERE id = ?", "ll", now,
           account->id);
    state_release(state, NULL);
}

int token_add(struct state *state, const char *name, const struct grant *grant,
              char secret[CREDENTIAL_SIZE], struct error *err)
{
    credential_invent(TOKEN_PREFIX, secret);
    return account_add(state, ACCOUNT_TOKEN, name, digest_of(secret).text, grant, err);
}

int token_check(struct state *state, const char *secret, struct account *token, struct error *err)
{
    struct db *db = state_borrow(state);
    sqlite3_stmt *row =
        db_query(db, "SELECT " ACCOUNT_COLUMNS " FROM accounts WHERE hash = ? AND +kind = ?", "ti",
                 digest_of(secret).text, ACCOUNT_TOKEN);
    bool found = account_read(db, row, token);
    int result = state_release(state, err);
    if (result < 0)
        return result;
    if (!found)
        return error_set(err, -EACCES, "the token is unknown, or has been revoked");
    note_use(state, token, clock_utc(state->clock));
    return 0;
}

int session_start(struct state *state, const struct account *user, char secret[CREDENTIAL_SIZE],
                  struct error *err)
{
    credential_invent("", secret);
    struct db *db = state_begin(state);
    db_run(db,
           "DELETE FROM sessions WHERE hash IN (SELECT hash FROM sessions WHERE account = ? "
           "ORDER BY renewed DESC, rowid DESC LIMIT -1 OFFSET ?)",
           "li", user->id, SESSIONS_PER_USER - 1);
    db_run(db, "INSERT INTO sessions VALUES (?, ?, ?)", "tll", digest_of(secret).text, user->id,
           clock_utc(state->clock));
    return state_commit(state, err);
}

int session_check(struct state *state, const char *secret, struct account *user, struct error *err)
{
    int64_t now = clock_utc(state->clock);
    struct digest digest = digest_of(secret);
    struct db *db = state_borrow(state);
    sqlite3_stmt *row = db_query(db,
                                 "SELECT " ACCOUNT_COLUMNS ", renewed FROM sessions JOIN accounts "
                                 "ON id = account WHERE sessions.hash = ? AND renewed > ?",
                                 "tl", digest.text, now - SESSION_LIFETIME);
    bool found = account_read(db, row, user);
    int64_t renewed = found ? sqlite3_column_int64(row, sqlite3_column_count(row) - 1) : 0;
    int result = state_release(state, err);
    if (result < 0)
        return result;
    if (!found)
        return error_set(err, -EACCES, "the login has ended: log in again");

    /* Only forwards, or a boot in 1970 would end every session that was used during it. */
    if (now - renewed >= USE_PRECISION) {
        db_run(state_borrow(state), "UPDATE sessions SET renewed = ? WHERE hash = ?", "lt", now,
               digest.text);
        state_release(state, NULL);
    }
    note_use(state, user, now);
    return 0;
}

int session_end(struct state *state, const char *secret, struct error *err)
{
    db_run(state_borrow(state), "DELETE FROM sessions WHERE hash = ?", "t", digest_of(secret).text);
    return state_release(state, err);
}
