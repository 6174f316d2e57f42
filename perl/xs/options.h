/* Pairs, or one hash reference, to an array of libauth_option. The library checks them. */

typedef struct {
    SV *array;  /* a growing buffer of libauth_option */
    SV *lookup; /* the caller's code, or NULL */
} option_set;

static bool is_plain(SV *value, svtype type)
{
    return SvROK(value) && !SvOBJECT(SvRV(value)) && SvTYPE(SvRV(value)) == type;
}

static void add_entry(pTHX_ option_set *set, const char *name, libauth_str value)
{
    libauth_option entry;

    entry.name = name;
    entry.value = value;
    sv_catpvn(set->array, (const char *)&entry, sizeof entry);
}

/* C would cut a name at a NUL, and so give one user's record to another. */
static const char *name_of(pTHX_ SV *name, const char *what)
{
    libauth_str text = optional_text(aTHX_ name, LIBAUTH_ERROR_OPTION, what);

    if (!text.ptr)
        fail(aTHX_ LIBAUTH_ERROR_OPTION, "%s is undefined", what);
    if (memchr(text.ptr, '\0', text.len))
        fail(aTHX_ LIBAUTH_ERROR_OPTION, "%s holds a NUL", what);
    return text.ptr;
}

/* Keys and values in turn, unread, so that reading one cannot disturb the iteration. */
static AV *pairs_of(pTHX_ HV *hash)
{
    AV *pairs = (AV *)sv_2mortal((SV *)newAV());
    HE *entry;

    hold(aTHX_ (SV *)hash);
    hv_iterinit(hash);
    while ((entry = hv_iternext(hash))) {
        av_push(pairs, SvREFCNT_inc(hv_iterkeysv(entry)));
        av_push(pairs, SvREFCNT_inc(hv_iterval(hash, entry)));
    }
    return pairs;
}

#define FORMAT(...) SvPVX(sv_2mortal(Perl_newSVpvf(aTHX_ __VA_ARGS__)))

static void add_list(pTHX_ option_set *set, const char *name, AV *list)
{
    const char *what = FORMAT("an item of option \"%s\"", name);
    SSize_t at, last = av_len((AV *)hold(aTHX_ (SV *)list));

    if (last < 0)
        add_entry(aTHX_ set, name, ABSENT);
    for (at = 0; at <= last; at++) {
        SV **item = av_fetch(list, at, 0);
        add_entry(aTHX_ set, name,
                  item ? optional_text(aTHX_ *item, LIBAUTH_ERROR_OPTION, what) : ABSENT);
    }
}

static void add_table(pTHX_ option_set *set, const char *name, HV *table)
{
    const char *a_key = FORMAT("a key of option \"%s\"", name);
    const char *a_value = FORMAT("a value of option \"%s\"", name);
    AV *pairs = pairs_of(aTHX_ table);
    SSize_t at;

    if (AvFILLp(pairs) < 0)
        add_entry(aTHX_ set, name, ABSENT);
    for (at = 0; at < AvFILLp(pairs); at += 2) {
        const char *key = name_of(aTHX_ AvARRAY(pairs)[at], a_key);
        libauth_str value =
            optional_text(aTHX_ AvARRAY(pairs)[at + 1], LIBAUTH_ERROR_OPTION, a_value);
        add_entry(aTHX_ set, FORMAT("%s.%s", name, key), value);
    }
}

static void add_option(pTHX_ option_set *set, const char *name, SV *value)
{
    bool is_lookup = strEQ(name, "lookup");

    SvGETMAGIC(value);
    if (SvROK(value) && SvTYPE(SvRV(value)) == SVt_PVCV && (is_lookup || strEQ(name, "users"))) {
        set->lookup = hold(aTHX_ SvRV(value));
        add_entry(aTHX_ set, "lookup", libauth_cstr("1"));
    } else if (is_lookup && SvOK(value)) {
        fail(aTHX_ LIBAUTH_ERROR_OPTION, "option \"lookup\" must be a code reference");
    } else if (is_plain(value, SVt_PVAV)) {
        add_list(aTHX_ set, name, (AV *)SvRV(value));
    } else if (is_plain(value, SVt_PVHV)) {
        add_table(aTHX_ set, name, (HV *)SvRV(value));
    } else {
        const char *what = FORMAT("option \"%s\"", name);
        add_entry(aTHX_ set, name, fetched_text(aTHX_ value, LIBAUTH_ERROR_OPTION, what));
    }
}

/* Converts the `count` arguments from ST(first) on. The result lasts until the call ends. */
static const libauth_option *options_of(pTHX_ I32 ax, I32 first, I32 count, SV **lookup)
{
    AV *pairs = (AV *)sv_2mortal((SV *)newAV());
    option_set set;
    SSize_t at;

    set.array = newSVpvs_flags("", SVs_TEMP);
    set.lookup = NULL;
    for (at = 0; at < count; at++)
        av_push(pairs, SvREFCNT_inc(ST(first + at)));
    if (count == 1)
        SvGETMAGIC(AvARRAY(pairs)[0]);
    if (count == 1 && is_plain(AvARRAY(pairs)[0], SVt_PVHV))
        pairs = pairs_of(aTHX_ (HV *)SvRV(AvARRAY(pairs)[0]));
    else if (count % 2)
        fail(aTHX_ LIBAUTH_ERROR_OPTION,
             "options must be name => value pairs or one hash reference");
    for (at = 0; at < AvFILLp(pairs); at += 2) {
        const char *name = name_of(aTHX_ AvARRAY(pairs)[at], "an option's name");
        add_option(aTHX_ &set, name, AvARRAY(pairs)[at + 1]);
    }
    add_entry(aTHX_ &set, NULL, ABSENT);
    *lookup = set.lookup;
    return (const libauth_option *)SvPVX(set.array);
}
