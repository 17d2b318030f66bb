/* Users' passwords, as Argon2id hashes. Hashing is slow, so it never holds the connection. */
#include "storage/state/private.h"

#include <sodium.h>
#include <string.h>

static int run_argon2id(const char *password, char hash[crypto_pwhash_STRBYTES], struct error *err)
{
    if (crypto_pwhash_str_alg(hash, password, strlen(password), crypto_pwhash_OPSLIMIT_INTERACTIVE,
                              crypto_pwhash_MEMLIMIT_INTERACTIVE, crypto_pwhash_ALG_ARGON2ID13) < 0)
        return error_set(err, -ENOMEM, "there is not enough memory to hash the password");
    return 0;
}

static int hash_new_password(const char *password, char hash[crypto_pwhash_STRBYTES],
                             struct error *err)
{
    size_t length = strlen(password);
    if (length < PASSWORD_MIN_LENGTH || length > PASSWORD_MAX_LENGTH)
        return error_set(err, -EINVAL, "a password has %d to %d characters", PASSWORD_MIN_LENGTH,
                         PASSWORD_MAX_LENGTH);
    return run_argon2id(password, hash, err);
}

int user_add(struct state *state, const char *name, const char *password, const struct grant *grant,
             struct error *err)
{
    char hash[crypto_pwhash_STRBYTES];
    int result = hash_new_password(password, hash, err);
    return result < 0 ? result : account_add(state, ACCOUNT_USER, name, hash, grant, err);
}

int user_set_password(struct state *state, const char *name, const char *password,
                      struct error *err)
{
    char hash[crypto_pwhash_STRBYTES];
    int result = hash_new_password(password, hash, err);
    if (result < 0)
        return result;

    struct db *db = state_begin(state);
    int64_t id = db_integer(db, 0, "SELECT id FROM accounts WHERE kind = ? AND name = ?", "it",
                            ACCOUNT_USER, name);
    db_run(db, "UPDATE accounts SET hash = ? WHERE id = ?", "tl", hash, id);
    db_run(db, "DELETE FROM sessions WHERE account = ?", "l", id);
    result = state_commit(state, err);
    return result < 0 || id ? result : account_unknown(ACCOUNT_USER, name, err);
}

int user_check_password(struct state *state, const char *name, const char *password,
                        struct account *user, struct error *err)
{
    char hash[crypto_pwhash_STRBYTES];
    struct db *db = state_borrow_reader(state);
    sqlite3_stmt *row =
        db_query(db, "SELECT " ACCOUNT_COLUMNS ", hash FROM accounts WHERE kind = ? AND name = ?",
                 "it", ACCOUNT_USER, name);
    bool found = account_read(db, row, user);
    if (found)
        TEXT_COPY(hash, db_text(row, sqlite3_column_count(row) - 1));
    int result = state_release_reader(state, err);
    if (result < 0)
        return result;

    if (!found)
        run_argon2id(password, hash, NULL); /* so that the delay hides which users exist */
    else if (crypto_pwhash_str_verify(hash, password, strlen(password)) == 0)
        return 0;
    return error_set(err, -EACCES, "the name or the password is wrong");
}
