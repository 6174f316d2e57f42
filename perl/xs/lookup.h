/* The caller's lookup. It runs between calls to the library, so it never unwinds through Rust. */

/* The record that `lookup` gives for `name`, absent for undef or an empty list. */
static libauth_str look_up(pTHX_ SV *lookup, libauth_str name)
{
    SV *record;
    dSP;

    /* On a stack of its own, `last` or `goto` cannot jump past this C frame. */
    PUSHSTACKi(PERLSI_MAGIC);
    PUSHMARK(SP);
    XPUSHs(outside_text(aTHX_ name));
    PUTBACK;
    call_sv(lookup, G_SCALAR);
    SPAGAIN;
    record = POPs;
    PUTBACK;
    POPSTACK;
    return optional_text(aTHX_ record, LIBAUTH_ERROR_ARGUMENT, "the lookup's result");
}

static void close_if_unanswered(pTHX_ void *handshake)
{
    PERL_UNUSED_CONTEXT;
    if (libauth_handshake_wanted_user(handshake).ptr)
        libauth_handshake_close(handshake);
}

/* Feeds `data`, answers each LIBAUTH_NEED_USER, and gives all the bytes to send. */
static SV *feed_with_lookup(pTHX_ libauth_handshake *handshake, SV *lookup, libauth_str data)
{
    SV *reply = outside_text(aTHX_ libauth_cstr(""));
    libauth_buf out;
    libauth_status status = libauth_handshake_feed(handshake, data, &out);

    SAVEDESTRUCTOR_X(close_if_unanswered, handshake);
    append_buffer(aTHX_ reply, &out);
    while (status == LIBAUTH_NEED_USER) {
        libauth_str record = look_up(aTHX_ lookup, libauth_handshake_wanted_user(handshake));
        status = libauth_handshake_supply_user(handshake, record, &out);
        append_buffer(aTHX_ reply, &out);
    }
    check(aTHX_ status);
    return reply;
}
